"""Spreads one file of threads over processes as blocks of bytes, which the workers read. The
command then has too little to do to compete with them."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.reading import empty, parts_at
from grammar_parsers.formats.threads.jsonl import read_threads
from grammar_parsers.pipeline.inputs import plain_text_for, reading_for, to_parse
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.parallel.blocks import (
    EntangledError,
    block_source,
    blocks,
    can_cut,
    check_alone,
    line_count,
)
from grammar_parsers.pipeline.parallel.workers import kept_warnings, map_in_order
from grammar_parsers.pipeline.parsing import parse

BLOCK_BYTES = 2**17


def parse_inputs(inputs: Sequence[str], reading: Reading, options: Options) -> Iterator[Any]:
    """What `parse` gives for the records of the inputs."""
    is_spread = options.jobs > 1 and options.as_lines and len(inputs) == 1
    if is_spread and _is_plain_threads(inputs[0], reading_for(reading, options), options):
        yield from _in_blocks(inputs[0], reading, options)
    else:
        yield from parse(to_parse(inputs, reading, options), options)


def _is_plain_threads(name: str, reading: Reading, options: Options) -> bool:
    if name == "-" or not os.path.isfile(name) or os.path.getsize(name) < 8 * BLOCK_BYTES:
        return False
    with kept_warnings(), open(name, "rb") as file:
        for format, source in parts_at(
            name, replace(reading, tally=Tally()), plain_text_for(options)
        ):
            is_plain = format.name == "jsonl" and file.read(1) == b"{"
            return is_plain and can_cut(format, source)  # type: ignore[arg-type]
    return False


def _in_blocks(name: str, reading: Reading, options: Options) -> Iterator[Any]:
    """From the first block that depends on others, the command reads the rest itself."""
    offset, line = 0, 1

    def numbered() -> Iterator[tuple[int, bytes]]:
        nonlocal offset, line
        with suppress(EntangledError):
            for block in blocks(file, BLOCK_BYTES):
                check_alone(block, "jsonl", reading)
                yield line, block
                offset, line = offset + len(block), line + line_count(block)

    work = partial(_parse_block, name, reading, replace(options, jobs=1))
    with open(name, "rb") as file:
        with closing(map_in_order(work, numbered(), options.jobs, 1)) as done:
            for results, tally in done:
                reading.tally.add(tally)
                yield from results
        file.seek(offset)
        rest = block_source(file, name, line, "jsonl", reading)
        yield from parse(read_threads(rest, options.ignore_links), options)
    if not reading.tally.counts["read"]["threads"]:
        raise empty(name)


def _parse_block(
    name: str, reading: Reading, options: Options, block: tuple[int, bytes]
) -> tuple[list[Any], Tally]:
    source = block_source(block[1], name, block[0], "jsonl", replace(reading, tally=Tally()))
    return list(parse(read_threads(source, options.ignore_links), options)), source.tally
