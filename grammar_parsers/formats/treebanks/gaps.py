"""Files that are scored pair their sentences by order, so a sentence that is left out of one
leaves a gap: a sentence with no words."""

from grammar_parsers.formats.files.source import Source
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.sentence import Sentence

# It may stand for a sentence, or only part two trees. The other file tells which.
BLANK_LINE = Sentence(())


def gap(source: Source, place: str) -> list[Sentence]:
    """What a reader gives in place of a sentence."""
    return [Sentence((), origin=place)] if source.reading.keeps_gaps else []


def skip(source: Source, place: str, error: InputError) -> list[Sentence]:
    source.reading.skip(error, "sentences")
    return gap(source, place)
