import numpy as np
from numpy.typing import NDArray

def best_path(
    emissions: NDArray[np.float64], transitions: NDArray[np.float64]
) -> tuple[list[int], float]: ...
def log_marginals(
    emissions: NDArray[np.float64], transitions: NDArray[np.float64]
) -> tuple[NDArray[np.float64], float]: ...
