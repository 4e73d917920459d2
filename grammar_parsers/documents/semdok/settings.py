"""The choices that the rule-based parser offers (Lobin et al., sections 3.4.2 to 3.4.4)."""

import math
from dataclasses import dataclass
from typing import Any

MEANS = ("product", "geometric", "arithmetic", "quadratic", "maximum")
MARKER_LISTS = ("intersection", "union", "majority", "best")

# Each field's choices, or None where its value is free, and its help.
OPTIONS: dict[str, tuple[tuple[str, ...] | None, str]] = {
    "packing": (None, "Keep one chart edge for all analyses of a span."),
    "combine": (MEANS, "How the scores of an edge's children combine."),
    "combine_packed": (MEANS, "How the scores of the analyses in a packed edge combine."),
    "marker_lists": (MARKER_LISTS, "Which markers a packed edge counts as used."),
    "default_relation": (None, "The relation where no other rule applies; 'none' for no relation."),
    "prior_weight": (None, "The power of the relation's prior in a rule's score, from 0 to 1."),
    "threshold": (None, "Give only runners-up with at least this share of the best score."),
    "span_limit": (None, "Prune spans of more parts than this that do not end their container."),
    "edge_beam": (None, "Without packing, the edges kept for each span."),
    "edge_budget": (None, "The most edges in one chart; beyond it the result is a fallback."),
}
# The paper leaves its means and its marker lists open, and has no pruning.
PAPER: dict[str, Any] = {"prior_weight": 1.0, "marker_lists": "majority"}


@dataclass(frozen=True, slots=True)
class RuleSettings:
    packing: bool = True
    combine: str = "product"
    combine_packed: str = "maximum"
    marker_lists: str = "best"
    default_relation: str | None = None
    prior_weight: float = 0.1
    threshold: float = 0.0
    span_limit: int = 40
    edge_beam: int = 10
    edge_budget: int = 3_000_000

    def __post_init__(self) -> None:
        for name, (choices, _) in OPTIONS.items():
            if choices and getattr(self, name) not in choices:
                self._refuse(name, f"one of {', '.join(choices)}")
        if not isinstance(self.packing, bool):
            self._refuse("packing", "True or False")
        if not isinstance(self.default_relation, str | None) or self.default_relation == "":
            self._refuse("default_relation", "a relation's name, or 'none'")
        for name in ("prior_weight", "threshold"):
            value = getattr(self, name)
            if not isinstance(value, int | float) or math.isnan(value) or not 0 <= value <= 1:
                self._refuse(name, "a number from 0 to 1")
        for name in ("span_limit", "edge_beam", "edge_budget"):
            value = getattr(self, name)
            if not hasattr(value, "__index__") or not 1 <= value < 2**31:
                self._refuse(name, "a whole number from 1 to 2**31 - 1")

    def _refuse(self, name: str, wanted: str) -> None:
        raise ValueError(f"{name} is {getattr(self, name)!r}. Give {wanted}.")
