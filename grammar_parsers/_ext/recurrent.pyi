import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float32]

def forward(
    gates: _Floats, weights: _Floats, sizes: NDArray[np.int64]
) -> tuple[_Floats, _Floats]: ...
def backward(
    gates: _Floats,
    cells: _Floats,
    to_states: _Floats,
    transposed: _Floats,
    sizes: NDArray[np.int64],
) -> None: ...
