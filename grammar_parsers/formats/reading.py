"""Finds an input's format from its content, and streams its records."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from grammar_parsers.formats import (
    brackets,
    companions,
    conllu,
    dis,
    document_jsonl,
    export,
    glozz,
    irc,
    markdown,
    prose,
    rs3,
    rsd,
    sentence_lines,
    stac_json,
    thread_jsonl,
    transcript,
    treebank_xml,
)
from grammar_parsers.formats.output import format_suffix
from grammar_parsers.formats.source import Source, open_source
from grammar_parsers.structures.errors import InputError, warn


@dataclass(frozen=True, slots=True)
class Reader:
    """`recognises` sees the first lines. `read` takes the source and whether to ignore links.

    A format that `is_plain` is only a guess at plain text, which the parser in use overrides.
    """

    recognises: Callable[[str], bool]
    read: Callable[[Source, bool], Iterator[Any]]
    is_plain: bool = False


def _never(head: str) -> bool:
    return False


# In the order in which they are tried.
READERS = {
    "sentences": Reader(
        sentence_lines.looks_like_json_sentences, sentence_lines.read_json_sentences
    ),
    "documents": Reader(document_jsonl.looks_like_documents, document_jsonl.read_documents),
    "stac": Reader(stac_json.looks_like_dialogues, stac_json.read_dialogues),
    "jsonl": Reader(thread_jsonl.looks_like_threads, thread_jsonl.read_threads),
    "glozz": Reader(glozz.looks_like_glozz, glozz.read_glozz),
    "rs3": Reader(rs3.looks_like_rs3, companions.accompanied(rs3.read_rs3)),
    "dis": Reader(dis.looks_like_dis, companions.accompanied(dis.read_dis)),
    "rsd": Reader(rsd.looks_like_rsd, companions.accompanied(rsd.read_rsd)),
    "conllu": Reader(conllu.looks_like_conllu, conllu.read_conllu),
    "alpino": Reader(treebank_xml.looks_like_alpino, treebank_xml.read_alpino),
    "tiger": Reader(treebank_xml.looks_like_tiger, treebank_xml.read_tiger),
    "export": Reader(export.looks_like_export, export.read_export),
    "brackets": Reader(brackets.looks_like_brackets, brackets.read_brackets),
    "discbrackets": Reader(_never, brackets.read_brackets),
    "transcript": Reader(transcript.looks_like_transcript, transcript.read_transcript, True),
    "irc": Reader(irc.looks_like_log, irc.read_log, True),
    "text": Reader(_never, prose.read_text),
    "markdown": Reader(_never, markdown.read_markdown),
    "units": Reader(_never, companions.accompanied(prose.read_units)),
    "tokens": Reader(_never, sentence_lines.read_tokens),
    "tagged": Reader(_never, sentence_lines.read_tagged),
}
_TEXT_SUFFIXES = (".txt", ".text", ".tok", "", *markdown.SUFFIXES)
_DOCUMENT_SUFFIXES = {
    ".rs3": "rs3", ".rs4": "rs3", ".dis": "dis", ".rsd": "rsd", ".conllu": "conllu",
    ".edus": "units",
}  # fmt: skip


def read(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    encoding: str | None = None,
    ignore_links: bool = False,
    plain_text: str | None = None,
) -> Iterator[Any]:
    """Stream the records of a file, of the files under a folder, or of standard input ("-").

    With `ignore_links`, the links in the input are neither checked nor kept. `plain_text`
    names the format of a file that is not JSON, XML or a treebank.
    """
    if format is not None and format not in READERS:
        raise InputError(f'"{format}" is not an input format. Use one of: {", ".join(READERS)}.')
    name = os.fspath(path)
    in_folder = os.path.isdir(name)
    is_empty = True
    files = _files_under(Path(name)) if in_folder else [name]
    # Beside a corpus, a text is a note about it.
    has_texts = not in_folder or all(format_suffix(file) in _TEXT_SUFFIXES for file in files)
    for file in files:
        with open_source(file, encoding) as source:
            reader = (
                READERS[format] if format else _recognise(source, in_folder, plain_text, has_texts)
            )
            for record in reader.read(source, ignore_links) if reader else ():
                is_empty = False
                yield record
    if is_empty:
        shown = "standard input" if name == "-" else name
        raise InputError(
            f"{shown}: it is empty, with nothing to read. Check that it is the one meant."
        )


def _files_under(folder: Path) -> list[str]:
    files = [
        file
        for file in sorted(folder.rglob("*"))
        if file.is_file()
        and not irc.is_annotation(file.name)
        and not any(part[0] == "." for part in file.relative_to(folder).parts)
    ]
    return list(map(str, glozz.one_version_each(companions.one_file_each(files), folder)))


def _recognise(
    source: Source, in_folder: bool, plain_text: str | None, has_texts: bool
) -> Reader | None:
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
            f" --from ({', '.join(READERS)})."
        )
    return None
