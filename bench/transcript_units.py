"""Prints how well turns are split into units, and what that does to the relations."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

from claims.intervals import paired_bootstrap
from dialogue_corpora import corpus
from measuring import print_table
from splitter_corpora import gum_paragraphs, joined
from threadpoolctl import threadpool_limits

import grammar_parsers as gp
from grammar_parsers.dialogues.corpus import unrepeated
from grammar_parsers.dialogues.splitter.model import Splitter
from grammar_parsers.dialogues.splitter.passages import split_dialogue
from grammar_parsers.dialogues.splitter.training import adapted
from grammar_parsers.metrics.matches import MatchCounts
from grammar_parsers.structures.dialogue import relation_key
from grammar_parsers.structures.progress import no_progress

SPOKEN_GENRES = ("conversation", "court", "interview", "podcast", "vlog")
Splitters = dict[str, Splitter | None]


def run_together(dialogue: gp.Dialogue) -> gp.Dialogue:
    """With the units of each turn joined by spaces."""
    units: list[gp.Unit] = []
    turns = dialogue.turns
    for at, unit in enumerate(dialogue.units):
        before = f"{units.pop().text} " if at and turns[at] == turns[at - 1] else ""
        units.append(gp.Unit(before + unit.text, unit.speaker))
    return gp.Dialogue(units)


def starts(dialogue: gp.Dialogue) -> list[int]:
    """Counted in characters, white space aside."""
    return list(accumulate((len("".join(u.text.split())) for u in dialogue.units), initial=0))


def boundaries(gold: gp.Dialogue, whole: gp.Dialogue, found: gp.Dialogue) -> MatchCounts:
    given = set(starts(whole))
    return MatchCounts.of(*(Counter(set(starts(one)) - given) for one in (gold, found)))


def links(gold: gp.Dialogue, found: gp.Dialogue, labelled: bool) -> MatchCounts:
    """A link is right if both of its units start where the gold ones do."""

    def placed(dialogue: gp.Dialogue) -> Counter[Any]:
        at = starts(dialogue)
        return Counter(
            {(at[r.x], at[r.y], labelled and relation_key(r.type)) for r in dialogue.relations}
        )

    return MatchCounts.of(placed(gold), placed(found))


def pooled(counts: Iterable[MatchCounts]) -> dict[str, float]:
    return sum(counts, MatchCounts()).scores()


def table(
    name: str,
    gold: Sequence[gp.Dialogue],
    wholes: Sequence[gp.Dialogue],
    splitters: Splitters,
    parser: gp.DialogueParser | None = None,
) -> None:
    def link_scores(split: Sequence[gp.Dialogue]) -> list[Any]:
        if parser is None:
            return ["", ""]
        pairs = list(zip(gold, parser.predict(split), strict=True))
        return [pooled(links(*pair, named) for pair in pairs)["f1"] for named in (False, True)]

    rows, by_rule = [], None
    for label, splitter in splitters.items():
        split = [split_dialogue(whole, splitter) for whole in wholes]
        counts = list(map(boundaries, gold, wholes, split))
        each = [(2 * one.matched, one.gold + one.predicted) for one in counts]
        gain, by_rule = str(paired_bootstrap(each, by_rule)) if by_rule else "", by_rule or each
        scores = [pooled(counts)[key] for key in ("precision", "recall", "f1")]
        rows.append([label, *scores, gain, *link_scores(split)])
    if parser:
        rows.append(["Gold units", "", "", "", "", *link_scores(gold)])
    print_table([name, "Precision", "Recall", "F1", "Over rules", "Link F1", "Labelled F1"], rows)


def on_corpus(name: str, splitters: Splitters, parser: gp.DialogueParser) -> None:
    dev = corpus(f"{name}/dev")
    own = adapted(unrepeated(corpus(f"{name}/train"), dev), 0, no_progress)
    splitters = splitters | {f"Trained on {name}/train": own}
    table(f"{name}/dev", dev, [run_together(one) for one in dev], splitters, parser)


def on_gum(splitters: Splitters) -> None:
    """Punctuated transcripts, in dialogues of ten turns."""
    turns = [joined(sentences) for sentences in gum_paragraphs("dev", SPOKEN_GENRES)]
    gold, wholes = [], []
    for part in (turns[at : at + 10] for at in range(0, len(turns), 10)):
        marked = (
            w + " \n"[bool(cut)] for t in part for w, cut in zip(t.words, t.cuts, strict=True)
        )
        gold.append(gp.Dialogue([gp.Unit(text) for text in "".join(marked).splitlines()]))
        wholes.append(gp.Dialogue([gp.Unit(" ".join(turn.words)) for turn in part]))
    table("gum/dev, spoken", gold, wholes, splitters)


if __name__ == "__main__":
    with threadpool_limits(1):
        packaged = gp.packaged("dialogues")
        given: Splitters = {"Rules": None, "Packaged": packaged.model_.splitter}
        on_gum(given)
        for name in ("stac", "msdc"):
            on_corpus(name, given, packaged)
