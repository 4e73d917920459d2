import numpy as np
from numpy.typing import NDArray

Item = tuple[int, int, int]

class Lines:
    def __init__(
        self,
        target: NDArray[np.int32],
        first: NDArray[np.int32],
        phrasal_stop: NDArray[np.int32],
        source: NDArray[np.int32],
        weight: NDArray[np.float32],
        rule: NDArray[np.int32],
        reread: NDArray[np.int32],
        line_of: NDArray[np.int32],
    ) -> None: ...

class Rules:
    nonterminals: int
    symbols: int
    rows: int
    def __init__(
        self,
        nonterminals: int,
        symbols: int,
        logprob: NDArray[np.float64],
        unary: Lines,
        unary_reversed: Lines,
        portable: bool,
    ) -> None: ...
    def set_hooks(
        self, hooks: NDArray[np.int32], lines: Lines, by_size: NDArray[np.int32]
    ) -> None: ...
    def set_children(
        self,
        children: NDArray[np.int32],
        hooked: int,
        priors: NDArray[np.float32],
        hooks: NDArray[np.int32],
        weights: NDArray[np.float32],
        use_priors: NDArray[np.float32],
    ) -> None: ...
    def set_shifts(
        self, shifts: NDArray[np.int32], weights: NDArray[np.float32], borders: NDArray[np.uint64]
    ) -> None: ...
    def chart_bytes(self, size: int) -> int: ...

class Chart:
    size: int
    pruned: bool
    home: list[Chart] | None
    inside_cells: NDArray[np.float32]
    outside_cells: NDArray[np.float32]
    def __init__(self, rules: Rules) -> None: ...
    def __enter__(self) -> Chart: ...
    def __exit__(self, kind: object, error: object, traceback: object) -> None: ...
    def layout(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
    def fill_inside(
        self,
        leaves: NDArray[np.float64],
        beam: float,
        gate_of: NDArray[np.int32] | None = None,
        allowed: NDArray[np.uint8] | None = None,
    ) -> float: ...
    def best_of_terminals(self, columns: list[int]) -> tuple[list[int], float] | None: ...
    def fill_outside(self) -> None: ...
    def best_edges(self, slack: float) -> dict[Item, list[tuple[int, Item, Item | None]]]: ...
    def derivations(self, count: int) -> list[list[int]]: ...
