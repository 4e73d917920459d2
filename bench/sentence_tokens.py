"""Scores the tokens and sentence ends of raw English text, beside NLTK's and the simplest rules.

python bench/sentence_tokens.py [--split train] [--show 30]
"""

import argparse
import re
import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, pairwise
from pathlib import Path

from measuring import data_path
from nltk.tokenize import NLTKWordTokenizer, TreebankWordTokenizer
from nltk.tokenize.punkt import PunktSentenceTokenizer
from nltk.tokenize.treebank import TreebankWordDetokenizer

import grammar_parsers as gp
from grammar_parsers.sentences.raw_text import sentences_of_text

Span = tuple[int, int]
Splitter = Callable[[str], Iterable[str]]


def spans(pieces: Iterable[str]) -> set[Span]:
    """Counted without spaces, and with a double quotation mark as one character."""
    sizes = (len(re.sub("``|''", '"', "".join(piece.split()))) for piece in pieces)
    return set(pairwise(accumulate(sizes, initial=0)))


def f1(split: Splitter, cases: Iterable[tuple[str, Sequence[str]]], show: int = 0) -> float:
    """A token or a sentence is right if both of its ends are."""
    right = total = 0
    missed: Counter[str] = Counter()
    for text, gold in cases:
        found, wanted = spans(split(text)), spans(gold)
        right, total = right + len(found & wanted), total + len(found) + len(wanted)
        letters = re.sub("``|''", '"', "".join(text.split()))
        missed.update(letters[start:end][:90] for start, end in found - wanted)
    if show:
        print(missed.most_common(show))
    return 200 * right / total


def our_tokens(text: str) -> list[str]:
    return [word for sentence in sentences_of_text(text, True) for word in sentence.words]


def our_sentences(text: str) -> list[str]:
    return [str(sentence.text) for sentence in sentences_of_text(text, True)]


def at_hyphens(split: Splitter) -> Splitter:
    """Both treebanks split words at hyphens, which NLTK does not."""
    return lambda text: [p for word in split(text) for p in re.split(r"(?<=\w)(-)(?=\w)", word)]


def paragraphs(folder: Path) -> list[list[str]]:
    found: list[list[str]] = []
    for document in gp.read(sorted(folder.glob("*.conllu"))):
        starts = {block.start for block in document.blocks}
        for at, tokens in enumerate(document.sentences):
            found += [[]] if not at or tokens[0].start in starts else []
            found[-1].append(document.text[tokens[0].start : tokens[-1].end])
    return found


def detokenised(words: Sequence[str]) -> str:
    """MCTB keeps no raw text. Its straight quotation marks are taken to open and close in turn."""
    text = TreebankWordDetokenizer().detokenize(words)
    text = re.sub(r"(?<=\w) - (?=\w)", "-", text)
    text = re.sub(r'" ?([^"]*?) ?"', r' "\1" ', text)
    return re.sub(r" (?=[.,;](?: |$))", "", " ".join(text.split()))


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--split", choices=("train", "dev"), default="dev")
    arguments.add_argument("--show", type=int, default=0, help="list so many of our errors")
    options = arguments.parse_args()
    corpora = data_path("corpora")
    gum = corpora / "discourse/gum" / options.split

    tagged = gp.read(sorted(gum.glob("*.conllu")), "conllu-sentences")
    trees = gp.read(corpora / f"syntax/mctb/{options.split}.mrg")
    tokens = {
        "GUM": [(str(one.text), one.words) for one in tagged],
        "MCTB": [(detokenised(one.words), one.words) for one in trees],
    }
    treebank = TreebankWordTokenizer().tokenize
    peers = treebank, at_hyphens(treebank), at_hyphens(NLTKWordTokenizer().tokenize), str.split
    print("| Tokens | Ours | Treebank | and hyphens | word_tokenize and hyphens | Spaces |")
    for name, cases in tokens.items():
        scores = f1(our_tokens, cases, options.show), *(f1(peer, cases) for peer in peers)
        print(f"| {name} |", *(f"{score:.1f} |" for score in scores))

    print("\n| Tokenised lines | Left as they are |")
    for name, cases in tokens.items():
        lines = [" ".join(words) for _, words in cases]
        kept = Counter(" ".join(one.words) for one in sentences_of_text("\n".join(lines), False))
        print(f"| {name} | {100 * (kept & Counter(lines)).total() / len(lines):.1f} |")
        if options.show:
            print([*Counter(lines) - kept][: options.show])

    punkt = PunktSentenceTokenizer("\n\n".join(map(" ".join, paragraphs(gum.parent / "train"))))
    gold = paragraphs(gum)
    layouts = {
        "a paragraph a line": "\n".join(map(" ".join, gold)),
        "wrapped at 72": "\n\n".join(
            textwrap.fill(" ".join(one), 72, break_on_hyphens=False, break_long_words=False)
            for one in gold
        ),
        "a sentence a line": "\n".join(map("\n".join, gold)),
    }
    sentences = [sentence for paragraph in gold for sentence in paragraph]
    print("\n| Sentences of GUM | Ours | Punkt | At each stop |")
    for name, text in layouts.items():
        # The peers are told the layout, which ours has to find.
        parts = text.split("\n\n" if "\n\n" in text else "\n")
        scores = (
            f1(our_sentences, [(text, sentences)], options.show),
            *(
                f1(str.splitlines, [("\n".join(" ".join(one.split()) for one in found), sentences)])
                for found in (
                    [one for part in parts for one in punkt.tokenize(part)],
                    [one for part in parts for one in re.split(r"(?<=[.!?])\s+", part)],
                )
            ),
        )
        print(f"| {name} |", *(f"{score:.1f} |" for score in scores))


if __name__ == "__main__":
    main()
