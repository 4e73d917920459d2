"""Finds the participants that a post names."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence

from grammar_parsers.text.tokens import tokenise

_ADDRESS = re.compile(r"<?([^\s<>()@]{1,64})@[^\s<>()]+>?")
_CALLED = re.compile(r"(?:@|\bu/)([^\s@]{1,64})|^[ \t]*([^\s:,]{1,64})[:,]", re.MULTILINE)
_GREETINGS = frozenset({"hi", "hello", "hey", "dear", "thanks", "you", "hallo", "hola", "salut"})
_TITLES = frozenset({"dr", "prof", "mr", "mrs", "ms", "the"})
# A name this early in a post is whom the post is for.
_OPENING_WORDS = 3


def aliases(author: str) -> set[tuple[str, ...]]:
    """The words by which others may name this author: "Ada King <ak@x.org>" is also Ada, or ak."""
    if author.isascii() and author.isalnum():
        return {(author.lower(),)} if len(author) > 1 else set()
    name = _ADDRESS.sub(" ", author).removeprefix("/").removeprefix("u/")
    last, comma, first = name.partition(",")
    if comma:
        name = f"{first} {last}"
    parts = [part for part in name.split() if part.lower().strip('."') not in _TITLES]
    spellings = [name, name.rstrip("_ "), *parts[:1], *parts[-1:], *_ADDRESS.findall(author)]
    # A tag such as name#1234 or name|away is left off in speech.
    spellings.append(re.split(r"(?<=\w\w\w)[#|\[]", name)[0])
    found = {tuple(tokenise(spelling)) for spelling in spellings}
    return {words for words in found if len("".join(words)) > 1}


class Names:
    """The participants of one conversation, numbered as in `authors`."""

    def __init__(self, authors: Sequence[str], common_words: Container[str]) -> None:
        self._common = common_words
        self._bearers: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for number, author in enumerate(authors):
            for alias in aliases(author):
                self._bearers[alias].append(number)
                if len(alias) == 1:
                    self._bearers[(alias[0] + "'s",)].append(number)
        self._lengths: dict[str, set[int]] = defaultdict(set)
        for alias in self._bearers:
            self._lengths[alias[0]].add(len(alias))

    @property
    def openings(self) -> Iterable[str]:
        """The first word of each name."""
        return self._lengths

    def words(self) -> set[str]:
        """The words of the names, other than common ones."""
        return {word for alias in self._bearers for word in alias if word not in self._common}

    def find(self, text: str) -> list[tuple[int, bool]]:
        """Each author named, in order, and whether the post is addressed to them.

        A name that is also a common word counts only where it is marked as a name.
        """
        words = tokenise(text)
        called = {word for parts in _CALLED.findall(text) for word in tokenise("".join(parts))[:1]}
        found = []
        for at, word in enumerate(words):
            if word not in self._lengths:
                continue
            is_marked = word in called or (0 < at <= _OPENING_WORDS and words[at - 1] in _GREETINGS)
            # The longest name wins, so that "Ada King" is not also every other Ada.
            for length in sorted(self._lengths[word], reverse=True):
                bearers = self._bearers.get(tuple(words[at : at + length]))
                if bearers and (is_marked or length > 1 or word not in self._common):
                    found += [(author, is_marked or at < _OPENING_WORDS) for author in bearers[:8]]
                    break
        return found
