"""The common words that a model knows, with the number of posts that had each."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from grammar_parsers._ext.cues import Lexicon
from grammar_parsers.formats.files.schema import Array, Schema, Stored, Strings, Value
from grammar_parsers.structures.thread import Post
from grammar_parsers.text.mentions import aliases
from grammar_parsers.text.quotes import split_quotes
from grammar_parsers.text.tokens import tokenise
from grammar_parsers.text.words import most_frequent

MAX_WORDS = 8000
# A word is common if this many people wrote it in lower case, and not as a participant's name.
LEAST_WRITERS = 12
_CAPITALISED = re.compile(r"\b(?!I\b)[A-ZÀ-ÞΑ-ΩА-Я][\w'’]*|\S*[@/]\S*")


@dataclass(frozen=True, eq=False)
class Vocabulary(Stored):
    """The most frequent word is first."""

    words: tuple[str, ...]
    frequencies: NDArray[np.int32]
    posts: int

    schema = Schema(
        words=Strings(),
        frequencies=Array(
            np.int32,
            lambda model: [len(model.words)],
            valid=lambda counts, model: ((counts > 0) & (counts <= model.posts)).all(),
        ),
        posts=Value(int, within=(1, 2**31 - 1)),
    )

    @classmethod
    def of(cls, conversations: Iterable[Sequence[Post]]) -> "Vocabulary":
        frequency: Counter[str] = Counter()
        writers: dict[str, set[object]] = defaultdict(set)
        total = 0
        for number, posts in enumerate(conversations):
            authors = {post.author for post in posts if post.author}
            names = {word for author in authors for alias in aliases(author) for word in alias}
            total += len(posts)
            for post in posts:
                own = split_quotes(post.text).own
                frequency.update(set(tokenise(own)))
                for word in set(tokenise(_CAPITALISED.sub(" ", own))) - names:
                    if len(writers[word]) < LEAST_WRITERS:
                        writers[word].add(post.author or number)
        common = {w: n for w, n in frequency.items() if len(writers.get(w, ())) >= LEAST_WRITERS}
        words = most_frequent(common, MAX_WORDS)
        return cls(tuple(words), np.array([common[word] for word in words], np.int32), total)

    @cached_property
    def number_of(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.words)}

    @cached_property
    def lexicon(self) -> Lexicon:
        return Lexicon(self.words, self.rarity.tolist())

    @cached_property
    def rarity(self) -> NDArray[np.float32]:
        """Inverse document frequency from 0 to 1. The last entry, 1, is for every other word."""
        least = self.frequencies.min(initial=self.posts) / 2
        idf = np.log((self.posts + 1) / np.append(self.frequencies, least))
        return (idf / idf[-1]).astype(np.float32)
