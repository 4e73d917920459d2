"""Threads in the pipeline."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from grammar_parsers.formats.threads.writing import Line, as_line, links_of
from grammar_parsers.metrics.thread_scores import score_threads
from grammar_parsers.pipeline.kinds.kind import Kind
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.parallel.workers import map_in_order
from grammar_parsers.report.score_tables import thread_table
from grammar_parsers.structures.thread import Thread, ThreadParse
from grammar_parsers.threads.baselines import BASELINES, BaselineParser


def _parse(options: Options, first: Thread, threads: Iterable[Thread]) -> Iterator[Any]:
    parse: Callable[[Thread], Any]
    if options.baseline:
        parse = BaselineParser(options.baseline, options.seed).parse
    elif options.is_packaged:
        from grammar_parsers.threads.anchored import parsing, storage

        parse = partial(
            parsing.parse_thread,
            storage.packaged("threads"),
            projective=options.formalism == "pcfg",
            nbest=options.nbest,
            exact=options.exact,
            with_alternatives=options.with_alternatives,
        )
    else:
        parser = options.parser_for("threads")
        parser.set_params(formalism=options.formalism or parser.formalism)
        parse = partial(parser.parse, nbest=options.nbest)
    return map_in_order(partial(_line, parse) if options.as_lines else parse, threads, options.jobs)


def _line(parse: Callable[[Thread], ThreadParse], thread: Thread) -> Line:
    return as_line(parse(thread))


def _score(gold: Iterable[Thread], predicted: Iterable[Any], options: Options) -> dict[str, Any]:
    return score_threads(gold, map(as_written, predicted))


def as_written(item: Any) -> Any:
    """A parse as the thread that is read back from its JSON."""
    if not isinstance(item, ThreadParse):
        return item
    results = {"tree": str(item.tree), "logprob": item.logprob, "fallback": item.fallback}
    return replace(item.thread, extra={**item.thread.extra, **results})


KIND = Kind(
    name="threads",
    noun="thread",
    types=(Thread, ThreadParse, Line),
    formalisms=("plcfrs", "pcfg"),
    baselines=tuple(BASELINES),
    options=("embeddings", "nbest"),
    sample="threads",
    parse=_parse,
    parameters=lambda options: options.given("formalism", "preset", "embeddings"),
    score=_score,
    table=thread_table,
    is_parsed=lambda thread: thread.posts[0].link == "start",
    link_noun="link",
    links=links_of,
)
