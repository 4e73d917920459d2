"""The claims of Lobin et al., on GUM's and the PCC's dev splits, with the corpus's own units."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate
from typing import Any

from measuring import data_path, print_table

import grammar_parsers as gp
from claims.intervals import Difference, paired_bootstrap
from grammar_parsers.converters.rst_binary import Attachment, attachments
from grammar_parsers.converters.rst_labels import coarse
from grammar_parsers.documents.analysis.coreference import Mention, has_coreference, mentions
from grammar_parsers.documents.analysis.noun_phrases import is_participant
from grammar_parsers.documents.semdok.anaphora import ANAPHORA
from grammar_parsers.documents.semdok.cascade import lay_out
from grammar_parsers.documents.semdok.conditions import Layers
from grammar_parsers.documents.semdok.counting import count_rules
from grammar_parsers.documents.semdok.model import RuleModel, seed_rules
from grammar_parsers.documents.semdok.settings import MARKER_LISTS, MEANS, PAPER, RuleSettings
from grammar_parsers.metrics.document_scores import counts_by_document, score_documents
from grammar_parsers.metrics.matches import MatchCounts
from grammar_parsers.structures.rule_set import Condition, Rule
from grammar_parsers.text.sentence_ends import with_sentences

LANGUAGES = {"gum": "en", "pcc": "de"}
SETTINGS = RuleSettings(**PAPER)
UNPACKED_BUDGET = 100_000
Documents = Sequence[gp.Document]


@cache
def corpus(name: str) -> list[gp.Document]:
    documents = [with_sentences(one) for one in gp.read(data_path(f"corpora/discourse/{name}"))]
    assert not any(map(has_coreference, documents)), "gold entities would pass for our own"
    return documents


@cache
def with_gold_entities() -> list[gp.Document]:
    """The two copies of GUM's dev split have the same words."""
    found = []
    for document in corpus("gum/dev"):
        [marked] = gp.read(data_path(f"corpora/discourse/gum-entities/{document.name}.conllu.gz"))
        sentences = tuple(
            tuple(replace(a, layers=b.layers) for a, b in zip(ours, theirs, strict=True))
            for ours, theirs in zip(document.sentences, marked.sentences, strict=True)
        )
        found.append(replace(document, sentences=sentences))
    return found


@cache
def with_our_syntax() -> list[gp.Document]:
    analyser = gp.packaged("documents").model_.analyser
    return [analyser.analyse(one, ignore_tags=True) for one in corpus("gum/dev")]


def _tests_anaphora(rule: Rule) -> bool:
    return any(one.layer in ANAPHORA for one in rule.trigger.conditions)


@cache
def trained(name: str, anaphora: bool = True) -> RuleModel:
    seed = seed_rules(LANGUAGES[name])
    kept = tuple(rule for rule in seed.rules if anaphora or not _tests_anaphora(rule))
    return RuleModel(count_rules(corpus(f"{name}/train"), replace(seed, rules=kept), False))


def parsed(model: RuleModel, documents: Documents, **more: Any) -> list[gp.DocumentParse]:
    return [model.parse(one.without_links(), SETTINGS, **more) for one in documents]


def difference(ours: Iterable[MatchCounts], theirs: Iterable[MatchCounts]) -> Difference:
    sides = ([(2 * c.matched, c.gold + c.predicted) for c in side] for side in (ours, theirs))
    return paired_bootstrap(*sides)


def _within_blocks(document: gp.Document, tree: gp.Tree, name: Any) -> Counter[Attachment]:
    blocks = lay_out(document).blocks
    return Counter(
        replace(one, relation=name(one.relation))
        for one in attachments(tree)
        if one.relation and blocks[one.start] is blocks[one.stop - 1]
    )


def subtrees() -> None:
    """The paper's measure: a subtree within a block matches in its parts, roles and relation."""
    rows = []
    for name in LANGUAGES:
        dev, counts = corpus(f"{name}/dev"), {}
        for labels, label in (("fine", str), ("coarse", coarse)):
            counts[labels] = [
                MatchCounts.of(*(_within_blocks(one, tree, label) for tree in (one.tree, p.tree)))
                for one, p in zip(dev, parsed(trained(name), dev, labels=labels), strict=True)
            ]
            scores = sum(counts[labels], MatchCounts()).scores()
            size = len({label(relation) for relation in trained(name).rules.priors})
            gain = difference(counts[labels], counts["fine"]) if labels == "coarse" else ""
            rows.append([f"{name}, {size} relations", scores["precision"], scores["recall"], gain])
    print_table(["subtrees within blocks", "precision", "recall", "F1 gained"], rows)


