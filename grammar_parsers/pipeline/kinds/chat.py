"""Chat logs in the pipeline. They come out as threads."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from grammar_parsers.converters.chat import recorded_threads
from grammar_parsers.formats.threads.writing import as_line
from grammar_parsers.pipeline.kinds.kind import Kind, say
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.parallel.log_workers import map_logs
from grammar_parsers.report.score_tables import chat_table
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import UsageError
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.thread import ThreadParse


def _parse(options: Options, first: ChatLog, logs: Iterable[ChatLog]) -> Iterator[Any]:
    if options.exact:
        raise UsageError(f"{first.place} is a chat log, and --exact is not for those.")
    say(f"Reading {first.place} as a chat log.")
    from grammar_parsers.threads.anchored import chat_parsing, storage

    model = storage.packaged("chat") if options.is_packaged else options.parser_for("chat").model_
    parse = partial(chat_parsing.parse_log, model, with_alternatives=options.with_alternatives)
    return map_logs(partial(_lines, parse) if options.as_lines else parse, logs, options.jobs)


def _lines(parse: Callable[[ChatLog], Iterator[ThreadParse]], log: ChatLog) -> Iterator[Any]:
    return map(as_line, parse(log))


def _parameters(options: Options) -> dict[str, Any]:
    if options.preset:
        raise UsageError("a chat log has no preset.")
    return options.given("embeddings")


def _score(gold: Iterable[ChatLog], predicted: Iterable[Any], options: Options) -> dict[str, Any]:
    from grammar_parsers.metrics.disentanglement import score_logs

    return score_logs(gold, map(record_of, predicted))


KIND = Kind(
    name="chat",
    noun="log",
    types=(ChatLog,),
    formalisms=("plcfrs",),
    options=("embeddings",),
    plain_text="chat",
    parse=_parse,
    parameters=_parameters,
    score=_score,
    table=chat_table,
    parsed_as="threads",
    convert=lambda log, options: recorded_threads(log),
)
