"""The rule-based RST parser: against its baseline, and on a long document.

Units are gold. Scores are the original Parseval. Exits with 1 if the parser does not beat the
baseline on relations, or takes 2 GB. Name parts to run only those: accuracy, length.
"""

import sys
import time
from dataclasses import replace
from functools import cache, partial
from itertools import cycle

from measuring import data_path, in_fork, peak_megabytes, print_table

import grammar_parsers as gp
from grammar_parsers.documents.baselines import RightBranching
from grammar_parsers.documents.semdok.model import RuleModel
from grammar_parsers.metrics.document_scores import MEASURES, score_documents
from grammar_parsers.structures.document import Block, Document, Token
from grammar_parsers.text.sentence_ends import with_sentences

CORPORA = {"gum": ("en", "en_dimlex.xml"), "pcc": ("de", "DimLex.xml")}


@cache
def corpus(name: str, split: str, syntax: bool = False) -> list[Document]:
    """The corpus's sentences and blocks stay. Its tags and dependencies go, unless asked for."""
    documents = [with_sentences(d) for d in gp.read(data_path(f"corpora/discourse/{name}/{split}"))]
    if syntax:
        return documents
    return [
        replace(
            d, sentences=tuple(tuple(Token(t.form, t.start, t.end) for t in s) for s in d.sentences)
        )
        for d in documents
    ]


@cache
def trained(name: str) -> RuleModel:
    return RuleModel.fit(corpus(name, "train"))


def accuracy() -> bool:
    rows, is_better = [], True
    for name, (language, lexicon) in CORPORA.items():
        train, dev = corpus(name, "train"), corpus(name, "dev")
        dimlex = data_path(f"corpora/discourse/lexicons/{lexicon}")
        systems = {
            "shipped rules": (RuleModel.shipped(language), dev),
            "DiMLex, untrained": (RuleModel.load(None, dimlex, language), dev),
            "trained": (trained(name), dev),
            "trained, DiMLex": (RuleModel.fit(train, lexicon=dimlex), dev),
        }
        if name == "gum":
            model = RuleModel.fit(corpus(name, "train", True))
            systems["trained, gold syntax"] = model, corpus(name, "dev", True)
        baseline = RightBranching.fit(train)
        parses = [baseline.parse(one.without_links()) for one in dev]
        floor, fine = (score_documents(dev, parses, labels) for labels in ("coarse", "fine"))
        title = f"{name}: right-branching {baseline.relation}"
        rows.append([title, *(floor[m] for m in MEASURES), fine["relation"]])
        for system, (model, documents) in systems.items():
            parses = [model.parse(one.without_links()) for one in documents]
            scores, fine = (score_documents(dev, parses, labels) for labels in ("coarse", "fine"))
            rows.append([f"{name}: {system}", *(scores[m] for m in MEASURES), fine["relation"]])
            is_better &= scores["relation"] > floor["relation"]
    print_table(["dev, coarse relations", *MEASURES, "fine relation"], rows)
    return is_better


def long_document(size: int, paragraphs: bool) -> Document:
    """The units of gum/dev in a row, repeated as needed."""
    texts: list[str] = []
    openers = []
    for document in cycle(corpus("gum", "dev")):
        starts = {block.start for block in document.blocks}
        openers += [at == 0 or unit.start in starts for at, unit in enumerate(document.units)]
        texts += [unit.text for unit in document.units]
        if len(texts) >= size:
            break
    whole = Document.of_units(texts[:size])
    bounds = [unit.start for unit, opens in zip(whole.units, openers, strict=False) if opens]
    blocks = tuple(map(Block, bounds, [*(bound - 1 for bound in bounds[1:]), len(whole.text)]))
    return with_sentences(replace(whole, blocks=blocks if paragraphs else ()))


def _parse_long(document: Document) -> tuple[float, int, bool, float]:
    start = time.process_time()
    parse, size = RuleModel.shipped("en").parse_counting(document)
    return time.process_time() - start, size.edges, parse.fallback, peak_megabytes()


def length() -> bool:
    rows, fits = [], True
    for paragraphs in (True, False):
        document = long_document(5000, paragraphs)
        (seconds, edges, fallback, peak), rise = in_fork(partial(_parse_long, document))
        title = "with paragraphs" if paragraphs else "without"
        rows.append([title, f"{edges:,}", seconds, rise, peak, "yes" if fallback else "no"])
        fits &= peak < 2048 and not fallback
    print_table(["5,000 units", "edges", "CPU s", "MB added", "MB in all", "fallback"], rows)
    return fits


if __name__ == "__main__":
    parts = {"length": length, "accuracy": accuracy}
    if unknown := set(sys.argv[1:]) - parts.keys():
        sys.exit(f"{unknown.pop()} is not one of {', '.join(parts)}.")
    missed = [name for name in sys.argv[1:] or parts if not parts[name]()]
    sys.exit(f"Missed: {', '.join(missed)}." if missed else 0)
