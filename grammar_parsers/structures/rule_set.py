"""The rules of the rule-based RST parser, and the discourse markers that rules are made from."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

RANKS = ("marker", "elaboration", "default")
LEVELS = ("sentence", "block", "section", "document")
# The paper's five schemas, and the nuclearity of each.
SCHEMAS = {"NS": "NS", "SN": "SN", "NN": "NN", "list": "NN", "embed": "NN"}
KINDS = ("conjunction", "subordinator", "adverb")
GAP = "..."


def marker_words(text: str) -> tuple[str, ...]:
    """Splits markers and tokens alike, so that a marker matches under any tokenisation."""
    return tuple(re.findall(r"\.\.\.|[\u3400-\u9fff]|[^\W\u3400-\u9fff]+|\S", text.casefold()))


@dataclass(frozen=True, slots=True)
class Condition:
    """Tests a layer of the part on one `side` of the boundary, or that the parts share a value.

    `side` is "left", "right", "shared" or "repeats". The last takes `token` on the right, and any
    on the left. `token` is "any", "first", "last", "root" or "subject". `layer` may name several,
    with bars between.
    """

    side: str
    token: str
    layer: str
    values: tuple[str, ...] = ("*",)
    negated: bool = False


@dataclass(frozen=True, slots=True)
class Trigger:
    """Where a rule applies. `side` and `at` place its marker."""

    rank: str = "marker"
    levels: tuple[str, ...] = LEVELS
    marker: str | None = None
    side: str = "right"
    at: str = "any"
    conditions: tuple[Condition, ...] = ()


@dataclass(frozen=True, slots=True)
class Rule:
    """`probability` is the relation's, given the trigger. `scope` holds the probabilities that the
    left and the right span are a single part."""

    name: str
    trigger: Trigger
    relation: str
    schema: str
    probability: float = 0.5
    scope: tuple[float, float] | None = None


@dataclass(frozen=True, slots=True)
class Marker:
    """A lexicon's entry, with a weight for each PDTB sense. GAP separates the parts of its text."""

    text: str
    kind: str
    senses: tuple[tuple[str, float], ...]


@dataclass(frozen=True, slots=True)
class RuleSet:
    """`priors` give each relation's usual schema and its probability. `senses` give the relation
    and schema of a sense whose marker lies in the second span."""

    rules: tuple[Rule, ...] = ()
    priors: Mapping[str, tuple[str, float]] = field(default_factory=dict, hash=False)
    senses: Mapping[str, tuple[str, str]] = field(default_factory=dict, hash=False)
    markers: tuple[Marker, ...] = ()
