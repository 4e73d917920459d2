"""Counts the results of a run."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from grammar_parsers.pipeline.kinds import KINDS, kind_of
from grammar_parsers.report.terminal.lines import counted


@dataclass(slots=True)
class Counts:
    """Counts of the results, for each kind."""

    counts: dict[str, Counter[Any]] = field(default_factory=lambda: defaultdict(Counter))

    def counting(self, results: Iterable[Any]) -> Iterator[Any]:
        for result in results:
            tally = self.counts[(kind := kind_of(result)).name]
            tally["records"] += 1
            tally["exact"] += result.exact
            tally["fallback"] += result.fallback
            tally["searched"] += result.logprob is not None or result.fallback
            for link in kind.links(result):
                tally[link] += 1
            yield result

    def add(self, other: "Counts") -> None:
        for name, tally in other.counts.items():
            self.counts[name].update(tally)

    def lines(self) -> Iterator[str]:
        for name, tally in self.counts.items():
            kind = KINDS[name]
            line = f"Parsed {counted(tally['records'], kind.noun)}"
            if kind.link_noun:
                line += f": {counted(tally['predicted'], kind.link_noun)} predicted,"
                line += f" {tally['recorded']:,} recorded"
            if tally["searched"]:
                line += f". Proved best: {tally['exact']:,}. Fallback trees: {tally['fallback']:,}"
                line += f" ({tally['fallback'] / tally['records']:.1%})"
            yield line + "."
