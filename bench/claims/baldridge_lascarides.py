"""The claims of Baldridge and Lascarides (2005), on STAC and MSDC."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from measuring import data_path, print_table

import grammar_parsers as gp
from claims.intervals import paired_bootstrap
from grammar_parsers.dialogues.baselines import MoodBaseline
from grammar_parsers.dialogues.corpus import unrepeated
from grammar_parsers.dialogues.head_driven.grammar import CONTEXTS, HeadDrivenGrammar
from grammar_parsers.metrics.dialogue_scores import counts_by_dialogue, score_dialogues

Parses = Sequence[gp.DialogueParse]
MODELS = [f"Model {level}" for level in (1, 2, 3, 4)]
# Figure 4 to the letter: the head depends on HCR and TC.
LITERAL = {name: levels for name, levels in CONTEXTS.items() if name != "TC"}
LITERAL["H"] = ("heads", "P t w HCR ST TC TM", "P t HCR ST TC TM", "P t HCR TC", "P")
FOLDS = 5


def corpus(name: str) -> list[gp.Dialogue]:
    return list(gp.read(data_path(f"corpora/discourse/{name}")))


def paper(**params: Any) -> gp.DialogueParser:
    return gp.DialogueParser("collins", preset="paper", **params)


def parses(parser: Any, dev: Sequence[gp.Dialogue]) -> Parses:
    return [parser.parse(dialogue.without_links()) for dialogue in dev]


def regrown(parser: gp.DialogueParser, level: int, contexts: Any = CONTEXTS) -> gp.DialogueParser:
    """The parser, with another grammar over the same counts."""
    trees = parser.model_.trees
    grammar = HeadDrivenGrammar(trees.grammar.events, trees.grammar.sizes, level, contexts)
    other = paper(level=level)
    other.model_ = replace(parser.model_, links=None, trees=replace(trees, grammar=grammar))
    return other


def report(
    name: str,
    dev: Sequence[gp.Dialogue],
    found: Mapping[str, Parses],
    pairs: Sequence[tuple[str, str]],
) -> None:
    rows = []
    for system, own in found.items():
        scores, links = score_dialogues(dev, own), [r for one in own for r in one.relations]
        brackets = [scores["parseval"][f"{kind}_f1"] for kind in ("labelled", "unlabelled")]
        adjacent = 100 * sum(one.y == one.x + 1 for one in links) / len(links)
        rows.append([system, scores["labelled_f1"], scores["link_f1"], *brackets, adjacent])
    print_table([name, "Labelled", "Unlabelled", "PARSEVAL", "unlabelled", "Adjacent"], rows)
    counts = {
        (system, key): [(2 * one.matched, one.gold + one.predicted) for one in each]
        for system, own in found.items()
        for key, each in counts_by_dialogue(dev, own).items()
    }
    keys = ("labelled_f1", "link_f1")
    print_table(
        ["Difference", "Labelled", "Unlabelled"],
        [
            [
                f"{new} - {old}",
                *(str(paired_bootstrap(counts[new, k], counts[old, k])) for k in keys),
            ]
            for old, new in pairs
        ],
    )


def on_stac() -> None:
    dev = corpus("stac/dev.json")
    train = unrepeated(corpus("stac/train.json"), dev)
    parsers: dict[str, Any] = {"Baseline": MoodBaseline.fit(train)}
    parsers |= {name: paper(level=level).fit(train) for level, name in enumerate(MODELS, 1)}
    pairs = [*pairwise(parsers), ("Baseline", "Model 2"), ("Baseline", "Model 4")]
    parsers["Model 4, times"] = paper(domain="times").fit(train)
    pairs.append(("Model 3", "Model 4, times"))
    for level in (2, 3):
        parsers[f"Model {level}, literal"] = regrown(parsers[f"Model {level}"], level, LITERAL)
    report("stac/dev", dev, {name: parses(one, dev) for name, one in parsers.items()}, pairs)


def packaged() -> None:
    """Its grammar alone, without the link scores."""
    dev, parser = corpus("msdc/dev.json"), gp.packaged("dialogues")
    found = {f"Model {level}": parses(regrown(parser, level), dev) for level in (3, 4)}
    report("msdc/dev, packaged", dev, found, [("Model 3", "Model 4")])


def by_segment() -> None:
    """Footnote 4. Only STAC's Glozz sample has complex units, so that is cross-validated."""
    dialogues = [one for one in corpus("stac-glozz/train") if one.relations]
    gold, found = [], []
    for fold in range(FOLDS):
        gold += (held_out := dialogues[fold::FOLDS])
        found += parses(paper().fit(dialogues, dev=held_out), held_out)
    scores = score_dialogues(gold, found)
    views = {"By segment": scores["segments"], "Head to head": scores}
    rows = [[name, view["labelled_f1"], view["link_f1"]] for name, view in views.items()]
    print_table([f"stac-glozz, {len(gold)} dialogues", "Labelled", "Unlabelled"], rows)


def main() -> None:
    warnings.simplefilter("ignore", gp.InputWarning)
    on_stac()
    by_segment()
    packaged()
