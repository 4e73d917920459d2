"""Writes dialogues as JSON: one a line, or in one array."""

from collections.abc import Iterable, Iterator

from grammar_parsers.formats.dialogues.stac import format_dialogue
from grammar_parsers.formats.format import Destination
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse


def write_dialogues(items: Iterable[Dialogue | DialogueParse], to: Destination) -> Iterator[str]:
    if not to.wants_array:
        yield from map(format_dialogue, items)
        return
    # Nothing of another kind can follow the array.
    to.format = "stac"
    for count, item in enumerate(items):
        yield (",\n" if count else "[\n") + format_dialogue(item).rstrip("\n")
    yield "\n]\n"
