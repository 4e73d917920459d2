"""Scores the tuned encoders on dev splits, each beside the same model without its encoder.

Training takes hours. Models and checkpoints are kept in a folder, so a second run only scores them.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import dialogue_corpora
from build_models import ENCODER
from document_accuracy import corpus, inputs
from measuring import cpu_seconds, in_fork, peak_megabytes, print_table
from sentence_corpora import COLLINS, mctb
from threadpoolctl import threadpool_limits

import grammar_parsers as gp
from grammar_parsers.cli.console import progress
from grammar_parsers.documents.analysis.analyser import without_syntax
from grammar_parsers.metrics.dialogue_scores import score_dialogues
from grammar_parsers.metrics.document_scores import score_documents
from grammar_parsers.metrics.sentence_scores import score_sentences

MULTILINGUAL = "FacebookAI/xlm-roberta-base"
Score = Callable[[Sequence[Any], Sequence[Any]], list[float]]


def of_documents(gold: Sequence[Any], found: Sequence[Any]) -> list[float]:
    scores = score_documents(gold, found, labels="coarse")
    return [scores[name] for name in ("span", "nuclearity", "relation")]


def of_dialogues(gold: Sequence[Any], found: Sequence[Any]) -> list[float]:
    scores = score_dialogues(gold, found)
    return [scores["link_f1"], scores["labelled_f1"]]


def of_sentences(gold: Sequence[Any], found: Sequence[Any]) -> list[float]:
    scores = score_sentences(gold, map(gp.Sentence.of_tree, found), COLLINS)
    return [scores["f1"], scores["tagging_accuracy"]]


def words_in(record: Any) -> int:
    """By the corpus's own spaces."""
    if isinstance(record, gp.Sentence):
        return len(record.words)
    return sum(len(unit.text.split()) for unit in record.units)


def measured(parser: Any, gold: Sequence[Any], given: Sequence[Any], score: Score) -> list[Any]:
    """The scores and the words a CPU second, once the model is loaded."""
    parser.predict(given[:1])
    found: list[Any] = []
    seconds = cpu_seconds(lambda: found.extend(parser.predict(given)))
    scores = " / ".join(f"{one:.1f}" for one in score(gold, found))
    return [scores, f"{sum(map(words_in, gold)) / seconds:,.0f}"]


def row(name: str, parser: Any, *task: Any) -> list[Any]:
    without = copy(parser).set_params(encoder=None)
    return [name, *measured(without, *task), *measured(parser, *task)]


def trained(path: Path, parser: Any, records: Sequence[Any], **more: Any) -> Any:
    if not path.exists():
        checkpoint = path.with_suffix(".checkpoint")
        parser.fit(records, progress=progress, checkpoint=checkpoint, **more).save(path)
        checkpoint.unlink()
    return gp.load(path)


def documents(folder: Path) -> Iterator[list[Any]]:
    """The packaged model on gum/dev: span, nuclearity and relation."""
    parser, dev = gp.packaged("documents", accurate=True), corpus("gum/dev")
    yield row("gold units", parser, dev, list(map(without_syntax, dev)), of_documents)
    yield row(
        "raw text", parser, dev, inputs(parser.model_.analyser, dev)["raw text"], of_documents
    )


def sentences(folder: Path) -> Iterator[list[Any]]:
    """The packaged model on mctb/dev, from words alone: F1 and tags."""
    gold = [gp.Sentence.of_tree(tree) for trees in mctb("dev").values() for tree in trees]
    parser = gp.packaged("sentences", accurate=True)
    yield row("mctb", parser, gold, [one.words for one in gold], of_sentences)


def rounding(folder: Path) -> Iterator[list[Any]]:
    """The same, with 8-bit weights and with floating point."""
    yield ["8 bits", *next(sentences(folder))[1:]]
    with patch("grammar_parsers.learning.encoders.neural.int8.is_available", return_value=False):
        yield ["floating point", *next(sentences(folder))[1:]]


def dialogues(folder: Path) -> Iterator[list[Any]]:
    """The packaged model: link F1 and labelled F1."""
    for name in ("stac/dev", "msdc/dev"):
        dev = dialogue_corpora.corpus(name)
        yield row(name, gp.packaged("dialogues", accurate=True), dev, dev, of_dialogues)


def gum(folder: Path) -> Iterator[list[Any]]:
    """Trained on all of gum/train."""
    parser = gp.DocumentParser(encoder=ENCODER, encoder_epochs=3)
    parser = trained(folder / "gum.gp", parser, corpus("gum/train"))
    dev = corpus("gum/dev")
    yield row("gold units", parser, dev, list(map(without_syntax, dev)), of_documents)


def stac(folder: Path) -> Iterator[list[Any]]:
    """Trained on stac/train."""
    train, dev = (dialogue_corpora.corpus(f"stac/{split}") for split in ("train", "dev"))
    parser = trained(folder / "stac.gp", gp.DialogueParser(encoder=ENCODER), train, dev=dev)
    yield row("stac/dev", parser, dev, dev, of_dialogues)


def languages(folder: Path) -> Iterator[list[Any]]:
    """One model for German and Chinese, trained with half of gum/train beside them."""
    train = corpus("pcc/train") + corpus("gcdt/train") + corpus("gum/train")[::2]
    parser = gp.DocumentParser(encoder=MULTILINGUAL, encoder_epochs=3)
    parser = trained(folder / "languages.gp", parser, train)
    for name in ("pcc/dev", "gcdt/dev"):
        yield row(name, parser, corpus(name), corpus(name), of_documents)


def memory() -> None:
    """The rise in peak memory while the packaged model parses one long text, once it is loaded."""
    parser = gp.packaged("documents", accurate=True)
    words = " ".join(one.text for one in corpus("gum/dev")).split()
    parser.parse(gp.Document(" ".join(words[:200])))
    print(f"Loaded, the process has peaked at {peak_megabytes():,.0f} MB.\n")
    rows = []
    for count in (4000, 16000):
        text = gp.Document(" ".join(words[:count]))
        parsers = copy(parser).set_params(encoder=None), parser
        rows.append([count, *(in_fork(partial(_parse_only, one, text))[1] for one in parsers)])
    print_table(["Words", "Without, MB", "With the encoder, MB"], rows)


def _parse_only(parser: gp.DocumentParser, document: gp.Document) -> None:
    parser.parse(document)


TABLES = {
    one.__name__: one for one in (documents, sentences, rounding, dialogues, gum, stac, languages)
}


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--only", choices=TABLES, nargs="+", default=list(TABLES))
    arguments.add_argument("--models", type=Path, default=Path(), help="the folder for models")
    arguments.add_argument("--memory", action="store_true", help="measure memory instead")
    options = arguments.parse_args()
    warnings.simplefilter("ignore", gp.InputWarning)
    header = ["", "Without", "Words a second", "With the encoder", "Words a second"]
    with threadpool_limits(1):
        if options.memory:
            return memory()
        for name in options.only:
            print(f"{name}: {TABLES[name].__doc__}\n")
            print_table(header, list(TABLES[name](options.models)))


if __name__ == "__main__":
    main()
