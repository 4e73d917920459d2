from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_Tree = TypeVar("_Tree")

def lower_to_peaks(scores: NDArray[np.float64], columns: int) -> float: ...
def score(
    steps: list[int], rule_scores: NDArray[np.float64], leaf_scores: NDArray[np.float64]
) -> float: ...
def assemble(
    steps: list[int],
    rule_names: list[str | None],
    is_binary: list[bool],
    terminal_names: list[str | None],
    words: Sequence[str] | None,
    tree: type[_Tree],
    leaf: type,
) -> _Tree: ...
