"""Finds an input's format from its content, and streams its records."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from itertools import chain, groupby
from pathlib import Path
from typing import Any, Literal

from grammar_parsers.formats.dialogues import glozz
from grammar_parsers.formats.documents import sidecars
from grammar_parsers.formats.documents.texts import word
from grammar_parsers.formats.files.archives import is_zip, open_archive, saved_zip
from grammar_parsers.formats.files.output import format_suffix
from grammar_parsers.formats.files.source import Reading, Source, open_source
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.format import Format
from grammar_parsers.formats.in_memory import dicts_source, file_source
from grammar_parsers.formats.recognition import (
    TEXT_SUFFIXES,
    Setting,
    as_wanted,
    format_of,
    recognised,
)
from grammar_parsers.formats.table import INPUTS
from grammar_parsers.formats.threads.chats import irc, media
from grammar_parsers.formats.threads.tables import frames
from grammar_parsers.structures.errors import InputError, warn

_OFFICE_PARTS = {"[Content_Types].xml", "mimetype"}
# A file or a path, with its format.
Part = tuple[Format, Source | Path]


def read(
    path: Any,
    format: str | None = None,
    *,
    encoding: str | None = None,
    ignore_links: bool = False,
    plain_text: str | None = None,
    columns: Mapping[str, str] | None = None,
    dates: Literal["dmy", "mdy", "ymd"] | None = None,
    skip_bad: bool = False,
    tally: Tally | None = None,
) -> Iterator[Any]:
    """Stream the threads, chat logs, dialogues, documents or sentences of an input.

    Parameters
    ----------
    path : path, open file, DataFrame, or list
        A file, a folder, a zip, or "-" for standard input. A list holds several of those, whose
        threads may run across files, or dicts such as a JSON file would hold.
    format : str, optional
        One of the names that `grammar-parsers formats` lists. By default the content tells.
    encoding : str, optional
        The encoding, if it is not guessed right.
    ignore_links : bool
        Neither check nor keep the links that the input records.
    plain_text : str, optional
        The format of a file that is not JSON, XML or a treebank.
    columns : dict, optional
        A table's columns by the field that each holds, as in `{"text": "Body"}`.
    dates : {"dmy", "mdy", "ymd"}, optional
        How to read 03/04/2025.
    skip_bad : bool
        Skip and count the records that cannot be read, in place of stopping at the first.
    tally : Tally, optional
        Counts what was read, repaired and skipped. Without one, a warning at the end says what was
        repaired or skipped.

    Returns
    -------
    iterator of Thread, ChatLog, Dialogue, Document or Sentence

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> next(gp.read(gp.sample_path("thread"))).title
    'No sound after the update'
    >>> posts = [{"author": "Ann", "text": "Tea?"}, {"author": "Bo", "text": "Yes, please."}]
    >>> [len(thread.posts) for thread in gp.read(posts)]
    [2]
    """
    reading = Reading(format, encoding, columns or {}, dates, tally or Tally(), skip_bad=skip_bad)
    yield from read_with(path, reading, ignore_links, plain_text)
    if tally is None:
        warn_of_repairs(path, reading.tally)


def warn_of_repairs(inputs: Any, tally: Tally) -> None:
    if any(+tally.counts[verb] for verb in ("repaired", "skipped")):
        first = inputs[0] if isinstance(inputs, list | tuple) else inputs
        name = "the frame" if frames.is_frame(first) else "the input"
        warn(
            f"{first if isinstance(first, str | os.PathLike) else name}: {' '.join(tally.lines())}"
        )


def is_one_input(value: Any) -> bool:
    is_named = isinstance(value, str | bytes | os.PathLike | Mapping)
    return is_named or frames.is_frame(value) or hasattr(value, "read")


def read_with(
    inputs: Any, reading: Reading, ignore_links: bool, plain_text: str | None
) -> Iterator[Any]:
    for name in (reading.format, plain_text):
        if name is not None and name not in INPUTS:
            raise InputError(f'"{name}" is not an input format. Use one of: {", ".join(INPUTS)}.')
    if reading.dates not in (None, "dmy", "mdy", "ymd"):
        raise ValueError(f'dates must be "dmy", "mdy" or "ymd", not {reading.dates!r}.')
    if not isinstance(reading.columns, Mapping):
        raise TypeError('columns must be a dict, such as {"text": "Body"}.')
    if frames.is_frame(inputs):
        yield from frames.read_frame(inputs, reading, ignore_links)
        return
    given = [inputs] if is_one_input(inputs) or not isinstance(inputs, Iterable) else inputs
    has_integer_ids = isinstance(given, list | tuple) and all(
        isinstance(one, Mapping) and "text" in one and type(one.get("id")) is int for one in given
    )
    names: list[str] = []
    is_empty = True
    for record in records_of(_parts(given, names, reading, plain_text), reading, ignore_links):
        is_empty = False
        yield frames.with_integers(record, {"id"}) if has_integer_ids else record
    if is_empty and names:
        raise empty(names[0])


def records_of(parts: Iterable[Part], reading: Reading, ignore_links: bool) -> Iterator[Any]:
    for _, run in groupby(parts, _reader_of):
        yield from _records(run, reading, ignore_links)


def _parts(
    inputs: Iterable[Any], names: list[str], reading: Reading, plain_text: str | None
) -> Iterator[Part]:
    """A file is open until the next part is taken. The inputs' `names` are noted on the way."""
    for are_dicts, run in groupby(inputs, lambda one: isinstance(one, Mapping)):
        for one in [run] if are_dicts else run:
            if isinstance(one, str | os.PathLike):
                names.append(os.fspath(one))
                yield from parts_at(names[-1], reading, plain_text)
                continue
            with (dicts_source if are_dicts else file_source)(one, reading) as source:
                names.append(source.name)
                yield from parts_in(source, plain_text)


