"""Threads at the command line."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

from grammar_parsers.cli.choice import Choice
from grammar_parsers.cli.destination import Destination
from grammar_parsers.cli.kinds.kind import PICTURES, Kind, given
from grammar_parsers.cli.workers import map_in_order
from grammar_parsers.formats.threads.jsonl import format_thread
from grammar_parsers.metrics.thread_scores import score_threads
from grammar_parsers.report.score_tables import thread_table
from grammar_parsers.report.terminal.threads import draw_thread
from grammar_parsers.structures.thread import Thread, ThreadParse
from grammar_parsers.threads.baselines import BASELINES, BaselineParser


class _Line(NamedTuple):
    """A parse as its line of JSON, with what the summary counts. It costs a fraction as much to
    send back from a worker."""

    text: str
    links: list[str | None]
    logprob: float | None
    exact: bool
    fallback: bool


def _parse(choice: Choice, first: Thread, threads: Iterable[Thread]) -> Iterator[Any]:
    parse: Callable[[Thread], Any]
    if choice.baseline:
        parse = BaselineParser(choice.baseline, choice.seed).parse
    elif choice.is_packaged:
        from grammar_parsers.threads.anchored import parsing, storage

        parse = partial(
            parsing.parse_thread,
            storage.packaged("threads"),
            projective=choice.formalism == "pcfg",
            nbest=choice.nbest,
            exact=choice.exact,
        )
    else:
        parser = choice.parser_for("threads")
        parser.set_params(formalism=choice.formalism or parser.formalism)
        parse = partial(parser.parse, nbest=choice.nbest)
    return map_in_order(partial(_line, parse) if choice.as_lines else parse, threads, choice.jobs)


def _line(parse: Callable[[Thread], ThreadParse], thread: Thread) -> _Line:
    return as_line(parse(thread))


def as_line(found: ThreadParse) -> _Line:
    return _Line(format_thread(found), _links(found), found.logprob, found.exact, found.fallback)


def _links(parse: ThreadParse | _Line) -> list[str | None]:
    return parse.links if isinstance(parse, _Line) else [post.link for post in parse.thread.posts]


def _write(to: Destination, items: Iterable[Thread | ThreadParse | _Line]) -> Iterator[str]:
    to.format = to.format or "jsonl"
    for item in items:
        if isinstance(item, _Line):
            yield item.text
        elif to.format == "tree":
            yield from (line + "\n" for line in draw_thread(item, to.width, to.colour))
        else:
            yield format_thread(item)


KIND = Kind(
    name="threads",
    noun="thread",
    types=(Thread, ThreadParse, _Line),
    formalisms=("plcfrs", "pcfg"),
    baselines=tuple(BASELINES),
    options=("embeddings", "nbest"),
    sample="threads",
    parse=_parse,
    parameters=lambda options: given(options, "formalism", "preset", "embeddings"),
    score=lambda gold, predicted, options: score_threads(gold, predicted),
    table=thread_table,
    formats=("jsonl", "tree", "csv", "tsv", "convokit", *PICTURES),
    is_parsed=lambda thread: thread.posts[0].link == "start",
    write=_write,
    link_noun="link",
    links=_links,
)
