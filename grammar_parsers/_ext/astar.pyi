import numpy as np
from numpy.typing import NDArray

class Rules:
    def __init__(
        self,
        nonterminals: int,
        lhs: NDArray[np.int32],
        weight: NDArray[np.float64],
        order: NDArray[np.int32],
        codes: NDArray[np.int32],
        first_group: NDArray[np.int32],
        groups: NDArray[np.int32],
        first_component: NDArray[np.int32],
        component: NDArray[np.int32],
    ) -> None: ...

class Search:
    items_per_span: int
    max_gap: int
    contiguous_after: int
    max_bytes: int
    floor: float
    hit_floor: bool
    popped: int
    exhausted: bool
    best_dropped: float
    def __init__(
        self,
        rules: Rules,
        inside: NDArray[np.float32],
        outside: NDArray[np.float32],
        offsets: NDArray[np.int64],
        strides: NDArray[np.int64],
    ) -> None: ...
    def constrain(self, governor: NDArray[np.int32], closed: NDArray[np.uint8]) -> None: ...
    def estimate_from(
        self, outside: NDArray[np.float32], places: NDArray[np.int64], slots: NDArray[np.int32]
    ) -> None: ...
    def run(self, leaves: NDArray[np.float64], count: int) -> list[list[int]]: ...
