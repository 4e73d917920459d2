import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

class Matrix:
    def __init__(self, matrix: csr_matrix) -> None: ...

class Sums:
    def __init__(
        self,
        lefts: NDArray[np.int32],
        first_hook: NDArray[np.int32],
        parent: NDArray[np.int32],
        rules: Matrix,
        closure: Matrix,
    ) -> None: ...
    def run(self, leaves: NDArray[np.float64]) -> tuple[float, NDArray[np.float64] | None]: ...
