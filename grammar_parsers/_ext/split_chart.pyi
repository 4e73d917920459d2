import numpy as np
from numpy.typing import NDArray

def span_probabilities(
    size: int, splits: NDArray[np.int32], probabilities: NDArray[np.float64]
) -> NDArray[np.float64]: ...
def best_splits(
    size: int, splits: NDArray[np.int32], gains: NDArray[np.float64]
) -> NDArray[np.int64]: ...
