"""The words that a model was trained on: they tell its language, and part Chinese into words."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse, islice

from grammar_parsers.documents.analysis.spelling import Spelling
from grammar_parsers.formats.files.schema import Schema, Stored, Value
from grammar_parsers.structures.document import Token
from grammar_parsers.text.tokens import HAN_CHARACTER, LETTER_RUN, plain

_LONGEST_WORD = 6
# Names and borrowed words give a foreign text a small part of the coverage that is expected.
_LEAST_SHARE = 0.55
_ENOUGH_WORDS = 8
_ABBREVIATION = re.compile("[b-df-hj-np-tv-xz]+")
_SAMPLE, _COMMON = 2000, 20
# A short text is allowed more, as it varies more by chance.
_MOST_ODDNESS, _CHANCE = 0.17, 0.45


@dataclass(frozen=True, eq=False)
class WordList(Stored):
    counts: Mapping[str, int]

    schema = Schema(
        counts=Value(
            dict, valid=lambda of, _: all(isinstance(n, int) and 0 < n < 2**53 for n in of.values())
        )
    )

    @classmethod
    def of(cls, sentences: Iterable[Sequence[Token]]) -> "WordList":
        return cls(Counter(plain(token.form) for sentence in sentences for token in sentence))

    def covers(self, text: str) -> bool:
        """Whether enough of the text's words are known. A few words are no evidence against it."""
        words = LETTER_RUN.findall(text.lower())
        if len(words) < _ENOUGH_WORDS:
            return True
        known = sum(self._spellings[word] > 0 for word in words)
        return known > _LEAST_SHARE * self._expected_coverage * len(words)

    def resembles(self, text: str) -> bool:
        """Whether the text's words could be of this language, though they are not known.

        A recipe or a doctor's note has rare words that are spelt as usual. Another language is
        spelt otherwise, and has short words of its own.
        """
        found = (match[0] for match in LETTER_RUN.finditer(text.lower()))
        words = list(islice(filterfalse(_ABBREVIATION.fullmatch, found), _SAMPLE))
        if not words:
            return True
        strange = sum(1 < len(word) < 4 and self._spellings[word] < _COMMON for word in words)
        oddness = self._spelling.oddness(words) + strange / len(words)
        return oddness < _MOST_ODDNESS + _CHANCE / math.sqrt(len(words))

    def joined(self, tokens: Sequence[Token], edges: set[int]) -> tuple[Token, ...]:
        """With adjacent Chinese characters joined into the likeliest words, but not across the
        offsets in `edges`."""
        runs: list[list[Token]] = []
        reach = -1
        for token in tokens:
            is_character = bool(HAN_CHARACTER.fullmatch(token.form))
            if not is_character or token.start != reach or reach in edges:
                runs.append([])
            runs[-1].append(token)
            reach = token.end if is_character else -1
        return tuple(word for run in runs for word in (self._words(run) if run[1:] else run))

    def _words(self, run: list[Token]) -> Iterator[Token]:
        text = "".join(token.form for token in run)
        best = [(0.0, len(text))] * (len(text) + 1)
        for at in reversed(range(len(text))):
            best[at] = max(
                (math.log(self.counts.get(text[at:stop], 0.5) / self._total) + best[stop][0], stop)
                for stop in range(at + 1, min(at + _LONGEST_WORD, len(text)) + 1)
                if stop == at + 1 or text[at:stop] in self.counts
            )
        at = 0
        while at < len(text):
            stop = best[at][1]
            yield Token(text[at:stop], run[at].start, run[stop - 1].end)
            at = stop

    @cached_property
    def _spelling(self) -> Spelling:
        return Spelling(self._spellings)

    @cached_property
    def _total(self) -> int:
        return sum(self.counts.values()) + 1

    @cached_property
    def _spellings(self) -> Counter[str]:
        found: Counter[str] = Counter()
        for word, count in self.counts.items():
            for part in LETTER_RUN.findall(word):
                found[part] += count
        return found

    @cached_property
    def _expected_coverage(self) -> float:
        """Good and Turing's estimate: new words are as common as those seen once."""
        counts = self._spellings.values()
        return sum(count for count in counts if count > 1) / max(sum(counts), 1)
