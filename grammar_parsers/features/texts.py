"""What the posts of one conversation say: their words, quotations and mentions, as arrays."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count, repeat

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.features.bags import Bags, Positions, entry, firsts
from grammar_parsers.features.mentions import Names
from grammar_parsers.features.quotes import split_quotes
from grammar_parsers.features.turns import Turns
from grammar_parsers.features.vocabulary import Vocabulary
from grammar_parsers.features.words import tokenise

# Words match on their first letters, which is a crude stemmer for any language.
STEM_LETTERS = 6
QUOTE_WORDS = 3
# Bounds the work that one post can cause in each of its pairs.
MAX_CHARACTERS = 20_000
_MARKS = ("?", "!", "\n", "http", '"', ",", ":", "*")


class Texts:
    """`types` lists the distinct words. `tokens` gives the own words of all posts as indices into
    it, and `token_posts` their posts. `known` is each type's number in the vocabulary, or -1.

    Each entry of `stems` has weights as a reply's word and as a parent's. Their products sum to the
    overlaps that `PairFeatures` names.
    """

    def __init__(self, texts: Sequence[str], turns: Turns, vocabulary: Vocabulary) -> None:
        self.size = size = len(texts)
        parts = [split_quotes(text[:MAX_CHARACTERS]) for text in texts]
        self.own = [part.own for part in parts]
        number_of: dict[str, int] = defaultdict(count().__next__)
        names = Names(turns.names, vocabulary.number_of)
        self.name_words = names.words()
        tokens: list[int] = []
        mentions, lengths = [], []
        self.addressee, self.quoted_author = np.full((2, size), -1)
        for post, part in enumerate(parts):
            words = tokenise(part.own)
            tokens += map(number_of.__getitem__, words)
            lengths.append(len(words))
            for author, is_addressed in reversed(names.find(part.own, words)):
                if author != turns.author[post] and turns.first_post[author] < post:
                    mentions.append(post * size + author)
                    if is_addressed:
                        self.addressee[post] = author
            if part.attribution:
                for author, _ in names.find(part.attribution, tokenise(part.attribution))[:1]:
                    self.quoted_author[post] = author
        self.mentions = np.array([*sorted(set(mentions)), size * size])
        self.mention_counts = np.bincount(self.mentions[:-1] // size, minlength=size)
        self.lengths, self.tokens = np.array(lengths), np.array(tokens, np.int64)
        self.token_posts = np.arange(size).repeat(lengths)
        self.types = list(number_of)
        self.known = np.fromiter(map(vocabulary.number_of.get, self.types, repeat(-1)), np.int64)
        self._weigh_stems(vocabulary)
        self.bigrams = Bags.of_ngrams(self.token_posts, self.tokens, 2, size)
        self.shingles = Bags.of_ngrams(self.token_posts, self.tokens, QUOTE_WORDS, size)
        self.quoted = _shingles([part.quoted for part in parts], number_of)
        self.requoted = _shingles([part.requoted for part in parts], number_of)

    def _weigh_stems(self, vocabulary: Vocabulary) -> None:
        number_of: dict[str, int] = defaultdict(count().__next__)
        stem_of = np.array([number_of[word[:STEM_LETTERS]] for word in self.types], np.int64)
        entries = entry(self.token_posts, stem_of[self.tokens])
        order = entries.argsort(kind="stable")
        at = firsts(entries[order]).nonzero()[0]
        self.stems = stems = Bags.of_entries(entries[order[at]], self.size)
        self.stem_types = self.tokens[order[at]]
        self.repeats = repeats = np.append(at[1:], len(entries)) - at
        holders = np.bincount(stems.keys)[stems.keys]
        introducer = np.zeros(len(number_of), np.int64)
        introducer[stems.keys[::-1]] = stems.posts[::-1]
        introducer = introducer[stems.keys]
        # The vocabulary takes every word of another language for a rare one. The thread knows
        # better.
        local = np.log1p((self.size + 8) / holders) / np.log(self.size + 9)
        self.rarity = rarity = vocabulary.rarity[self.known[self.stem_types]] * local
        weight = rarity * (1 + np.log(repeats))
        self.as_reply = np.empty((len(at), 11), np.float32)
        self.as_parent = np.ones((len(at), 11), np.float32)
        for column, values in enumerate((weight, weight**2)):
            norms = np.sqrt(np.bincount(stems.posts, values**2))
            self.as_reply[:, column] = self.as_parent[:, column] = values / norms[stems.posts]
        self.as_reply[:, 2] = rarity
        self.as_reply[:, 3] = rarity**2 / np.maximum(holders - 1, 1)
        self.as_reply[:, 4] = rarity**2 * (introducer > 0)
        self.as_reply[:, 5], self.as_parent[:, 5] = rarity**2, introducer == stems.posts
        self.as_reply[:, 6] = rarity > 0.6
        # Where in the post each stem first and last occurs: a greeting may echo a signature.
        ends = self.lengths.cumsum()[stems.posts]
        early = order[at] - (ends - self.lengths[stems.posts])
        late = ends - 1 - order[at + repeats - 1]
        self.as_reply[:, 7] = rarity**2 / (1 + early / 10)
        self.as_reply[:, 8], self.as_parent[:, 8] = rarity**2 * (early < 4), late < 12
        self.as_reply[:, 9], self.as_parent[:, 9] = rarity**2, 1 / (1 + late / 15)
        self.as_reply[:, 10], self.as_parent[:, 10] = rarity**2, 1 / (1 + early / 15)
        self.mass = np.bincount(stems.posts, rarity, self.size) + 1e-3

    def names(self, posts: Positions, authors: Positions) -> NDArray[np.bool_]:
        """Whether each post names the author that is paired with it."""
        keys = posts * self.size + authors
        return self.mentions[self.mentions.searchsorted(keys)] == keys

    def surface(self) -> NDArray[np.float64]:
        """Counts of characters and of some marks, with a row for each."""
        rows = [
            (len(own), *map(own.count, _MARKS), own.rstrip().endswith("?"), own[:1].isupper())
            for own in self.own
        ]
        return np.log1p(rows).T


def _shingles(texts: list[str], number_of: dict[str, int]) -> Bags:
    if not any(texts):
        return Bags(np.zeros(len(texts) + 1, np.int64), *np.zeros((2, 0), np.int64))
    tokens: list[int] = []
    lengths = []
    for text in texts:
        words = tokenise(text) if text else ()
        tokens += map(number_of.__getitem__, words)
        lengths.append(len(words))
    posts = np.arange(len(texts)).repeat(lengths)
    return Bags.of_ngrams(posts, np.array(tokens, np.int64), QUOTE_WORDS, len(texts))