def parts_in(source: Source, plain_text: str | None) -> Iterator[Part]:
    if source.zipped:
        yield from _unzipped(source, plain_text)
    elif format := format_of(source, Setting(plain_text)):
        yield format, source


def _reader_of(part: Part) -> Any:
    format, source = part
    return (format.read_files or format.read) if isinstance(source, Source) else format.read_path


def _records(parts: Iterator[Part], reading: Reading, ignore_links: bool) -> Iterator[Any]:
    for format, source in parts:
        read = _reader_of((format, source))
        if not isinstance(source, Source):
            yield from read(source, reading, ignore_links)
        elif format.read_files:
            yield from read(chain([source], (later for _, later in parts)), ignore_links)
        elif not source.is_one_of_several:
            yield from read(source, ignore_links)
        else:
            try:
                yield from read(source, ignore_links)
            except InputError as error:
                reading.skip(error, "files")


def parts_at(name: str, reading: Reading, plain_text: str | None) -> Iterator[Part]:
    wholes, files = contents(name, reading.format)
    for whole, path in wholes:
        yield whole if reading.format else as_wanted(whole, reading.wanted, plain_text), path
    is_empty = not wholes
    if os.path.isdir(name):
        for part in members(files, open_source, reading, plain_text, bool(wholes)):
            is_empty = False
            yield part
        if is_empty:
            raise InputError(f"{name}: nothing in this folder can be read. Name a file to see why.")
        return
    for file in files:
        with open_source(file, reading, plain_text) as source:
            is_empty = not source.head.strip()
            yield from parts_in(source, plain_text)
    if is_empty:
        raise empty(name)


def any_holds_records(names: list[Any], open_one: Any, reading: Reading) -> bool:
    """Beside such a file, prose is a note or an attachment."""

    def holds_records(name: Any) -> bool:
        with suppress(InputError), open_one(name, reading) as source:
            format = recognised(source, Setting(None, in_folder=True))
            return bool(format and not format.is_prose)
        return False

    others = (name for name in names if format_suffix(name) not in TEXT_SUFFIXES)
    return not reading.format and any(map(holds_records, others))


def members(
    names: list[Any], open_one: Any, reading: Reading, plain_text: str | None, has_records: bool
) -> Iterator[Part]:
    """The files of a folder or a zip. One that is skipped has no bearing on the others."""
    has_records = has_records or any_holds_records(names, open_one, reading)
    for name in names:
        with ExitStack() as stack:
            try:
                source = stack.enter_context(open_one(name, reading))
            except InputError as error:
                reading.skip(error, "files")
                continue
            source.is_one_of_several = True
            if format := format_of(source, Setting(plain_text, True, has_records)):
                yield format, source


def _unzipped(source: Source, plain_text: str | None) -> Iterator[Part]:
    """A zip that is no one export is read as a folder is."""
    reading = source.reading
    with ExitStack() as stack:
        path = source.path
        if not (path and path.is_file() and is_zip(path)):
            path = stack.enter_context(saved_zip(source.zipped, source.name))
            if wholes := contents(str(path), reading.format)[0]:
                yield wholes[0][0], path
                return
        archive = stack.enter_context(open_archive(path))
        if word.is_word_file(archive.names):
            with open_source(path, reading) as saved:
                saved.name, saved.is_one_of_several = source.name, source.is_one_of_several
                yield INPUTS["docx"], saved
            return
        if _OFFICE_PARTS.intersection(map(str, archive.names)):
            raise InputError(f"{source.name}: this is an office document. Save it as text or CSV.")
        if "model.json" in map(str, archive.names):
            raise InputError(f"{source.name}: this is a model. Name it with -m, and then an input.")
        if len(archive.names) != 1:
            names = media.without_media(archive, reading)
            yield from members(names, archive.open, reading, plain_text, False)
            return
        with archive.open(archive.names[0], reading) as member:
            if format := format_of(member, Setting(plain_text)):
                yield format, member


def empty(name: str) -> InputError:
    shown = "standard input" if name == "-" else name
    return InputError(
        f"{shown}: it is empty, with nothing to read. Check that it is the one meant."
    )


def contents(name: str, format: str | None) -> tuple[list[Part], list[str]]:
    """The exports at or under this path that are read whole, and the other files."""
    tried = [one for name, one in INPUTS.items() if format in (None, name)]
    wholes: list[Part] = []
    files, top = [], Path(name)
    waiting = [top] if name != "-" and (top.is_dir() or top.is_file()) else []
    while waiting:
        path = waiting.pop()
        if found := next((one for one in tried if one.recognises_path(path)), None):
            wholes.append((found, path))
        elif path != top and media.is_media_folder(path):
            wholes.append((media.FOLDER, path))
        elif path.is_dir() and (path == top or not path.is_symlink()):
            waiting += sorted((p for p in path.iterdir() if p.name[0] != "."), reverse=True)
        elif path.is_file() and not irc.is_annotation(path.name):
            files.append(path)
    if name == "-" or not top.is_dir():
        return wholes, [] if wholes else [name]
    return wholes, list(map(str, glozz.one_version_each(sidecars.one_file_each(files), top)))
