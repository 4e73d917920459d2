"""The one grammar type: a binarised PLCFRS, of which a PCFG is the case of fan-out 1."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_YIELD_FUNCTION = re.compile(r"[01]+(,[01]+)*")


class Rule(NamedTuple):
    """`right` is None in a unary rule.

    In the yield function, commas part the runs of `lhs`. Within a run, 0 is the next run of `left`
    and 1 the next of `right`. At least one position lies between two runs.
    """

    lhs: str
    left: str
    right: str | None = None
    yield_function: str = ""


@dataclass(frozen=True, slots=True, eq=False)
class Grammar:
    """Weighted rules as parallel arrays, checked on construction so that a kernel can trust them.

    `labels` lists the nonterminals, the start symbol first, and then the terminals, which are the
    columns of a matrix of leaf scores. `right` is -1 in a unary rule, and `yields` indexes
    `yield_functions`.
    """

    labels: tuple[str, ...]
    nonterminals: int
    lhs: NDArray[np.int32]
    left: NDArray[np.int32]
    right: NDArray[np.int32]
    yields: NDArray[np.int32]
    logprob: NDArray[np.float64]
    yield_functions: tuple[str, ...]
    fan_out: NDArray[np.int32] = field(init=False)

    def __post_init__(self) -> None:
        self._check_arrays()
        object.__setattr__(self, "fan_out", self._find_fan_outs())

    @classmethod
    def from_logprobs(
        cls, logprobs: Mapping[Rule, float], start: str, terminals: list[str] | None = None
    ) -> Grammar:
        """By default, the terminals are the symbols that no rule rewrites, in sorted order."""
        rules = sorted(logprobs, key=lambda rule: (*rule[:2], rule[2] or "", rule[3]))
        parents = {rule.lhs for rule in rules} | {start}
        children = {child for rule in rules for child in rule[1:3] if child is not None}
        if terminals is None:
            terminals = sorted(children - parents)
        nonterminals = [start, *sorted((parents | children) - {start, *terminals})]
        number: dict[str | None, int] = {None: -1}
        number.update((label, at) for at, label in enumerate(nonterminals + terminals))
        functions = [rule.yield_function or ("0" if rule.right is None else "01") for rule in rules]
        function_number = {function: at for at, function in enumerate(sorted(set(functions)))}
        return cls(
            labels=(*nonterminals, *terminals),
            nonterminals=len(nonterminals),
            lhs=np.array([number[rule.lhs] for rule in rules], np.int32),
            left=np.array([number[rule.left] for rule in rules], np.int32),
            right=np.array([number[rule.right] for rule in rules], np.int32),
            yields=np.array([function_number[function] for function in functions], np.int32),
            logprob=np.array([logprobs[rule] for rule in rules], np.float64),
            yield_functions=tuple(function_number),
        )

    @classmethod
    def from_counts(
        cls, counts: Mapping[Rule, float], start: str, terminals: list[str] | None = None
    ) -> Grammar:
        """The maximum likelihood estimate."""
        totals: dict[str, float] = Counter()  # type: ignore[assignment]
        for rule, count in counts.items():
            totals[rule.lhs] += count
        logprobs = {rule: log(count / totals[rule.lhs]) for rule, count in counts.items() if count}
        return cls.from_logprobs(logprobs, start, terminals)

    @property
    def terminals(self) -> tuple[str, ...]:
        return self.labels[self.nonterminals :]

    @property
    def is_context_free(self) -> bool:
        return set(self.yield_functions) <= {"0", "01"}

    def context_free_part(self) -> Grammar | None:
        """The rules that have no gaps, with their weights and symbols as they are."""
        code = np.array([{"0": 0, "01": 1, "10": 2}.get(f, -1) for f in self.yield_functions])[
            self.yields
        ]
        kept = code >= 0
        if not kept.any():
            return None
        return Grammar(
            self.labels, self.nonterminals, self.lhs[kept], self.left[kept], self.right[kept],
            code[kept].astype(np.int32), self.logprob[kept], ("0", "01", "10")[: code.max() + 1],
        )  # fmt: skip

    def rule(self, number: int) -> Rule:
        right = self.right[number]
        return Rule(
            self.labels[self.lhs[number]],
            self.labels[self.left[number]],
            self.labels[right] if right >= 0 else None,
            self.yield_functions[self.yields[number]],
        )

    def __len__(self) -> int:
        return len(self.lhs)

    def _check_arrays(self) -> None:
        if not 0 < self.nonterminals < len(self.labels):
            raise ValueError("a grammar needs a start symbol and at least one terminal")
        if self.logprob.dtype != np.float64 or self.logprob.ndim != 1 or not len(self.logprob):
            raise ValueError("a grammar needs a float64 log probability for each of its rules")
        for name, low, high in (
            ("lhs", 0, self.nonterminals),
            ("left", 0, len(self.labels)),
            ("right", -1, len(self.labels)),
            ("yields", 0, len(self.yield_functions)),
        ):
            values = getattr(self, name)
            if values.dtype != np.int32 or values.shape != self.logprob.shape:
                raise ValueError(f"the rules' {name} must be int32, with one entry for each rule")
            if values.min() < low or values.max() >= high:
                raise ValueError(f"the rules' {name} must lie from {low} to {high - 1}")
        if not (np.abs(self.logprob) < 1e30).all() or (self.logprob > 0).any():
            raise ValueError("each rule's probability must be above 0 and at most 1")
        for function in self.yield_functions:
            if not _YIELD_FUNCTION.fullmatch(function) or "00" in function or "11" in function:
                raise ValueError(f"{function!r} is not a yield function such as 01, 0,1 or 010")

    def _find_fan_outs(self) -> NDArray[np.int32]:
        runs = np.array(
            [(f.count(",") + 1, f.count("0"), f.count("1")) for f in self.yield_functions]
        )[self.yields]
        symbols = np.stack([self.lhs, self.left, self.right], axis=1)
        # The extra last entry is the absent right child of a unary rule.
        fan_out = np.ones(len(self.labels) + 1, np.int32)
        fan_out[symbols] = np.maximum(runs, 1)
        fan_out[0], fan_out[self.nonterminals :], fan_out[-1] = 1, 1, 0
        wrong = (fan_out[symbols] != runs).any(axis=1)
        if wrong.any():
            raise ValueError(
                f"the yield function of {self.rule(int(wrong.argmax()))} does not fit its symbols:"
                " each has one fan-out, which is 1 for terminals and the start symbol"
            )
        return fan_out[:-1]
