from collections.abc import Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

_Record = TypeVar("_Record")

class Maker(Generic[_Record]):
    def __init__(self, kind: type[_Record]) -> None: ...
    def __call__(self, *values: object) -> _Record: ...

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
    tree: Maker[_Record],
    leaf: Maker[Any],
) -> _Record: ...
