import numpy as np
from numpy.typing import NDArray

def expect(
    nodes: NDArray[np.int64],
    shapes: NDArray[np.int64],
    weights: NDArray[np.float64],
    inside: NDArray[np.float64],
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
