"""Counts what readers read, repair and skip, so that nothing is dropped silently."""

from collections import Counter


class Tally:
    """Each count is of a plural noun phrase that gives the reason, such as "posts whose parent is
    not in the file"."""

    def __init__(self) -> None:
        self.counts: dict[str, Counter[str]] = {
            verb: Counter() for verb in ("read", "repaired", "skipped")
        }

    def read(self, what: str, count: int = 1) -> None:
        self.counts["read"][what] += count

    def repaired(self, what: str, count: int = 1) -> None:
        self.counts["repaired"][what] += count

    def skipped(self, what: str, count: int = 1) -> None:
        self.counts["skipped"][what] += count

    def add(self, other: "Tally") -> None:
        for verb, counts in other.counts.items():
            self.counts[verb].update(counts)

    def lines(self) -> list[str]:
        """As in `Skipped: "more" stubs 7; empty items 1.`"""
        return [
            f"{verb.capitalize()}: {'; '.join(f'{what} {n:,}' for what, n in found.items())}."
            for verb, counts in self.counts.items()
            if (found := +counts)
        ]
