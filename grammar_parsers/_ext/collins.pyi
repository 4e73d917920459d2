import numpy as np
from numpy.typing import NDArray

class Chart:
    pruned: bool
    def __init__(
        self,
        rules: NDArray[np.float64],
        repeats: NDArray[np.float64],
        priors: NDArray[np.float64],
        kinds: NDArray[np.int32],
        tags: NDArray[np.float64],
        pairs: NDArray[np.float64],
        skips: NDArray[np.float64],
        starts: NDArray[np.float64],
        turns: NDArray[np.int32],
        beam: int,
    ) -> None: ...
    def ranked(self, count: int) -> list[tuple[float, list[tuple[int, ...]]]]: ...
