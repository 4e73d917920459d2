import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int32]
PAIRS_AT_ONCE: int
UNITS_PER_NAT: int

class Rules:
    def __init__(
        self,
        nonterminals: int,
        rows: int,
        is_context_free: bool,
        weight: NDArray[np.float64],
        rules: Numbers,
        pieces: Numbers,
        order: Numbers,
        first_group: Numbers,
        groups: Numbers,
        first_component: Numbers,
        component: Numbers,
    ) -> None: ...
    def set_flat_lists(self, pairs: Numbers, steps: Numbers, lists: Numbers) -> None: ...

class Descent:
    exhausted: bool
    def __init__(self, rules: Rules) -> None: ...
    def start(
        self,
        leaves: NDArray[np.float64],
        inside: NDArray[np.float32],
        offsets: NDArray[np.int64],
        strides: NDArray[np.int64],
        max_bytes: int,
    ) -> None: ...
    def best_of_short(self, leaves: NDArray[np.float64], max_bytes: int) -> list[list[int]]: ...
    def best(self) -> list[list[int]]: ...
    def forest(
        self, margin: float, max_edges: int
    ) -> tuple[Numbers, Numbers, Numbers, Numbers, Numbers, bool] | None: ...
    def used_bytes(self) -> int: ...
