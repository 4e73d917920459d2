"""NLTK's grammars as text: what `PCFG.fromstring` reads, and what `print(grammar)` gives.

NLTK cannot read the second. It has a heading, exponents, Python's escapes, and any label of a
treebank, such as `PRP$`, `#`, `''` or `S|<NP-,>`.
"""

import ast
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from grammar_parsers.structures.errors import InputError, warn

HEADING = re.compile(
    r"(?:Grammar|P?CFG)\swith\s(\d{1,9})\sproductions\s\(start\sstate\s=\s(\S*)\)\s*$"
)
_DIRECTIVE = re.compile(r"%\s*start\s+(\S+)")
_ARROWS = re.compile(r"(?<!\S)(?:-{1,2}>|→)(?!\S)"), re.compile("->|→")
_WEIGHT = r"\[\s*+((?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?)\s*+\]"
_ENDS_IN_WEIGHT = re.compile(_WEIGHT + "$")
_HAS_WEIGHT = re.compile(_WEIGHT)
_PRINTED = re.compile(
    rf"""{_WEIGHT}$|(?P<word>u?(?:'(?:[^'\\]|\\.)++'|"(?:[^"\\]|\\.)++"))(?!\S)|(?P<label>\S+)"""
)
_WORD = r"""(?P<word>'[^']++'|"[^"]++")"""
# Where probabilities end the alternatives, a bar inside a label is no "or".
_WRITTEN = {
    is_weighted: re.compile(
        rf"""{_WEIGHT}|{_WORD}|(?P<bar>\|)|(?P<label>(?:''|[^\s'"|\[])(?:{inner})*+)|\S+"""
    )
    for is_weighted, inner in (
        (True, r"""[^\s'"\[]|''|(?<=[<+-])'|'(?![^\s'])"""),
        (False, r"""[^\s'"|\[]|''|\|<|'(?![^\s'])"""),
    )
}
_ADVICE = "Write rules as S -> NP VP [0.9] | 'word' [0.1]."
# As in NLTK.
_TOLERANCE = 0.01


class _Rule(NamedTuple):
    line: int
    rhs: list[Any]
    probability: float | None


def read_nltk_grammar(lines: Iterable[tuple[int, str]], name: str) -> Any:
    """An `nltk.PCFG`. A grammar with no probabilities at all gets equal ones."""
    from nltk.grammar import PCFG, Nonterminal, ProbabilisticProduction

    start, stated = None, None
    rules: list[tuple[str, _Rule]] = []
    for number, line in _joined(lines):
        if not rules and (heading := HEADING.search(line)):
            stated, start = int(heading[1]), heading[2]
        elif directive := _DIRECTIVE.fullmatch(line):
            start = directive[1]
        elif not line.startswith("#") or _is_rule_for_hash(line, stated is not None):
            try:
                lhs, alternatives = _parse(line, stated is not None, Nonterminal)
            except ValueError as error:
                raise InputError(f"{name}, line {number}: {error}. {_ADVICE}") from None
            rules += [(lhs, _Rule(number, *one)) for one in alternatives]
    if not rules:
        raise InputError(f"{name}: the grammar has no rules. {_ADVICE}")
    if stated not in (None, len(rules)):
        warn(f"{name}: its heading counts {stated:,} rules, and it has {len(rules):,}.")
    groups = defaultdict(list)
    for lhs, rule in rules:
        groups[lhs].append(rule)
    start = rules[0][0] if start is None else start
    if start not in groups:
        raise InputError(
            f'{name}: the start symbol "{start[:40]}" has no rule. Name another, as in %start S.'
        )
    if is_weighted := any(rule.probability is not None for _, rule in rules):
        _check_sums(groups, name)
    else:
        warn(f"{name}: the rules have no probabilities, so those of one left side get equal ones.")
    for _, rule in rules:
        if bare := [s for s in rule.rhs if isinstance(s, Nonterminal) and str(s) not in groups]:
            place = f"{name}, line {rule.line}"
            warn(f"{place}: {str(bare[0])[:40]} has no rule. If it is a word, quote it.")
            break
    productions = [
        ProbabilisticProduction(
            Nonterminal(lhs),
            rule.rhs,
            prob=(rule.probability or 0.0) if is_weighted else 1 / len(groups[lhs]),
        )
        for lhs, rule in rules
    ]
    # Left corners take quadratic time, and no parser here uses them.
    return PCFG(Nonterminal(start), productions, calculate_leftcorners=False)


