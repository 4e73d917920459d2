"""The probabilities of Models 1 to 4 (Baldridge and Lascarides 2005, section 5 and Figure 4).

The paper gives the features but not the back-off levels, which are ours. As in Collins (2003), a
modifier's label is generated first and its head unit after it; here that unit depends on the label
and on the parent's head unit, but not on P, H, HCR, TC or adjacency, which keeps it out of the
chart's inner loop.

Figure 4 has the head depend on HCR and TC. Both describe what is generated later, so as conditions
they give the head away and make Pass nodes free. Here TC is generated with the head, and HCR
conditions the modifiers alone.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.converters.headed_tree import TAGS
from grammar_parsers.dialogues.head_driven.events import (
    BARE,
    COLUMNS,
    DEPENDENT,
    GROUPED,
    NODES,
    PADDED,
    PASSED,
    TAGGED,
    UNIT,
)
from grammar_parsers.learning.back_off import BackOff

Floats = NDArray[np.float64]
# The first model that has each feature. Model 1 has all the others.
_FIRST_MODEL = {"HCR": 2, "ST": 2, "ST2": 2, "TC": 3, "TM": 4, "TM2": 4}
# For each outcome: its events, and its contexts from the longest to the shortest.
CONTEXTS = {
    "H": ("heads", "P t w ST TM", "P t ST TM", "P t", "P"),
    "TC": ("heads", "P H t ST TM", "P H t", "P H", "H"),
    "M": (
        "modifiers",
        "P H adjacent t w HCR ST TC TM",
        "P H adjacent t HCR ST TC TM",
        "P H adjacent t TC",
        "H adjacent t TC",
        "H adjacent",
    ),
    "t2": ("dependents", "M t w TM", "M t", "M"),
    "ST2": ("dependents", "M t2 t ST", "M t2", "M"),
    "TM2": ("dependents", "M t2 ST2 t TM", "M t2 TM", "M t2", "t2"),
    "w2": ("dependents", "M t2 ST2 TM2 t", "M t2 ST2", "M t2", "t2"),
    "ignorable": ("openings", ""),
    "edge": ("edges", "t w", "t"),
    "t": ("edges", ""),
}


def column_sizes(labels: int, cues: int, domains: int) -> dict[str, int]:
    unit = (len(TAGS), cues, 2, domains)
    return {
        **dict(zip(UNIT + DEPENDENT, unit + unit, strict=True)),
        **{"P": labels + 1, "HCR": labels + 1, "M": labels + 3, "edge": NODES + 3 * labels},
        **{"H": 3, "TC": 3, "adjacent": 2, "ignorable": 2},
    }


class HeadDrivenGrammar:
    """`events` has a table for each kind of event, with the count in its last column."""

    def __init__(
        self,
        events: Mapping[str, NDArray[np.int32]],
        sizes: Mapping[str, int],
        level: int,
        contexts: Mapping[str, Sequence[str]] = CONTEXTS,
    ) -> None:
        self.events, self.sizes, self.level, self.contexts = events, sizes, level, contexts
        self.labels = sizes["P"] - 1
        tables = {
            kind: dict(zip((*names, "count"), events[kind].T, strict=True))
            for kind, names in COLUMNS.items()
        }
        self.factors: dict[str, BackOff] = {}
        for outcome, (kind, *levels) in contexts.items():
            if self._has(outcome):
                active = [tuple(filter(self._has, context.split())) for context in levels]
                self.factors[outcome] = BackOff(
                    tables[kind], sizes, outcome, list(dict.fromkeys(active))
                )
        self.has_groups = bool((tables["heads"]["H"] == GROUPED).any())
        self.heads = NODES + self.labels * (1 + self.has_groups)
        self.turn_classes = 3 if self._has("TC") else 1
        self.unit_tables = lru_cache(256)(self._unit_tables)

    def __reduce__(self) -> tuple[Any, ...]:
        return HeadDrivenGrammar, (self.events, self.sizes, self.level, self.contexts)

    def _has(self, feature: str) -> bool:
        return _FIRST_MODEL.get(feature, 1) <= self.level

    def _unit_tables(self, *unit: int) -> tuple[Floats, Floats, Floats]:
        """The chart's `rules`, `repeats` and `priors` for nodes that such a unit heads."""
        size = self.labels
        changes, parent, head, step = np.ogrid[
            : self.turn_classes, : size + 1, : self.heads, : size + 2
        ]
        kind = np.where(head < NODES, TAGGED, np.where(head < NODES + size, PASSED, GROUPED))
        columns = {
            **dict(zip(UNIT, unit, strict=True)),
            **{"P": parent, "TC": changes, "H": kind, "adjacent": head != PADDED, "M": step},
            "HCR": np.where(head < NODES, size, (head - NODES) % size),
            "edge": np.arange(size + self.heads),
        }
        steps = self.factors["M"].logprob(columns)
        rules = self.factors["H"].logprob(columns) + steps[..., : size + 1]
        if "TC" in self.factors:
            rules += self.factors["TC"].logprob(columns)
        rules[:, :, PADDED] += steps[:, :, BARE, size + 1, None]
        # A Pass node is there to give its head a further relation.
        rules[:, :, NODES : NODES + size, size] = -np.inf
        priors = self.factors["edge"].logprob(columns) + self.factors["t"].logprob(columns)
        return rules, steps[:, :, PADDED, size + 1].copy(), priors

    def dependent_logprob(self, head: Sequence[Any], step: Any, dependent: Sequence[Any]) -> Any:
        """The log probability of the unit that heads a modifier. The arguments broadcast."""
        columns = dict(zip((*UNIT, "M", *DEPENDENT), (*head, step, *dependent), strict=True))
        return sum(self.factors[name].logprob(columns) for name in DEPENDENT if self._has(name))

    def opening_logprobs(self) -> Floats:
        """Of the root's head coming next, and of an ignorable unit coming before it."""
        return self.factors["ignorable"].logprob({"ignorable": np.arange(2)})
