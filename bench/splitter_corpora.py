"""The turns that the packaged splitter learns from, and GUM's talk as it is written."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import accumulate

from dialogue_corpora import corpus
from measuring import data_path
from sentence_corpora import FREE_GENRES

import grammar_parsers as gp
from grammar_parsers.converters.discourse_units import split_units
from grammar_parsers.dialogues.splitter.training import Turn, turns_of

_LONG_MOVES = re.compile(r"^((?:(?:place|pick) \w+(?: -?\d+){3}, ){2}).*, ")


def gum_paragraphs(split: str, genres: Iterable[str]) -> Iterator[list[Turn]]:
    """The sentences of each paragraph or speaker's turn, spelt as in the source."""
    folder = data_path(f"corpora/discourse/gum/{split}")
    for path in sorted(path for genre in genres for path in folder.glob(f"GUM_{genre}_*.rs4")):
        (document,) = gp.read(path)
        written = list(accumulate((not c.isspace() for c in document.text), initial=0))
        starts, done = {written[unit.start] for unit in document.units} | {written[-1]}, 0
        for block in path.with_suffix(".conllu").read_text("utf-8").split("# newpar\n"):
            sentences = []
            for text in re.findall(r"^# text = (.*)$", block, re.MULTILINE):
                ends = list(accumulate(map(len, words := text.split()), initial=done))[1:]
                sentences.append(Turn(tuple(words), tuple(end in starts for end in ends)))
                done = ends[-1]
            if sentences:
                yield sentences
        if done != written[-1]:
            raise ValueError(f"{path}: its text is not that of the CoNLL-U file")


def joined(sentences: list[Turn]) -> Turn:
    return Turn(*(sum((getattr(one, key) for one in sentences), ()) for key in ("words", "cuts")))


def _unsure(turn: Turn, is_plain: bool) -> Turn:
    """Forgets the cuts at plain spaces, or else the lack of a cut at the others. A space is plain
    if no mark stands before it and the rules do not cut there."""
    by_rule = Turn.of(split_units(" ".join(turn.words))).cuts
    if len(by_rule) != len(turn.words):
        return turn
    cuts = [
        None if cut == is_plain == (word[-1].isalnum() and not rule) else cut
        for word, cut, rule in zip(turn.words, turn.cuts, by_rule, strict=True)
    ]
    return replace(turn, cuts=(*cuts[:-1], True))


def free_turns() -> list[Turn]:
    # A run of the builder's moves is one unit, and three moves show that as well as fifty.
    turns = list(
        turns_of(
            replace(one, units=[replace(u, text=_LONG_MOVES.sub(r"\1", u.text)) for u in one.units])
            for one in corpus("msdc/train")
        )
    )
    # Molweni never cuts a message, however many sentences it has.
    turns += [_unsure(turn, False) for turn in turns_of(corpus("molweni/dev"))]
    # GUM cuts off relative clauses and the like, which a dialogue's units keep.
    for sentences in gum_paragraphs("train", FREE_GENRES):
        turns += [
            _unsure(joined(sentences[at : at + 2]), True) for at in range(0, len(sentences), 2)
        ]
    return turns
