"""How words are spelt in a language, as a model of three letters in a row."""

import math
from collections import Counter
from collections.abc import Collection, Iterator

# The weight, in counts, of the estimate from one letter fewer.
_SMOOTHING = 5


class Spelling:
    def __init__(self, words: Collection[str]) -> None:
        self._runs = Counter(run[at:] for word in words for run in _runs(word) for at in range(3))
        self._contexts: Counter[str] = Counter()
        for run, count in self._runs.items():
            self._contexts[run[:-1]] += count
        self._usual = self._surprise(words)

    def oddness(self, words: Collection[str]) -> float:
        """0 for words whose letters are as surprising as the language's own, and 1 for twice so."""
        return abs(self._surprise(words) / self._usual - 1)

    def _surprise(self, words: Collection[str]) -> float:
        total = 0.0
        for run in (run for word in words for run in _runs(word)):
            chance = (self._runs[run[2]] + 0.5) / (self._contexts[""] + 1)
            for part in (run[1:], run):
                seen = self._contexts[part[:-1]]
                chance = (self._runs[part] + _SMOOTHING * chance) / (seen + _SMOOTHING)
            total -= math.log(chance)
        return total / sum(len(word) + 1 for word in words) if words else 1


def _runs(word: str) -> Iterator[str]:
    padded = f"  {word} "
    return (padded[at : at + 3] for at in range(len(word) + 1))
