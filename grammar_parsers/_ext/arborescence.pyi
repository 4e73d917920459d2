import numpy as np
from numpy.typing import NDArray

def best_arborescence(
    nodes: int,
    heads: NDArray[np.int32],
    dependents: NDArray[np.int32],
    weights: NDArray[np.float64],
) -> NDArray[np.int64] | None: ...
