from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float32]
_Numbers = NDArray[np.int32]

POST_COLUMNS: int
FIRST_POST_COLUMNS: int
PAIR_COLUMNS: int
FIRST_PAIR_COLUMNS: int
WORDING_STOP: int

class Lexicon:
    def __init__(self, words: tuple[str, ...], rarities: Sequence[float]) -> None: ...

class Cues:
    def __init__(
        self,
        authors: Sequence[int],
        times: list[float | None],
        lexicon: Lexicon,
        names: Iterable[str],
    ) -> None: ...
    def add(
        self,
        own: str,
        quoted: str,
        requoted: str,
        quoted_author: int,
        find_names: Callable[[str], Iterable[tuple[int, bool]]],
    ) -> None: ...
    def authors(self) -> _Numbers: ...
    def word_inputs(self, words: int, edge: int) -> tuple[_Floats, _Numbers, _Numbers]: ...
    def post_features(self, is_chat: bool) -> _Floats: ...
    def candidates(
        self, first: int, stop: int, complete: int, reach: int
    ) -> tuple[_Numbers, _Numbers]: ...
    def pair_features(
        self, replies: _Numbers, parents: _Numbers, is_chat: bool
    ) -> tuple[_Numbers, _Numbers, _Floats]: ...
    def branch_words(
        self,
        parents: Sequence[int],
        count: int,
        is_telling: Callable[[str], bool],
        excluded: set[str],
    ) -> dict[int, tuple[str, ...]]: ...
    def group_words(
        self,
        groups: Iterable[Sequence[int]],
        count: int,
        is_telling: Callable[[str], bool],
        excluded: set[str],
    ) -> list[tuple[str, ...]]: ...
