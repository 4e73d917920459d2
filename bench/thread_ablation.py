"""What each part of the thread model adds. Each is trained on reddit/train and scored on dev."""

import argparse

from conversation_corpora import threads as corpus
from measuring import print_table
from thread_accuracy import HEADER, measure
from threadpoolctl import threadpool_limits

import grammar_parsers as gp


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--embeddings", default="Xenova/all-MiniLM-L6-v2", help='or "" for none')
    embeddings = arguments.parse_args().embeddings
    parsers = {
        "the paper's grammar alone": gp.ThreadParser(preset="paper"),
        "pair scores alone": gp.ThreadParser(structural=False),
        "pair scores and grammar": gp.ThreadParser(),
    }
    if embeddings:
        parsers["both, with embeddings"] = gp.ThreadParser(embeddings=embeddings)
    train, dev = corpus("reddit", "train"), corpus("reddit")
    with threadpool_limits(1):
        rows = [[name, *measure(parser.fit(train), dev)] for name, parser in parsers.items()]
    print_table(["model", *HEADER], rows)


if __name__ == "__main__":
    main()
