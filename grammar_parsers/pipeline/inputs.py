"""From whatever a user passes to records, of the kind that a parser takes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.reading import is_one_input, read_with
from grammar_parsers.formats.threads.chats.logs import as_logs
from grammar_parsers.pipeline.kinds import KINDS, check_options, kind_of, kinds_for
from grammar_parsers.pipeline.kinds.kind import Kind
from grammar_parsers.pipeline.kinds.sentences import in_sentences
from grammar_parsers.pipeline.options import Options
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.records import Parse, Record, record_of


def items_of(
    inputs: Any,
    reading: Reading,
    ignore_links: bool = False,
    plain_text: str | None = None,
    parser: Any = None,
) -> Iterator[Any]:
    """The records or parses that are given, or else the records that are read from the inputs.
    Where sentences are wanted, documents are parted into those that `parser` takes."""
    items = _items(inputs, reading, ignore_links, plain_text)
    return in_sentences(items, parser) if reading.wanted == "sentences" else items


def _items(
    inputs: Any, reading: Reading, ignore_links: bool, plain_text: str | None
) -> Iterator[Any]:
    if isinstance(inputs, Record | Parse):
        inputs = [inputs]
    if isinstance(inputs, Iterable) and not is_one_input(inputs):
        first = list(islice(rest := iter(inputs), 1))
        inputs = chain(first, rest) if rest is inputs else inputs
        if all(isinstance(item, Record | Parse) for item in first):
            return map(_without_links, map(record_of, inputs)) if ignore_links else inputs
    return read_with(inputs, reading, ignore_links, plain_text)


def _without_links(record: Any) -> Any:
    if isinstance(record, ChatLog):
        return replace(record, links={})
    return record.without_links() if hasattr(record, "without_links") else record


def to_parse(inputs: Any, reading: Reading, options: Options) -> Iterator[Any]:
    reading, plain_text = reading_for(reading, options), plain_text_for(options)
    items = items_of(inputs, reading, options.ignore_links, plain_text, options.parser)
    return map(record_of, items)


def reading_for(reading: Reading, options: Options) -> Reading:
    """Sentences are wanted if the parser is for them, or if only the output tells the kind."""
    if options.parser and options.parser.kind == "sentences":
        return replace(reading, wanted="sentences")
    is_ruled_out = options.parser or KINDS["sentences"] not in kinds_for(options)
    return (
        replace(reading, wanted=None) if is_ruled_out and reading.wanted == "sentences" else reading
    )


def plain_text_for(options: Options) -> str | None:
    """Plain text is read as what the parser parses."""
    if getattr(options.parser, "tokenise", False):
        return "text"
    suited = [KINDS[options.parser.kind]] if options.parser else kinds_for(options)
    return suited[0].plain_text if len(suited) == 1 else None


def with_logs(records: Iterable[Any], options: Options) -> Iterator[Any]:
    """Threads that are parts of a chat log become that log, unless threads are asked for."""
    if options.parser is not None:
        return as_logs(records, marked=True) if options.parser.kind == "chat" else iter(records)
    wants_threads = KINDS["chat"] not in kinds_for(options) or options.given("exact", "preset")
    return iter(records) if wants_threads else as_logs(records)


def of_kind(kind: Kind, items: Iterable[Any]) -> Iterator[Any]:
    for item in items:
        if kind_of(item) is not kind:
            raise InputError(
                f"{record_of(item).place}: this is {kind_of(item).name}, and the other input is"
                f" {kind.name}. Name one kind of input at a time."
            )
        yield item


def peek(items: Iterable[Any]) -> tuple[Any, Iterator[Any]]:
    """The first item, and all of them."""
    rest = iter(items)
    if (first := next(rest, None)) is None:
        raise InputError("there are no records. An iterator gives them only once: make it a list.")
    return first, chain([first], rest)


def of_one_kind(items: Iterable[Any], options: Options) -> tuple[Kind, Iterator[Any]]:
    """The kind of the first item, which must suit the options, and all the items."""
    first, items = peek(items)
    check(kind := kind_of(first), first, options)
    return kind, of_kind(kind, items)


def check(kind: Kind, item: Any, options: Options) -> None:
    if options.parser and options.parser.kind != kind.name:
        raise InputError(
            f"{record_of(item).place}: the model is for {options.parser.kind}, and this is"
            f" {kind.name}. Use a model for this kind of input, or name the format with --from."
        )
    check_options(kind, options)
