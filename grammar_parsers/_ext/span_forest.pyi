import numpy as np
from numpy.typing import NDArray

def bracket_marginals(scores: NDArray[np.float32]) -> tuple[float, NDArray[np.float64]]: ...

class SpanForest:
    def __init__(
        self,
        spans: NDArray[np.int32],
        top: NDArray[np.uint8],
        bottom: NDArray[np.uint8],
        anywhere: NDArray[np.uint8],
        rules: NDArray[np.int32],
        first_rule: NDArray[np.int32],
    ) -> None: ...
    def run(self, most_edges: int) -> NDArray[np.int32] | None: ...
