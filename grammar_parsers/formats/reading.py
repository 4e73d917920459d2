"""Finds an input's format from its content, and streams its records."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from grammar_parsers.formats.dialogues import glozz, stac, transcript
from grammar_parsers.formats.documents import (
    conllu,
    dis,
    jsonl,
    markdown,
    prose,
    rs3,
    rsd,
    sidecars,
)
from grammar_parsers.formats.files.archives import is_zip, open_archive, saved_zip
from grammar_parsers.formats.files.output import format_suffix
from grammar_parsers.formats.files.source import Reading, Source, open_source
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.reader import Bundle, Pool, Reader, never
from grammar_parsers.formats.threads import chats, forums, tables
from grammar_parsers.formats.threads import jsonl as thread_jsonl
from grammar_parsers.formats.threads.chats import irc
from grammar_parsers.formats.threads.tables import frames
from grammar_parsers.formats.treebanks import brackets, export, sentence_lines, treebank_xml
from grammar_parsers.structures.errors import InputError, warn

if TYPE_CHECKING:
    from pandas import DataFrame

# In the order in which they are tried.
READERS: dict[str, Reader | Pool] = {
    **forums.READERS,
    **chats.READERS,
    **tables.READERS,
    "sentences": Reader(
        sentence_lines.looks_like_json_sentences, sentence_lines.read_json_sentences
    ),
    "documents": Reader(jsonl.looks_like_documents, jsonl.read_documents),
    "stac": Reader(stac.looks_like_dialogues, stac.read_dialogues),
    "jsonl": Reader(thread_jsonl.looks_like_threads, thread_jsonl.read_threads),
    "glozz": Reader(glozz.looks_like_glozz, glozz.read_glozz),
    "rs3": Reader(rs3.looks_like_rs3, sidecars.with_sidecars(rs3.read_rs3)),
    "dis": Reader(dis.looks_like_dis, sidecars.with_sidecars(dis.read_dis)),
    "rsd": Reader(rsd.looks_like_rsd, sidecars.with_sidecars(rsd.read_rsd)),
    "conllu": Reader(conllu.looks_like_conllu, conllu.read_conllu),
    "alpino": Reader(treebank_xml.looks_like_alpino, treebank_xml.read_alpino),
    "tiger": Reader(treebank_xml.looks_like_tiger, treebank_xml.read_tiger),
    "export": Reader(export.looks_like_export, export.read_export),
    "brackets": Reader(brackets.looks_like_brackets, brackets.read_brackets),
    "discbrackets": Reader(never, brackets.read_brackets),
    "transcript": Reader(transcript.looks_like_transcript, transcript.read_transcript, True),
    "irc": Reader(irc.looks_like_log, irc.read_log, True),
    "text": Reader(never, prose.read_text),
    "markdown": Reader(never, markdown.read_markdown),
    "units": Reader(never, sidecars.with_sidecars(prose.read_units)),
    "tokens": Reader(never, sentence_lines.read_tokens),
    "tagged": Reader(never, sentence_lines.read_tagged),
}
BUNDLES = {**forums.BUNDLES, **chats.BUNDLES, **tables.BUNDLES}
FORMATS = list({**READERS, **BUNDLES})
_TEXT_SUFFIXES = (".txt", ".text", ".tok", "", *markdown.SUFFIXES)
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype"}
_DOCUMENT_SUFFIXES = {
    ".rs3": "rs3", ".rs4": "rs3", ".dis": "dis", ".rsd": "rsd", ".conllu": "conllu",
    ".edus": "units",
}  # fmt: skip


def read(
    path: "str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | DataFrame",
    format: str | None = None,
    *,
    encoding: str | None = None,
    ignore_links: bool = False,
    plain_text: str | None = None,
    columns: Mapping[str, str] | None = None,
    dates: Literal["dmy", "mdy", "ymd"] | None = None,
    tally: Tally | None = None,
) -> Iterator[Any]:
    """Stream the records of a file, of the files under a folder, of standard input ("-"), of
    several of those, or of a DataFrame.

    With `ignore_links`, the links in the input are neither checked nor kept. `plain_text`
    names the format of a file that is not JSON, XML or a treebank. `columns` maps a post's fields
    to a table's columns, and `dates` settles 03/04/2025. `tally` counts what was read, repaired and
    skipped. Without one, a warning at the end says what was repaired or skipped.
    """
    reading = Reading(format, encoding, columns or {}, dates, tally or Tally())
    if frames.is_frame(path):
        names = ["the frame"]
        yield from frames.read_frame(path, reading, ignore_links)
    else:
        names = [os.fspath(p) for p in ([path] if isinstance(path, str | os.PathLike) else path)]
        yield from read_with(names, reading, ignore_links, plain_text)
    if tally is None and any(+reading.tally.counts[verb] for verb in ("repaired", "skipped")):
        warn(f"{names[0]}: {' '.join(reading.tally.lines())}")


def read_with(
    names: Sequence[str], reading: Reading, ignore_links: bool, plain_text: str | None
) -> Iterator[Any]:
    if reading.format is not None and reading.format not in FORMATS:
        raise InputError(
            f'"{reading.format}" is not an input format. Use one of: {", ".join(FORMATS)}.'
        )
    opened = (one for name in names for one in _opened(name, reading, plain_text))
    is_empty = True
    for reader, run in groupby(opened, itemgetter(0)):
        for record in _records(reader, (source for _, source in run), reading, ignore_links):
            is_empty = False
            yield record
    if is_empty and names:
        raise _empty(names[0])


def _records(
    reader: Reader | Pool | Bundle, inputs: Iterator[Any], reading: Reading, ignore_links: bool
) -> Iterator[Any]:
    if isinstance(reader, Pool):
        yield from reader.read(inputs, ignore_links)
    elif isinstance(reader, Bundle):
        for path in inputs:
            yield from reader.read(path, reading, ignore_links)
    else:
        for source in inputs:
            yield from reader.read(source, ignore_links)


def _opened(
    name: str, reading: Reading, plain_text: str | None
) -> Iterator[tuple[Reader | Pool | Bundle, Source | Path]]:
    """Each part of an input with what reads it. A file is open until the next part is taken."""
    in_folder = os.path.isdir(name)
    bundles, files = _contents(name, reading.format)
    yield from ((bundle, path) for path, bundle in bundles)
    # Beside a corpus, a text is a note about it.
    has_texts = not bundles and all(format_suffix(file) in _TEXT_SUFFIXES for file in files)
    is_empty = not bundles
    for file in files:
        with open_source(file, reading) as source:
            if source.zipped and not in_folder:
                is_empty = False
                yield from _unzipped(source, plain_text)
            elif reader := _reader(source, in_folder, plain_text, has_texts or not in_folder):
                is_empty = is_empty and not source.head.strip()
                yield reader, source
    if is_empty:
        raise _empty(name)


def _unzipped(
    source: Source, plain_text: str | None
) -> Iterator[tuple[Reader | Pool | Bundle, Source | Path]]:
    """A zip that is no bundle is read as a folder is."""
    reading = source.reading
    with ExitStack() as stack:
        path = source.path
        if not (path and path.is_file() and is_zip(path)):
            path = stack.enter_context(saved_zip(source.zipped, source.name))
            if bundles := _contents(str(path), reading.format)[0]:
                yield bundles[0][1], path
                return
        archive = stack.enter_context(open_archive(path))
        if _OFFICE_PARTS.intersection(map(str, archive.names)):
            raise InputError(f"{source.name}: this is an office document. Save it as text or CSV.")
        has_texts = all(format_suffix(name.name) in _TEXT_SUFFIXES for name in archive.names)
        for name in archive.names:
            with archive.open(name, reading) as member:
                if reader := _reader(member, len(archive.names) > 1, plain_text, has_texts):
                    yield reader, member


def _reader(
    source: Source, in_folder: bool, plain_text: str | None, has_texts: bool
) -> Reader | Pool | None:
    if not (format := source.reading.format):
        return _recognise(source, in_folder, plain_text, has_texts)
    if format not in READERS:
        raise InputError(f"{source.name}: this is not {format}. Leave out --from.")
    return READERS[format]


def _empty(name: str) -> InputError:
    shown = "standard input" if name == "-" else name
    return InputError(
        f"{shown}: it is empty, with nothing to read. Check that it is the one meant."
    )


def _contents(name: str, format: str | None) -> tuple[list[tuple[Path, Bundle]], list[str]]:
    """The bundles at or under this path, and the other files."""
    tried = [bundle for key, bundle in BUNDLES.items() if format in (None, key)]
    bundles, files, top = [], [], Path(name)
    waiting = [top] if name != "-" and (top.is_dir() or top.is_file()) else []
    while waiting:
        path = waiting.pop()
        if bundle := next((one for one in tried if one.recognises(path)), None):
            bundles.append((path, bundle))
        elif path.is_dir() and (path == top or not path.is_symlink()):
            waiting += sorted((p for p in path.iterdir() if p.name[0] != "."), reverse=True)
        elif path.is_file() and not irc.is_annotation(path.name):
            files.append(path)
    if name == "-" or not top.is_dir():
        return bundles, [] if bundles else [name]
    return bundles, list(map(str, glozz.one_version_each(sidecars.one_file_each(files), top)))


def _recognise(
    source: Source, in_folder: bool, plain_text: str | None, has_texts: bool
) -> Reader | Pool | None:
    if source.zipped and not in_folder:
        raise InputError(f"{source.name}: this is a zip or a workbook. Extract it, and name it.")
    if irc.is_annotation(source.name):
        return READERS["irc"]
    if source.path and glozz.is_text(source.path):
        return READERS["glozz"]
    suffix = format_suffix(source.name)
    if suffix in _DOCUMENT_SUFFIXES and source.head.strip():
        return READERS[_DOCUMENT_SUFFIXES[suffix]]
    for reader in READERS.values():
        if reader.recognises(source.head) and not (plain_text and reader.is_plain):
            return reader
    if suffix in (".eml", ".mbox") and source.head.strip() and not in_folder:
        return READERS["mbox"]
    # A table whose column names are all strange shows nothing of its kind.
    is_called_table = source.reading.columns or (suffix in (".csv", ".tsv") and not in_folder)
    if is_called_table and source.head.strip():
        return READERS["csv"]
    if plain_text not in (None, "text"):
        return READERS[plain_text]
    is_named_text = suffix in _TEXT_SUFFIXES and has_texts
    if is_named_text and suffix in markdown.SUFFIXES:
        return READERS["markdown"]
    if (is_named_text or (plain_text and not in_folder)) and prose.looks_like_prose(source.head):
        return READERS["markdown" if markdown.looks_like_markdown(source.head) else "text"]
    if in_folder:
        warn(f"{source.name}: skipped, because it is empty or in no known format.")
    elif source.head.strip():
        line = source.head[: -len(source.head.lstrip())].count("\n") + 1
        raise InputError(
            f"{source.place(line)}: this is in no known format. Mend it, or name its format with"
            f" --from ({', '.join(FORMATS)})."
        )
    return None
