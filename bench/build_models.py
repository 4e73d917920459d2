"""Rebuilds the packaged models from their training data. Adapters belong to one model, so tune
them again after it."""

import argparse
from dataclasses import replace
from pathlib import Path

from conversation_corpora import build_chat, build_threads
from dialogue_corpora import NAMES, training_dialogues
from measuring import data_path
from sentence_corpora import FREE_GENRES, build_sentences, mctb, training_trees, word_vectors
from splitter_corpora import free_turns
from threadpoolctl import threadpool_limits

import grammar_parsers as gp
from grammar_parsers.cli.console import progress
from grammar_parsers.converters.dependencies import as_dependencies
from grammar_parsers.dialogues.corpus import annotated
from grammar_parsers.dialogues.splitter.training import train_splitter
from grammar_parsers.documents.analysis.analyser import Analyser
from grammar_parsers.formats.files.model_file import Section, write_model
from grammar_parsers.learning.encoders.estimator import EncoderEstimator
from grammar_parsers.models import ADAPTERS, PACKAGED
from grammar_parsers.sentences.guide.training import Training

ENCODER = "FacebookAI/roberta-base"


def build_dialogues() -> gp.DialogueParser:
    # Left to itself, `fit` would start from the splitter of the model that is being built.
    splitter = train_splitter(free_turns(), progress=progress)
    parser = gp.DialogueParser()
    parser.fit(training_dialogues(), progress=progress, splitter=splitter)
    parser.trained_on_["corpora"] = [*NAMES, f"gum/train: {', '.join(FREE_GENRES)}"]
    return parser


def free_documents() -> list[gp.Document]:
    train = gp.read(data_path("corpora/discourse/gum/train"))
    return [document for document in train if document.name.split("_")[1] in FREE_GENRES]


def build_documents() -> gp.DocumentParser:
    free = free_documents()
    # Left to itself, `fit` would open the model that is being built, for its tagger.
    analysed = Analyser.fit(free, progress=progress, network=Training(16, word_vectors()))
    parser = gp.DocumentParser(network=True).fit(free, progress=progress, analysed=analysed)
    parser.trained_on_["corpora"] = [f"gum/train: {', '.join(FREE_GENRES)}"]
    return parser


BUILDERS = {
    "threads": build_threads,
    "chat": build_chat,
    "dialogues": build_dialogues,
    "documents": build_documents,
    "sentences": build_sentences,
}


# For each accurate model: its passes, and its records as `fit` would have prepared them.
TUNINGS = {
    "sentences": (4, training_trees),
    "dialogues": (3, lambda: list(map(as_dependencies, annotated(training_dialogues(3, 2))))),
    "documents": (5, lambda: Analyser.fit(free_documents(), progress=progress)[1]),
}


def write_adapters(parser: EncoderEstimator, path: Path) -> None:
    assert parser.encoder_
    (contents := Section()).put(kind="adapters", epochs=parser.encoder_epochs)
    parser.encoder_.store(contents)
    write_model(path, contents)


def build_adapters(kind: str, path: Path) -> None:
    """Tunes an encoder for the packaged model. A run that was stopped goes on where it was."""
    (epochs, records), checkpoint = TUNINGS[kind], path.with_suffix(".checkpoint")
    parser = gp.packaged(kind).set_params(encoder=ENCODER, encoder_epochs=epochs)
    parser._tune(records(), parser._tuning(checkpoint), progress)
    if kind == "sentences":
        # GUM's trees have habits of their own, such as NP over "which". Without a last pass over
        # MCTB alone, they come out on text that is like neither.
        tuning = replace(parser._tuning(None), epochs=1, start=parser.encoder_.weights)
        parser._tune([tree for trees in mctb("train").values() for tree in trees], tuning, progress)
    write_adapters(parser, path)
    checkpoint.unlink()


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--only", choices=BUILDERS, help="build one model")
    arguments.add_argument("--accurate", action="store_true", help="tune the models' adapters")
    arguments.add_argument("-o", "--output", type=Path, help="a folder, in place of the package")
    options = arguments.parse_args()
    paths = ADAPTERS if options.accurate else PACKAGED
    if options.only and options.only not in paths:
        arguments.error(f"{options.only} has no accurate model")
    for kind in [options.only] if options.only else paths:
        path = options.output / paths[kind].name if options.output else paths[kind]
        if options.accurate:
            build_adapters(kind, path)
        else:
            with threadpool_limits(1):
                BUILDERS[kind]().save(path)
        print(f"{path.name}: {path.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
