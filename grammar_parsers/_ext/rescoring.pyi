import numpy as np
from numpy.typing import NDArray

ROW_STATES: int

class Rescoring:
    def __init__(
        self,
        edges: NDArray[np.int32],
        level: NDArray[np.int32],
        first_item: NDArray[np.int64],
        scores: NDArray[np.float64],
        leaf_steps: NDArray[np.int64],
        first_rule: NDArray[np.int32],
        rules: NDArray[np.int32],
        weight: NDArray[np.float64],
        gains: NDArray[np.float64] | None,
        first_block: NDArray[np.int32],
        blocks: NDArray[np.int32],
        pairs: NDArray[np.int32],
        rows: NDArray[np.float64],
    ) -> None: ...
    def run(self, count: int) -> tuple[list[list[int]], list[float]]: ...