def anaphora() -> None:
    gum, pcc = corpus("gum/dev"), corpus("pcc/dev")
    rows = []
    for title, name, plain, dev in (
        ("gum, gold coreference", "gum", gum, with_gold_entities()),
        ("gum, our own", "gum", gum, gum),
        ("gum, our own, on our syntax", "gum", with_our_syntax(), with_our_syntax()),
        ("pcc, our own", "pcc", pcc, pcc),
    ):
        without, within = parsed(trained(name, False), plain), parsed(trained(name), dev)
        names = {rule.name for rule in trained(name).rules.rules if _tests_anaphora(rule)}
        evidence = [one for parse in within for one in parse.evidence.values()]
        fired = sum(not names.isdisjoint(str(one.rule).split(", ")) for one in evidence)
        row: list[Any] = [title, 100 * fired / len(evidence)]
        before, after = (counts_by_document(dev, parses) for parses in (without, within))
        for measure in ("span", "relation"):
            row += [sum(side[measure], MatchCounts()).scores()["f1"] for side in (before, after)]
            row.append(difference(after[measure], before[measure]))
        rows.append(row)
    columns = [f"{m} {c}" for m in ("span", "relation") for c in ("without", "with", "gain")]
    print_table(["anaphora and chains", "% of relations", *columns], rows)


def elaborations() -> None:
    """Between two sentences of a block, where the second one's subject is an anaphor or not."""
    condition = Condition("repeats", "subject", "Coref")
    rows = []
    for title, dev in (
        ("gum, gold coreference", with_gold_entities()),
        ("gum, our own", corpus("gum/dev")),
        ("pcc, our own", corpus("pcc/dev")),
    ):
        counts: dict[bool, list[tuple[int, int]]] = {True: [], False: []}
        for document in dev:
            layout = lay_out(document)
            layers, found = Layers(layout), {True: [], False: []}
            relations = {one.split: coarse(one.relation) for one in attachments(document.tree)}
            for bounds in (one.bounds for one in layout.containers if one.level == "block"):
                for start, split, stop in zip(bounds, bounds[1:], bounds[2:], strict=False):
                    is_anaphor = layers.holds(condition, (start, split), (split, stop))
                    found[is_anaphor].append(relations[split] == "elaboration")
            for key, values in found.items():
                counts[key].append((sum(values), len(values)))
        shares = (100 * sum(a for a, _ in c) / sum(b for _, b in c) for c in counts.values())
        rows.append([title, *shares, paired_bootstrap(*counts.values())])
    print_table(["% elaboration", "anaphoric subject", "other", "difference"], rows)


def _links(found: Iterable[Mention]) -> list[tuple[Mention, Mention]]:
    last: dict[int, Mention] = {}
    links = []
    for one in found:
        links += [(one, last[one.entity])] if one.entity in last else []
        last[one.entity] = one
    return links


def _nearest(document: gp.Document, found: list[Mention]) -> list[Mention]:
    """The baseline: a pronoun goes with the phrase before it, and any other with the same head."""
    entities: dict[str, int] = {}
    linked: list[Mention] = []
    for at, one in enumerate(found):
        entity = entities.setdefault(document.sentences[one.sentence][one.head].form.lower(), at)
        is_pronoun = one.kind == "pronoun" and linked
        linked.append(replace(one, entity=linked[-1].entity if is_pronoun else entity))
    return linked


def _third_person(document: gp.Document) -> list[Mention]:
    heads = ((one, document.sentences[one.sentence][one.head]) for one in mentions(document))
    return [one for one, head in heads if not is_participant(head, "en")]


