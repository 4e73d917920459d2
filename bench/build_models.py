"""Rebuilds the packaged models from their training data."""

import argparse
from itertools import chain
from pathlib import Path

from conversation_corpora import build_chat, build_threads
from measuring import data_path
from sentence_corpora import FREE_GENRES, build_sentences, word_vectors
from splitter_corpora import free_turns
from threadpoolctl import threadpool_limits

import grammar_parsers as gp
from grammar_parsers.cli.console import progress
from grammar_parsers.dialogues.splitter.training import train_splitter
from grammar_parsers.documents.analysis.analyser import Analyser
from grammar_parsers.models import PACKAGED
from grammar_parsers.sentences.guide.training import Training


def build_dialogues() -> gp.DialogueParser:
    names = ["msdc/train", "molweni/dev"]
    corpora = (gp.read(data_path(f"corpora/discourse/{name}.json")) for name in names)
    # Left to itself, `fit` would start from the splitter of the model that is being built.
    splitter = train_splitter(free_turns(), progress=progress)
    parser = gp.DialogueParser()
    parser.fit(chain.from_iterable(corpora), progress=progress, splitter=splitter)
    parser.trained_on_["corpora"] = [*names, f"gum/train: {', '.join(FREE_GENRES)}"]
    return parser


def build_documents() -> gp.DocumentParser:
    train = gp.read(data_path("corpora/discourse/gum/train"))
    free = [document for document in train if document.name.split("_")[1] in FREE_GENRES]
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


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--only", choices=BUILDERS, help="build one model")
    arguments.add_argument("-o", "--output", type=Path, help="a folder, in place of the package")
    options = arguments.parse_args()
    for kind in [options.only] if options.only else BUILDERS:
        path = options.output / PACKAGED[kind].name if options.output else PACKAGED[kind]
        with threadpool_limits(1):
            BUILDERS[kind]().save(path)
        print(f"{path.name}: {path.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
