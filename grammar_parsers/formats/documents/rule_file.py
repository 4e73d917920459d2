"""The editable file of RST rules: one statement a line, as docs/how-it-works/rules.md describes."""

import math
import re
import shlex
from collections.abc import Collection, Iterable

from grammar_parsers.formats.files.limits import MAX_TREE, RecordSize
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.rule_set import (
    GAP,
    KINDS,
    LEVELS,
    RANKS,
    SCHEMAS,
    Condition,
    Marker,
    Rule,
    RuleSet,
    Trigger,
    marker_words,
)

_USAGE = {
    "prior": "prior RELATION SCHEMA PROBABILITY",
    "sense": "sense SENSE RELATION SCHEMA",
    "marker": "marker TEXT KIND SENSE[=WEIGHT]...",
    "rule": "rule NAME RELATION SCHEMA [KEY=VALUE]...",
}
_KEYS = ("rank", "level", "marker", "in", "at", "p", "scope")
_CONDITION = re.compile(
    r"(left|right|shared|repeats)\.(?:(any|first|last|root|subject)\.)?([^=!]+)(?:(!?=)(.+))?",
    re.DOTALL,
)


def read_rules(lines: Iterable[tuple[int, str]], name: str) -> RuleSet:
    rules: dict[str, Rule] = {}
    priors: dict[str, tuple[str, float]] = {}
    senses: dict[str, tuple[str, str]] = {}
    markers: list[Marker] = []
    for number, line in RecordSize(name, "rule file", MAX_TREE).watch(lines):
        try:
            match _words(line):
                case []:
                    pass
                case ["prior", relation, schema, probability]:
                    priors[_new(relation, priors)] = _schema(schema), _probability(probability)
                case ["sense", sense, relation, schema]:
                    senses[_new(sense.lower(), senses)] = _name(relation), _schema(schema)
                case ["marker", text, kind, *listed] if listed:
                    kind = _choice("the kind", kind, KINDS)
                    markers.append(Marker(_marker(text), kind, tuple(map(_sense, listed))))
                case ["rule", title, relation, schema, *options]:
                    rules[title] = _rule(_new(title, rules), relation, schema, options)
                case [keyword, *_]:
                    usage = _USAGE[_choice("the first word", keyword, _USAGE)]
                    raise ValueError(f"the line has too few or too many words. Write: {usage}")
        except ValueError as error:
            raise InputError(f"{name}, line {number}: {error}.") from None
    if not rules and not markers:
        raise InputError(f"{name}: there is no rule or marker. Add a line: {_USAGE['rule']}.")
    return RuleSet(tuple(rules.values()), priors, senses, tuple(markers))


def _words(line: str) -> list[str]:
    if line.lstrip().startswith("#"):
        return []
    if re.search(r"(?:^|[\s=])[“„‘](?![|\s])", re.sub(r"""'[^']*'|"[^"]*\"""", "x", line)):
        raise ValueError(
            'a value starts with a curly quotation mark. Put straight ones (") round it'
        )
    if not re.search(r"""["'\\#]""", line):
        return line.split()
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split = True
    lexer.whitespace += "\u00a0"
    try:
        return list(lexer)
    except ValueError:
        raise ValueError("a quotation is not closed. Close it, or put the mark in quotes") from None


def _choice(what: str, value: str, choices: Collection[str]) -> str:
    if value not in choices:
        raise ValueError(f"{what} is {value!r}. Give one of {', '.join(choices)}")
    return value


def _schema(value: str) -> str:
    return _choice("the schema", value, SCHEMAS)


def _name(value: str) -> str:
    if not value.strip() or not value.isprintable() or value == "span":
        raise ValueError(f"{value!r} cannot be a name. Choose another")
    return value


def _new(key: str, known: Collection[str]) -> str:
    if key in known:
        raise ValueError(f"{key!r} is defined twice. Rename or remove one")
    return _name(key)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _probability(text: str) -> float:
    if not 1e-30 <= (value := _number(text)) <= 1:
        raise ValueError(f"{text!r} is no probability. Give one above 0 and up to 1, such as 0.25")
    return value


