"""Writes threads as JSON Lines, which a worker may have formatted already."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from grammar_parsers.formats.format import Destination
from grammar_parsers.formats.threads.jsonl import format_thread
from grammar_parsers.structures.thread import Thread, ThreadParse


class Line(NamedTuple):
    """A parse as its line of JSON, with what a summary counts. It costs a fraction as much to
    send back from a worker."""

    text: str
    links: list[str | None]
    logprob: float | None
    exact: bool
    fallback: bool


def as_line(parse: ThreadParse) -> Line:
    return Line(format_thread(parse), links_of(parse), parse.logprob, parse.exact, parse.fallback)


def links_of(parse: ThreadParse | Line) -> list[str | None]:
    return parse.links if isinstance(parse, Line) else [post.link for post in parse.thread.posts]


def write_threads(items: Iterable[Thread | ThreadParse | Line], to: Destination) -> Iterator[str]:
    return (item.text if isinstance(item, Line) else format_thread(item) for item in items)
