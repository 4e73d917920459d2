from collections.abc import Sequence
from typing import TypeVar

_Tree = TypeVar("_Tree")

def assemble(
    steps: list[int],
    rule_names: list[str | None],
    is_binary: list[bool],
    terminal_names: list[str | None],
    words: Sequence[str] | None,
    tree: type[_Tree],
    leaf: type,
) -> _Tree: ...
