"""JSON records, streamed: one a line, indented, or the items of arrays, in any mixture."""

import re
from collections.abc import Iterator
from typing import Any

from grammar_parsers.formats.files.json import deep
from grammar_parsers.formats.files.json.stream import JsonStream
from grammar_parsers.formats.files.source import Source

# Twitter's archive makes scripts of its JSON.
ASSIGNMENT = re.compile(r"\s*window\.YTD\.[\w.]{1,100} ?=")


def read_records(source: Source, in_parts: bool = False) -> Iterator[tuple[str, Any]]:
    """Each record, after the place where it stands. A broken one goes to `Reading.skip`.

    `in_parts` is for records whose lists still make sense when an item is left out.
    """
    # Strict, or a line that is cut inside a string would swallow the start of the next.
    stream = JsonStream.of(source, strict=True)
    stream.pass_over(ASSIGNMENT)
    while mark := stream.peek():
        if mark != "[":
            place = stream.place
            for record in stream.record(in_parts):
                yield place, record
            continue
        line = stream.line
        for number, _ in enumerate(stream.elements(), 1):
            for record in stream.record():
                yield f"{source.name}, record {number} of the array on line {line}", record


def with_keys(record: Any, *keys: str) -> Any:
    """The record, with these keys in lower case however it spells them."""
    if isinstance(record, dict) and (missing := [key for key in keys if key not in record]):
        for spelt in list(record):
            if (key := spelt.strip().lower()) in missing and key not in record:
                record[key] = record.pop(spelt)
    return record


def format_record(record: Any) -> str:
    line = deep.encode(record)
    # Some readers of lines also break at these.
    for separator in "\x85\u2028\u2029":
        line = line.replace(separator, f"\\u{ord(separator):04x}")
    return line + "\n"
