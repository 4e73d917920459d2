"""The claims of Afantenos et al. 2015, and what our departures from it change, on stac/dev."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from measuring import data_path, print_table
from scipy.sparse import csr_matrix, vstack

import grammar_parsers as gp
from claims.intervals import paired_bootstrap
from grammar_parsers.dialogues.afantenos.features import link_features
from grammar_parsers.dialogues.afantenos.model import (
    ATTACHMENT_VARIANCE,
    LABEL_VARIANCE,
    REACH,
    PaperLinks,
    log_odds,
)
from grammar_parsers.dialogues.candidates import Candidates
from grammar_parsers.dialogues.corpus import annotated, unrepeated
from grammar_parsers.dialogues.decoders import decode
from grammar_parsers.dialogues.link_scores import LinkScores
from grammar_parsers.learning.maximum_entropy import MaximumEntropy
from grammar_parsers.metrics.dialogue_scores import counts_by_dialogue, score_dialogues

Dialogues = Sequence[gp.Dialogue]
Scorer = Callable[[gp.Dialogue], LinkScores]

BEST = "last+mst"
DECODERS = ("last", "local", "mst", "local+mst", "mst+mst", "last+local", "last+heads", BEST)
ABLATIONS = {
    "no positional features": ("positional", "pair"),
    "no lexical features": ("lexical",),
    "no parsing features": ("parsing",),
}


def decoded(scorer: Scorer, dev: Dialogues, *decoders: str) -> dict[str, list[gp.Dialogue]]:
    found: dict[str, list[gp.Dialogue]] = {name: [] for name in decoders}
    for dialogue in dev:
        scores = scorer(dialogue.without_links())
        labels = [scores.names[at] for at in scores.labels.argmax(axis=1)]
        for name in decoders:
            relations = tuple(
                gp.Relation(labels[at], int(scores.heads[at]), int(scores.dependents[at]))
                for at in decode(name, scores, dialogue.turns)
            )
            found[name].append(replace(dialogue, relations=relations))
    return found


def unconstrained(model: PaperLinks, train: Dialogues) -> Scorer:
    """One pair of models with the same features, for every pair of units in both directions."""

    def pairs(dialogue: gp.Dialogue) -> tuple[Candidates, csr_matrix]:
        one_turn = gp.Dialogue([replace(unit, speaker="all") for unit in dialogue.units])
        links = Candidates.of(one_turn, REACH, REACH)
        return links, link_features(dialogue, links, model.unit_matrix(dialogue))

    candidates, parts = zip(*map(pairs, train), strict=True)
    gold = (links.gold(one, model.names) for links, one in zip(candidates, train, strict=True))
    features = vstack(parts, "csr")
    is_linked, labels = map(np.concatenate, zip(*gold, strict=True))
    rows, targets = labels.nonzero()
    attacher = MaximumEntropy.fit(features, is_linked, 2, ATTACHMENT_VARIANCE)
    labeller = MaximumEntropy.fit(features[rows], targets, len(model.names), LABEL_VARIANCE)

    def scores(dialogue: gp.Dialogue) -> LinkScores:
        links, features = pairs(dialogue)
        found = log_odds(attacher, features), labeller.log_probabilities(features)
        return LinkScores(links.heads, links.dependents, *found, model.names)

    return scores


def print_corpus(dev: Dialogues) -> None:
    total = in_tree = between = backward = from_inside = 0
    for dialogue in dev:
        pairs, turns = {(one.x, one.y) for one in dialogue.relations}, dialogue.turns
        inside = {y for x, y in pairs if turns[x] == turns[y]}
        crossing = [(x, y) for x, y in pairs if turns[x] != turns[y]]
        total, in_tree = total + len(pairs), in_tree + len({y for _, y in pairs})
        between += len(crossing)
        backward += sum(x > y for x, y in crossing)
        from_inside += sum(x in inside for x, _ in crossing)
    print(f"{len(dev)} dialogues have {total:,} links. A tree can hold {in_tree / total:.1%}.")
    print(f"{between:,} are between turns. {backward} of those point backward, and")
    print(f"{from_inside / between:.1%} start at a unit that is not a head of its turn.\n")


def print_scores(dev: Dialogues, found: dict[str, list[gp.Dialogue]]) -> None:
    rows = []
    for name, parses in found.items():
        scores = score_dialogues(dev, parses)
        views = (scores["within_turns"], scores["between_turns"])
        rows.append([
            name, scores["undirected"]["link_f1"], scores["link_precision"], scores["link_recall"],
            *(view[key] for view in (scores, *views) for key in ("link_f1", "labelled_f1")),
        ])  # fmt: skip
    header = ["", "Undirected F1", "Precision", "Recall", "Link F1", "Labelled F1"]
    print_table([*header, "Within turns", "labelled", "Between turns", "labelled"], rows)


def print_differences(
    dev: Dialogues, found: dict[str, list[gp.Dialogue]], pairs: Sequence[tuple[str, str]]
) -> None:
    counts = {
        (name, measure): [(2 * one.matched, one.gold + one.predicted) for one in each]
        for name, parses in found.items()
        for measure, each in counts_by_dialogue(dev, parses).items()
    }
    measures = ("link_f1", "labelled_f1")
    rows = [
        [a, b, *(paired_bootstrap(counts[a, one], counts[b, one]) for one in measures)]
        for a, b in pairs
    ]
    print_table(["This", "less this", "Link F1", "Labelled F1"], rows)


def main() -> None:
    given, dev = (
        list(gp.read(data_path(f"corpora/discourse/stac/{split}.json")))
        for split in ("train", "dev")
    )
    parser = gp.DialogueParser(preset="paper", acts=data_path("corpora/discourse/stac-glozz/train"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gp.InputWarning)
        model, train = parser.fit(given, dev=dev).model_.links, annotated(unrepeated(given, dev))
    assert isinstance(model, PaperLinks)
    found = decoded(model.scores, dev, *DECODERS)
    found["no turn constraint"] = decoded(unconstrained(model, train), dev, "mst")["mst"]
    plain = PaperLinks.fit(train, model.names, model.tagger, ["conjoined"])
    for name, parses in decoded(plain.scores, dev, "last", "local", "last+heads", BEST).items():
        found[f"{name}, unconjoined"] = parses
    for name, without in ABLATIONS.items():
        ablated = PaperLinks.fit(train, model.names, model.tagger, ["conjoined", *without])
        found[name] = decoded(ablated.scores, dev, BEST)[BEST]
    print_corpus(dev)
    print_scores(dev, found)
    pairs = [(BEST, name) for name in (*DECODERS[:-1], f"{BEST}, unconjoined")]
    pairs += [("local", "last"), ("mst", "no turn constraint")]
    pairs += [("last+heads, unconjoined", f"{name}, unconjoined") for name in ("last", "local")]
    pairs += [(f"{BEST}, unconjoined", name) for name in ABLATIONS]
    print_differences(dev, found, pairs)
