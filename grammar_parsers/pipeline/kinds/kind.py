"""What the pipeline needs to know of one kind of input."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from grammar_parsers.metrics.matches import MatchCounts
from grammar_parsers.pipeline.options import Options

# Tells what an input was taken for. The commands print it.
say = logging.getLogger("grammar_parsers").info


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
    parse: Callable[[Options, Any, Iterable[Any]], Iterator[Any]]
    # The estimator's parameters, given the options of `train`.
    parameters: Callable[[Options], dict[str, Any]]
    # The scores, given the gold records and the predicted records or parses.
    score: Callable[[Iterable[Any], Iterable[Any], Options], dict[str, Any]]
    table: Callable[[Mapping[str, Any]], str]
    # The kind that its parses are of, if that is another.
    parsed_as: str | None = None
    # The counts of each record behind each of the main scores, for `evaluate --against`.
    counts: Callable[..., Mapping[str, Sequence[MatchCounts]]] | None = None
    # What is written for a record that is not parsed.
    convert: Callable[[Any, Options], Iterable[Any]] = lambda record, options: [record]
    # Whether a record has its structure already, so that `report` can draw it as it is.
    is_parsed: Callable[[Any], bool] = lambda record: False
    # The format to write in where none is named, given the first two items.
    own_format: Callable[[list[Any]], str] | None = None
    # What its links are called, and "predicted" or "recorded" for each link of a parse.
    link_noun: str | None = None
    links: Callable[[Any], Iterable[str | None]] = lambda parse: ()
