"""Pairs the sentences of two treebanks by their order.

EVALB goes by lines: a blank line is a sentence that the parser failed on, and the trees of one line
are one sentence. Other files have blank lines between trees. The words show which is meant.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby, islice, zip_longest
from typing import NamedTuple

from grammar_parsers.converters.treebank import spoken_words
from grammar_parsers.formats.treebanks.gaps import BLANK_LINE
from grammar_parsers.metrics.pairing import paired
from grammar_parsers.structures.sentence import Sentence
from grammar_parsers.structures.tree import Leaf, Tree

# The label of the node that joins the trees of one line. It is no bracket, and no file can hold it.
FOREST = "\n"
_LINES_SEEN, _PAIRS_TAKEN = 400, 100
# Whether to go by lines in the gold file, and in the predicted one. The likeliest is first.
_LAYOUTS = ((False, False), (False, True), (True, True))


class _Entry(NamedTuple):
    """`letters` are those of its words, and `line` counts within the lines that are in sight."""

    sentence: Sentence
    letters: str
    line: int


_Line = list[tuple[Sentence, str]]


def sentence_pairs(
    gold: Iterable[Sentence], predicted: Iterable[Sentence]
) -> Iterator[tuple[Sentence, Sentence]]:
    """A sentence that one file lacks has no words there."""
    streams = _lines(gold), _lines(predicted)
    seen: tuple[list[_Line], ...] = [], []
    while True:
        for lines, stream in zip(seen, streams, strict=True):
            lines += islice(stream, _LINES_SEEN - len(lines))
        ended = [len(lines) < _LINES_SEEN for lines in seen]
        is_end = all(ended)
        best = _best_layout(seen, ended)
        if pairs := list(islice(zip(*best, strict=False), None if is_end else _PAIRS_TAKEN)):
            yield from (
                (ours.sentence, theirs.sentence)
                for ours, theirs in pairs
                if not (ours.sentence is theirs.sentence is BLANK_LINE)
            )
            for lines, side in zip(seen, best, strict=True):
                _take(lines, side[: len(pairs)])
        elif idle := [one for one in seen if len(one) == _LINES_SEEN and not _entries(one, False)]:
            idle[0].clear()
        if is_end or not (pairs or idle):
            break
    spare_gold, spare_predicted = (
        [one.sentence for one in _entries(lines, False)[:1]] for lines in seen
    )
    yield from paired(spare_gold, spare_predicted, "sentence")


def _lines(sentences: Iterable[Sentence]) -> Iterator[_Line]:
    def line_of(sentence: Sentence) -> object:
        is_read = sentence.format == "brackets" and sentence.origin
        return sentence.origin if is_read else object()

    for _, line in groupby(sentences, line_of):
        yield [(one, "".join(filter(str.isalnum, "".join(spoken_words(one))))) for one in line]


def _entries(lines: list[_Line], by_lines: bool) -> list[_Entry]:
    entries = []
    for at, line in enumerate(lines):
        if by_lines and len(line) > 1:
            sentences, letters = zip(*line, strict=True)
            entries.append(_Entry(_joined(sentences), "".join(letters), at))
        else:
            entries += (_Entry(*one, at) for one in line if by_lines or one[0] is not BLANK_LINE)
    return entries


def _take(lines: list[_Line], taken: list[_Entry]) -> None:
    """Remove what is paired, which may be only the first trees of its last line."""
    last = taken[-1]
    is_whole = last.sentence.tree is None or last.sentence.tree.label == FOREST
    rest = [] if is_whole else lines[last.line][sum(one.line == last.line for one in taken) :]
    lines[: last.line + 1] = [rest] if rest else []


def _best_layout(seen: tuple[list[_Line], ...], ended: list[bool]) -> list[list[_Entry]]:
    blanks = sum(line[0][0] is BLANK_LINE for line in seen[1])
    # Where the words cannot tell and nor can the count, a rare blank line stands for a sentence.
    is_rare = not all(ended) and 4 * blanks < len(seen[1])
    layouts = [list(map(_entries, seen, layout)) for layout in _LAYOUTS]

    def cost(sides: list[list[_Entry]]) -> tuple[int, bool, int]:
        misfits = gaps = 0
        for pair in zip_longest(*sides):
            full = [one for one in pair if one and one.sentence.words]
            if None not in pair:
                gaps += len(full) == 1
                misfits += len({one.letters for one in full}) > 1
            elif ended[pair.index(None)]:
                misfits += len(full)
        return misfits, is_rare and blanks > 0 and sides is layouts[0], gaps

    return min(layouts, key=cost)


def _joined(sentences: tuple[Sentence, ...]) -> Sentence:
    trees, start = [], 0
    for sentence in sentences:
        if sentence.tree:
            trees.append(_shifted(sentence.tree, start))
        start += len(sentence.words)
    return Sentence.of_tree(Tree(FOREST, tuple(trees)), origin=sentences[0].origin)


def _shifted(tree: Tree, by: int) -> Tree:
    return tree.map_leaves(lambda leaf: Leaf(leaf.position + by, leaf.word))
