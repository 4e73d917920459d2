"""Precision, recall and F1 of things that either match or do not."""

from collections import Counter
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class MatchCounts:
    gold: int = 0
    predicted: int = 0
    matched: int = 0

    @classmethod
    def of(cls, gold: Counter[Any], predicted: Counter[Any]) -> "MatchCounts":
        return cls(gold.total(), predicted.total(), (gold & predicted).total())

    def __add__(self, other: "MatchCounts") -> "MatchCounts":
        return MatchCounts(
            self.gold + other.gold, self.predicted + other.predicted, self.matched + other.matched
        )

    def scores(self) -> dict[str, float]:
        """In percent. With nothing on either side, all three are 100."""
        if not self.gold + self.predicted:
            return {"precision": 100.0, "recall": 100.0, "f1": 100.0}
        return {
            "precision": 100 * self.matched / max(self.predicted, 1),
            "recall": 100 * self.matched / max(self.gold, 1),
            "f1": 200 * self.matched / (self.gold + self.predicted),
        }
