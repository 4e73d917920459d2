from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float32]

class Network:
    def __init__(self, weights: Mapping[str, _Floats], most_lanes: int) -> None: ...
    def score(
        self, words: _Floats, posts: _Floats, pairs: _Floats, roles: NDArray[np.int32]
    ) -> _Floats: ...

def sparse_product(
    values: _Floats, columns: NDArray[np.int32], starts: NDArray[np.int32], matrix: _Floats
) -> _Floats: ...
def best_topics(
    affinities: NDArray[np.float32], parents: Sequence[int]
) -> list[tuple[int, int]]: ...
