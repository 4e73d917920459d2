import numpy as np
from numpy.typing import NDArray

SCORE_COLUMNS: int
ITEM_BYTES: int

class Derivations:
    def __init__(
        self,
        author: NDArray[np.int32],
        own_last: NDArray[np.int32],
        topic: NDArray[np.int32],
        recorded: NDArray[np.int32],
        floor: NDArray[np.int32],
        topic_rules: NDArray[np.float32],
        projective: bool,
    ) -> None: ...
    def commit(self, parents: NDArray[np.int32]) -> None: ...
    def load(
        self,
        starts: NDArray[np.int32],
        candidates: NDArray[np.int32],
        scores: NDArray[np.float32] | None,
    ) -> None: ...
    def factors(
        self, parents: NDArray[np.int32]
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
    def beam(self, width: int, count: int) -> list[tuple[float, list[int]]]: ...
    def astar(
        self, count: int, worst: float, max_items: int
    ) -> list[tuple[float, list[int]]] | None: ...
    def marginals(self, samples: int) -> NDArray[np.float64]: ...