def coreference() -> None:
    """A link from a mention to the one before it is right if GUM has their heads in one entity."""
    counts: dict[tuple[str, str], MatchCounts] = {}
    for gold, document in zip(with_gold_entities(), with_our_syntax(), strict=True):
        right, own = _third_person(gold), _third_person(document)
        entities = {(one.sentence, one.head): one.entity for one in right}
        for system, found in (("our own", own), ("baseline", _nearest(document, own))):
            for kind in ("pronoun", "name", "noun"):
                links = [pair for pair in _links(found) if pair[0].kind == kind]
                matched = sum(
                    entities.get((one.sentence, one.head), -1)
                    == entities.get((other.sentence, other.head))
                    for one, other in links
                )
                total = sum(one.kind == kind for one, _ in _links(right))
                seen = counts.get((kind, system), MatchCounts())
                counts[kind, system] = seen + MatchCounts(total, len(links), matched)
    rows = [[", ".join(key), *one.scores().values()] for key, one in sorted(counts.items())]
    print_table(["gum, links, on our syntax", "precision", "recall", "F1"], rows)


def marker_places() -> None:
    """Where the markers stand that GUM's annotators tied to a relation."""
    counts: Counter[str] = Counter()
    for document in corpus("gum/dev"):
        ends = list(accumulate(len(unit.text.split()) for unit in document.units))
        sentence_stop, joined = lay_out(document).sentence_stop, attachments(document.tree)
        bearers = {one.bearer: one for one in joined}
        for signal in document.signals:
            if signal.type != "dm" or not signal.tokens or signal.source not in bearers:
                continue
            one, unit = bearers[signal.source], bisect_right(ends, signal.tokens[0] - 1)
            if not one.start <= unit < one.stop:
                continue
            inner = (a for a in joined if one.start <= a.start and a.stop <= one.stop and a != one)
            counts["all"] += 1
            counts["in a satellite"] += any(
                a.nuclearity != "NN" and a.bearer[0] <= unit < a.bearer[1] for a in inner
            )
            if sentence_stop[one.split - 1] == one.split:
                counts["above"] += 1
                counts["first"] += one.split <= unit < sentence_stop[one.split]
    rows = [
        ["in a satellite further down", counts["in a satellite"], counts["all"]],
        ["between sentences: in the second span's first one", counts["first"], counts["above"]],
    ]
    print_table(["gum, markers", "count", "of"], rows)


def search_space() -> None:
    """Without packing or a beam the edges grow exponentially, so that row has a smaller budget."""
    choices = {"the paper's": {}, "no packing": {"packing": False}}
    choices["no packing, no beam"] = {
        "packing": False, "edge_beam": UNPACKED_BUDGET, "edge_budget": UNPACKED_BUDGET,
    }  # fmt: skip
    choices |= {f"children: {mean}": {"combine": mean} for mean in MEANS[1:]}
    choices |= {f"packed: {mean}": {"combine_packed": mean} for mean in MEANS[:-1]}
    choices |= {f"marker lists: {w}": {"marker_lists": w} for w in MARKER_LISTS if w != "majority"}
    choices["prior weight 0.1"] = {"prior_weight": 0.1}
    model, dev = trained("gum"), corpus("gum/dev")
    flat = [replace(one, trigger=replace(one.trigger, rank="marker")) for one in model.rules.rules]
    runs = [(title, model, dev, replace(SETTINGS, **chosen)) for title, chosen in choices.items()]
    runs.append(("one rank", RuleModel(replace(model.rules, rules=tuple(flat))), dev, SETTINGS))
    runs.append(("no blocks", model, [replace(one, blocks=()) for one in dev], SETTINGS))
    rows, first = [], None
    for title, one_model, documents, settings in runs:
        results = [one_model.parse_counting(one.without_links(), settings) for one in documents]
        parses = [parse for parse, _ in results]
        scores, counts = score_documents(dev, parses), counts_by_document(dev, parses)
        first = first or counts
        row: list[Any] = [title, f"{sum(size.edges for _, size in results):,}"]
        row += [f"{sum(size.analyses for _, size in results):,}", sum(p.fallback for p in parses)]
        for measure in ("span", "relation"):
            is_same = counts[measure] == first[measure]
            row += [scores[measure], "" if is_same else difference(counts[measure], first[measure])]
        rows.append(row)
    print_table(["gum", "edges", "analyses", "fallbacks", "span", "gain", "relation", "gain"], rows)


def main() -> None:
    for part in (subtrees, anaphora, elaborations, coreference, marker_places, search_space):
        part()
