"""Parses for sentence_accuracy.py with another checkout of this library, which is on PYTHONPATH.

Trains on the treebank that its arguments name. Then it reads pickled lists of sentences from
standard input, and answers each with the trees and the CPU seconds that they took.
"""

import pickle
import sys
import time

from threadpoolctl import threadpool_limits

import grammar_parsers as gp


def main() -> None:
    formalism, treebank = sys.argv[1:]
    parser = gp.SentenceParser(formalism).fit(gp.read(treebank))
    while sentences := pickle.load(sys.stdin.buffer):
        start = time.process_time()
        trees = [parser.parse(words).tree for words in sentences]
        pickle.dump((trees, time.process_time() - start), sys.stdout.buffer)
        sys.stdout.flush()


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
