"""What every sentence parser takes, and how it reports what it found."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from grammar_parsers._ext.trees import Maker
from grammar_parsers.converters.treebank import TRACE
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.sentence import Sentence, SentenceParse
from grammar_parsers.structures.tree import Leaf, Tree

NO_PARSE, UNKNOWN_TAG = "NOPARSE", "X"
make_sentence, make_parse = Maker(Sentence), Maker(SentenceParse)


def as_sentence(given: Any, tags: Sequence[str] | None = None) -> Sentence:
    """From a sentence, tokens, (word, tag) pairs or a string of tokens. Traces are left out."""
    if isinstance(given, Sentence):
        sentence = given
    else:
        tokens = given.split() if isinstance(given, str) else list(given)
        if tokens and all(isinstance(token, tuple) and len(token) == 2 for token in tokens):
            tokens, tags = zip(*tokens, strict=True)  # type: ignore[assignment]
        sentence = Sentence(tuple(tokens))
    if tags is not None:
        sentence = replace(sentence, tags=tuple(tags))
    if sentence.tags and TRACE in sentence.tags and set(sentence.tags) != {TRACE}:
        pairs = [
            pair for pair in zip(sentence.words, sentence.tags, strict=True) if pair[1] != TRACE
        ]
        words, kept = zip(*pairs, strict=True)
        sentence = replace(sentence, words=words, tags=kept, offsets=None)
    if not sentence.words:
        raise InputError("the sentence has no tokens. Leave it out.")
    return sentence


def ranked(
    sentence: Sentence, trees: list[tuple[Tree, float]], exact: bool, nbest: int | None
) -> SentenceParse:
    others = None
    if nbest is not None:
        others = tuple(SentenceParse(sentence, tree, logprob, exact) for tree, logprob in trees[1:])
    return make_parse(sentence, *trees[0], exact, False, others)


def fallback(sentence: Sentence, tree: Tree | None, nbest: int | None) -> SentenceParse:
    """Without a tree to stand in, a flat one."""
    if tree is None:
        tags = sentence.tags or [UNKNOWN_TAG] * len(sentence.words)
        tokens = enumerate(zip(sentence.words, tags, strict=True))
        tree = Tree(NO_PARSE, tuple(Tree(tag, (Leaf(at, word),)) for at, (word, tag) in tokens))
    return SentenceParse(sentence, tree, None, False, True, None if nbest is None else ())