def _sense(text: str) -> tuple[str, float]:
    sense, has_weight, weight = text.partition("=")
    if not 0 < (value := _number(weight) if has_weight else 1.0) < math.inf:
        raise ValueError(f"the weight in {text!r} is not a positive number. Repair or remove it")
    return _name(sense), value


def _marker(text: str) -> str:
    words = marker_words(text)
    if not words or GAP in (words[0], words[-1]):
        raise ValueError(f"the marker {text!r} lacks a word. Start and end it with one")
    return text


def _rule(name: str, relation: str, schema: str, options: list[str]) -> Rule:
    given: dict[str, str] = {}
    conditions = []
    for option in options:
        key, _, value = option.partition("=")
        if match := _CONDITION.fullmatch(option):
            side, token, layer, sign, values = match.groups()
            listed = tuple((values or "*").split("|"))
            conditions.append(Condition(side, token or "any", layer, listed, sign == "!="))
        elif key in _KEYS:
            given[_new(key, given)] = value
        else:
            raise ValueError(
                f"{option!r} is not understood. Give a value to one of {', '.join(_KEYS)}, or write"
                " a condition such as right.first.tag=VBG"
            )
    marker = _marker(given["marker"]) if "marker" in given else None
    if marker is None and given.keys() & {"in", "at"}:
        raise ValueError("in= and at= place a marker, and the rule has none. Add marker=")
    rank = "marker" if marker else "elaboration" if conditions else "default"
    levels = given["level"].split("|") if "level" in given else LEVELS
    trigger = Trigger(
        _choice("the rank", given.get("rank", rank), RANKS),
        tuple(_choice("the level", level, LEVELS) for level in levels),
        marker,
        _choice("in", given.get("in", "right"), ("left", "right")),
        _choice("at", given.get("at", "any"), ("start", "inside", "any")),
        tuple(conditions),
    )
    scope = None
    if "scope" in given:
        left, _, right = given["scope"].partition("/")
        scope = _probability(left), _probability(right)
        if 1 in scope:
            raise ValueError("a scope of 1 rules out all longer spans. Give 0.999 at most")
    probability = _probability(given.get("p", "0.5"))
    return Rule(name, trigger, _name(relation), _schema(schema), probability, scope)


def rules_text(rules: RuleSet) -> str:
    """What `read_rules` reads back as the same rules."""
    lines = [["prior", name, schema, repr(p)] for name, (schema, p) in rules.priors.items()]
    lines += [["sense", sense, *outcome] for sense, outcome in rules.senses.items()]
    for marker in rules.markers:
        senses = [f"{sense}={weight!r}" for sense, weight in marker.senses]
        lines.append(["marker", marker.text, marker.kind, *senses])
    lines += [_rule_words(rule) for rule in rules.rules]
    return "".join(" ".join(map(_quoted, line)) + "\n" for line in lines)


def _quoted(word: str) -> str:
    key, sign, value = word.partition("=") if re.match(r"[\w.!]+=", word) else ("", "", word)
    return (
        key + sign + (value if re.fullmatch(r"""[^\s"'\\#“„‘]+""", value) else shlex.quote(value))
    )


def _rule_words(rule: Rule) -> list[str]:
    trigger = rule.trigger
    words = ["rule", rule.name, rule.relation, rule.schema, f"p={rule.probability!r}"]
    if rule.scope:
        words.append("scope={!r}/{!r}".format(*rule.scope))
    words += [f"rank={trigger.rank}", f"level={'|'.join(trigger.levels)}"]
    if trigger.marker:
        words += [f"marker={trigger.marker}", f"in={trigger.side}", f"at={trigger.at}"]
    for one in trigger.conditions:
        token = "" if one.token == "any" and "." not in one.layer else f"{one.token}."
        sign = "!=" if one.negated else "="
        words.append(f"{one.side}.{token}{one.layer}{sign}{'|'.join(one.values)}")
    return words
