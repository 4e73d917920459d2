"""What the commands need to know of one kind of input."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import click

from grammar_parsers.cli.choice import Choice
from grammar_parsers.cli.destination import Destination
from grammar_parsers.metrics.matches import MatchCounts

Options = Mapping[str, Any]
# The formats that hold every kind, and are not read back.
PICTURES = ("html", "svg", "dot", "graphml")


@dataclass(frozen=True, slots=True, kw_only=True)
class Kind:
    # The `kind` of its estimator, and what one result is called.
    name: str
    noun: str
    # The classes of its records and of their parses.
    types: tuple[type, ...]
    formalisms: tuple[str, ...]
    baselines: tuple[str, ...] = ()
    # Which it takes of the options that not every kind does.
    options: tuple[str, ...] = ()
    # The format in which its parsers read plain text, and the corpus that `train` falls back on.
    plain_text: str | None = None
    sample: str | None = None
    # The parses, given the first record and then all of them.
    parse: Callable[[Choice, Any, Iterable[Any]], Iterator[Any]]
    # The estimator's parameters, given the options of `train`.
    parameters: Callable[[Options], dict[str, Any]]
    # The scores, given the gold records, the predicted ones and the options of `evaluate`.
    score: Callable[[Iterable[Any], Iterable[Any], Options], dict[str, Any]]
    table: Callable[[Mapping[str, Any]], str]
    # The kind that its parses are of, if that is another.
    parsed_as: str | None = None
    # The counts of each record behind each of the main scores, for `evaluate --against`.
    counts: Callable[..., Mapping[str, Sequence[MatchCounts]]] | None = None
    # What `convert` makes of a record, given its options.
    convert: Callable[[Any, Options], Iterable[Any]] = lambda record, options: [record]
    # Whether a record has its structure already, so that `report` can draw it as it is.
    is_parsed: Callable[[Any], bool] = lambda record: False
    # The formats that hold it, and the text of a run of records or parses.
    formats: tuple[str, ...] = ()
    write: Callable[[Destination, Iterable[Any]], Iterable[str]] | None = None
    # What its links are called, and "predicted" or "recorded" for each link of a parse.
    link_noun: str | None = None
    links: Callable[[Any], Iterable[str | None]] = lambda parse: ()


def given(options: Options, *names: str) -> dict[str, Any]:
    """Those of the named options that the user gave."""
    return {name: options[name] for name in names if options.get(name) not in (None, False)}


def refuse(options: Options, names: Iterable[str], reason: str) -> None:
    for name in given(options, *names):
        raise click.UsageError(f"--{name} {reason}.")


def listed(words: Sequence[str], joint: str = "or") -> str:
    return f"{', '.join(words[:-1])} {joint} {words[-1]}" if words[1:] else words[0]
