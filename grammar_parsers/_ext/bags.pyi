import numpy as np
from numpy.typing import NDArray

def overlaps(
    left_starts: NDArray[np.int64],
    left_keys: NDArray[np.int64],
    left_weights: NDArray[np.float32],
    right_starts: NDArray[np.int64],
    right_keys: NDArray[np.int64],
    right_weights: NDArray[np.float32],
    left: NDArray[np.int64],
    right: NDArray[np.int64],
) -> NDArray[np.float32]: ...
