"""Parts raw text into sentences of tokens, and joins the results for a text's sentences."""

import heapq
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, pairwise

from grammar_parsers.formats.treebanks.plain_text import is_tokenised, passages
from grammar_parsers.structures.document import Document, Token
from grammar_parsers.structures.sentence import Marginals, Sentence, SentenceParse, TextParse
from grammar_parsers.structures.tree import Leaf, Tree
from grammar_parsers.text.penn_tokens import penn_tokens
from grammar_parsers.text.sentence_ends import english_starts
from grammar_parsers.text.tokens import spaced_tokens

# The key of `trained_on_` under which a model records `has_split_hyphens`.
SPLIT_HYPHENS = "split_hyphens"
_HYPHENATED = re.compile(r"\w-\w")
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_TOP_LABELS = ("ROOT", "TOP", "VROOT", "")


def has_split_hyphens(trees: Iterable[Tree]) -> bool:
    """Whether a treebank has hyphens mostly between its tokens. It may leave "e-mail" whole."""
    words = (str(leaf.word) for tree in trees for leaf in tree.leaves())
    return sum((word == "-") - 3 * bool(_HYPHENATED.search(word)) for word in words) > 0


def sentences_of_text(text: str, splits_hyphens: bool) -> Iterator[Sentence]:
    for passage in passages(enumerate(_LINE.findall(text), 1)):
        if passage.is_tokenised:
            yield passage.as_sentence()
        else:
            span = passage.start, passage.start + len(passage.text)
            for tokens in _parted(text, [*penn_tokens(text, *span, splits_hyphens)]):
                yield _sentence(Document(text), tokens)


def sentences_of_document(document: Document, splits_hyphens: bool) -> Iterator[Sentence]:
    """It keeps any sentences that it has. None runs out of a paragraph, an item or a heading."""
    found = document.sentences or _found_sentences(document, splits_hyphens)
    return (_sentence(document, tokens) for tokens in found)


def _found_sentences(document: Document, splits_hyphens: bool) -> Iterator[Sequence[Token]]:
    text = document.text
    spans = [(block.start, block.end) for block in document.blocks]
    if document.extra.get("format") == "passage":
        spans = [(0, len(text))]
    elif not spans:
        found = passages(enumerate(_LINE.findall(text), 1))
        spans = [(one.start, one.start + len(one.text)) for one in found]
    has_tokens = is_tokenised(text)
    for span in spans:
        tokens = (
            spaced_tokens(text, *span) if has_tokens else penn_tokens(text, *span, splits_hyphens)
        )
        yield from _parted(text, list(tokens))


def _parted(text: str, tokens: list[Token]) -> Iterator[list[Token]]:
    cuts = (0, *english_starts(text, tokens), len(tokens))
    return (tokens[first:stop] for first, stop in pairwise(cuts) if first < stop)


def _sentence(document: Document, tokens: Sequence[Token]) -> Sentence:
    is_passage = document.extra.get("format") == "passage"
    start = document.extra["start"] if is_passage else 0
    tags = tuple(
        token.tag for token in tokens if token.tag and token.tag != token.layers.get("upos")
    )
    return Sentence(
        tuple(token.form for token in tokens),
        tags if len(tags) == len(tokens) else None,
        origin=document.origin,
        format="conllu" if document.sentences else "text",
        text=document.text[tokens[0].start : tokens[-1].end],
        offsets=tuple((start + token.start, start + token.end) for token in tokens),
        document=document.name,
    )


def joined_parses(text: str, parts: Sequence[SentenceParse], nbest: int | None) -> TextParse:
    """One tree, whose root holds every sentence. Sentences are parsed apart, so log probabilities
    add, and the n best trees of the text are the best sums of theirs."""
    offsets = tuple(chain.from_iterable(part.sentence.offsets or () for part in parts))
    whole = Sentence(
        tuple(word for part in parts for word in part.sentence.words),
        text=text[offsets[0][0] : offsets[-1][1]],
        offsets=offsets,
    )
    exact, fallback = all(one.exact for one in parts), any(one.fallback for one in parts)
    # Each entry has the loss against the best, and the sentences that take another tree.
    best: list[tuple[float, tuple[tuple[int, SentenceParse], ...]]] = [(0.0, ())]
    for at, part in enumerate(() if fallback else parts):
        others = [
            (loss + (part.logprob or 0) - (other.logprob or 0), (*changes, (at, other)))
            for loss, changes in best
            for other in part.runners_up or ()
        ]
        best = heapq.nsmallest(nbest or 1, best + others, key=lambda entry: entry[0])
    total = sum(part.logprob or 0 for part in parts)
    ranked = []
    for loss, changes in best:
        tree = _under_one_root([dict(changes).get(at, part) for at, part in enumerate(parts)])
        ranked.append(SentenceParse(whole, tree, None if fallback else total - loss, exact))
    runners_up = None if nbest is None else tuple(ranked[1:])
    first = ranked[0]
    return TextParse(whole, first.tree, first.logprob, exact, fallback, runners_up, tuple(parts))


def _under_one_root(parts: Sequence[SentenceParse]) -> Tree:
    children: list[Tree | Leaf] = []
    label = _TOP_LABELS[0]
    for start, part in zip(_starts(one.sentence for one in parts), parts, strict=False):
        tree = _shifted(part.tree, start)
        label = tree.label if tree.label in _TOP_LABELS else label
        children += tree.children if tree.label in _TOP_LABELS else [tree]
    return Tree(label, tuple(children))


def _shifted(tree: Tree, by: int) -> Tree:
    return tree.map_leaves(lambda leaf: Leaf(leaf.position + by, leaf.word))


def joined_marginals(sentences: Sequence[Sentence], parts: Sequence[Marginals]) -> Marginals:
    """With the positions of `joined_parses`, and without each sentence's own root."""
    spans = {
        (label, tuple(start + at for at in span)): share
        for start, part in zip(_starts(sentences), parts, strict=False)
        for (label, span), share in part.spans.items()
        if label not in _TOP_LABELS
    }
    return Marginals(sum(one.logprob for one in parts), spans, all(one.exact for one in parts))


def _starts(sentences: Iterable[Sentence]) -> Iterator[int]:
    return accumulate((len(sentence.words) for sentence in sentences), initial=0)
