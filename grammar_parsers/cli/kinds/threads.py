"""Threads at the command line."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from grammar_parsers.cli.choice import Choice
from grammar_parsers.cli.destination import Destination
from grammar_parsers.cli.kinds.kind import PICTURES, Kind, given
from grammar_parsers.cli.workers import map_in_order
from grammar_parsers.formats.thread_jsonl import format_thread
from grammar_parsers.metrics.thread_scores import score_threads
from grammar_parsers.report.score_tables import thread_table
from grammar_parsers.report.terminal import draw_thread
from grammar_parsers.structures.thread import Thread, ThreadParse
from grammar_parsers.threads.baselines import BASELINES, BaselineParser


def _parse(choice: Choice, first: Thread, threads: Iterable[Thread]) -> Iterator[Any]:
    if choice.baseline:
        baseline = BaselineParser(choice.baseline, choice.seed)
        return map_in_order(baseline.parse, threads, choice.jobs)
    parser = choice.parser_for("threads")
    parser.set_params(formalism=choice.formalism or parser.formalism)
    return map_in_order(partial(parser.parse, nbest=choice.nbest), threads, choice.jobs)


def _write(to: Destination, items: Iterable[Thread | ThreadParse]) -> Iterator[str]:
    to.format = to.format or "jsonl"
    for item in items:
        if to.format == "tree":
            yield from (line + "\n" for line in draw_thread(item, to.width, to.colour))
        else:
            yield format_thread(item)


KIND = Kind(
    name="threads",
    noun="thread",
    types=(Thread, ThreadParse),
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
    links=lambda parse: (post.link for post in parse.thread.posts),
)
