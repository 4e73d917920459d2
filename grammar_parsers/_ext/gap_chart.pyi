import numpy as np
from numpy.typing import NDArray

TILE: tuple[int, int]

class Chart:
    def __init__(
        self,
        shapes: NDArray[np.int32],
        rules: NDArray[np.int32],
        lefts: NDArray[np.int32],
        unary: NDArray[np.int32],
        widths: NDArray[np.int32],
        start: int,
        places: NDArray[np.int64],
        inside: NDArray[np.float32],
        governor: NDArray[np.int32],
        plain: bool,
    ) -> None: ...
    def fill_inside(self) -> float: ...
    def fill_outside(self, outside: NDArray[np.float32], floor: float) -> None: ...