def _joined(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """A rule goes on after a backslash, or in a line that starts with a bar."""
    first, is_open = 0, False
    parts: list[str] = []
    for number, text in lines:
        line = text.strip()
        if not (is_open or (parts and line.startswith("| ") and not parts[0].startswith("#"))):
            yield from [(first, " ".join(parts))] if parts else []
            first, parts = number, []
        is_open = line.endswith("\\") and not line.startswith("#")
        parts += [line.removesuffix("\\").rstrip()] if line else []
    yield from [(first, " ".join(parts))] if parts else []


def _is_rule_for_hash(line: str, is_printed: bool) -> bool:
    """The Penn Treebank tags a pound sign as #, so this is no comment."""
    lhs, arrow, *_ = *line.split(None, 2), ""
    return arrow == "->" and (is_printed or (lhs == "#" and bool(_ENDS_IN_WEIGHT.search(line))))


def _parse(line: str, is_printed: bool, symbol: Any) -> tuple[str, list[tuple[Any, Any]]]:
    """The left side, and the symbols and the probability of each alternative."""
    if not (arrow := _ARROWS[0].search(line) or _ARROWS[1].search(line)):
        raise ValueError(f'"{line[:40]}" is no rule, as it has no "->"')
    lhs, rest = line[: arrow.start()].strip(), line[arrow.end() :]
    if re.search(r"\[[^\[\]=]*+=", line) and "[" in lhs + _HAS_WEIGHT.sub("", _unquoted(rest)):
        raise ValueError("this is a feature grammar, and only plain labels are read")
    if len(lhs.split()) != 1 and (lhs or not _ENDS_IN_WEIGHT.search(line)):
        raise ValueError("a rule's left side is one label")
    alternatives: list[Any] = [[[], None]]
    tokens = _PRINTED if is_printed else _WRITTEN[bool(_HAS_WEIGHT.search(rest))]
    for token in tokens.finditer(rest):
        last, text = alternatives[-1], token[0]
        if token.lastgroup == "bar":
            alternatives.append([[], None])
        elif token[1] and last[1] is None:
            last[1] = float(token[1])
        elif token["word"]:
            last[0].append(_literal(text) if is_printed else text[1:-1])
        elif text.startswith("#") and not is_printed and _is_comment(rest, token.start(), last[1]):
            break
        elif token["label"] and text != "->":
            last[0].append(symbol(text))
        else:
            raise ValueError(f"{text[:40]} is no label, quoted word or probability that fits here")
    return lhs, alternatives


def _unquoted(text: str) -> str:
    return re.sub(_WORD, "", text)


def _is_comment(rest: str, at: int, probability: float | None) -> bool:
    """After a rule's probability, or in a rule that has none."""
    return probability is not None or not _HAS_WEIGHT.search(rest, at)


def _literal(text: str) -> str:
    if "\\" not in text:
        return text.removeprefix("u")[1:-1]
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.literal_eval(text)
    except SyntaxError:
        raise ValueError(f"{text[:40]} has a broken escape") from None


def _check_sums(groups: dict[str, list[_Rule]], name: str) -> None:
    for lhs, rules in groups.items():
        total = sum(rule.probability or 0 for rule in rules)
        if not 1 - _TOLERANCE < total < 1 + _TOLERANCE:
            raise InputError(
                f"{name}, line {rules[0].line}: the probabilities of the rules for {lhs[:40]} add"
                f" up to {total:g}. Give each rule one, so that they add up to 1."
            )
