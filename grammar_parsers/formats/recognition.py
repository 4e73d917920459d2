"""Chooses a file's format from its content, its suffix, and what is to be made of it."""

import re
from dataclasses import dataclass, replace

from grammar_parsers.formats.dialogues import glozz
from grammar_parsers.formats.documents.texts import markdown, markup, prose
from grammar_parsers.formats.files.output import format_suffix
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.format import Format
from grammar_parsers.formats.refusals import is_code, is_wrapped_json, what_it_is
from grammar_parsers.formats.table import INPUTS
from grammar_parsers.formats.threads.chats import irc
from grammar_parsers.formats.threads.chats.text.layouts import is_timed
from grammar_parsers.formats.treebanks.plain_text import read_passages
from grammar_parsers.structures.errors import InputError, warn

TEXT_SUFFIXES = (".txt", ".text", ".tok", "", *markdown.SUFFIXES)
_HEADING = re.compile(r"^#{1,6} ", re.MULTILINE)
# How these are read where only sentences will do.
_AS_SENTENCES = {
    "text": replace(INPUTS["text"], read=read_passages),
    "conllu": INPUTS["conllu-sentences"],
}
# A line or two need not be mostly letters to be a sentence.
_SHORT_TEXT = re.compile(r"\s*[^\s\0{<\[][^\0]{0,200}")


@dataclass(frozen=True, slots=True)
class Setting:
    """Where a file was found. `plain_text` is the format in which the parser takes text."""

    plain_text: str | None
    in_folder: bool = False
    # Beside a corpus or an export, prose is a note or an attachment.
    beside_records: bool = False


def format_of(source: Source, setting: Setting) -> Format | None:
    """None for a file that is to be left out."""
    if name := source.reading.format:
        if not (INPUTS[name].read or INPUTS[name].read_files):
            raise InputError(f"{source.name}: this is not {name}. Leave out --from.")
        is_for_sentences = source.reading.wanted == "sentences" and name in _AS_SENTENCES
        return _AS_SENTENCES[name] if is_for_sentences else INPUTS[name]
    format = recognised(source, setting)
    if format and not (format.is_prose and setting.beside_records):
        return format
    if format:
        warn(f"{source.name}: skipped, as a text beside other records. Name it to have it read.")
    elif setting.in_folder:
        why = f"it is {what_it_is(source)[0]}" if source.head.strip() else "it is empty"
        warn(f"{source.name}: skipped, because {why}.")
    elif source.head.strip():
        what, remedy = what_it_is(source)
        raise InputError(f"{source.name}: this is {what}. {remedy}")
    return None


def recognised(source: Source, setting: Setting) -> Format | None:
    format = _by_content(source, setting) or _as_text(source, setting)
    return as_wanted(format, source.reading.wanted, setting.plain_text) if format else None


def as_wanted(format: Format, wanted: str | None, plain_text: str | None) -> Format:
    """Where only documents will do, each row of a table is one."""
    if wanted == "sentences" and format.name in _AS_SENTENCES:
        return _AS_SENTENCES[format.name]
    is_for_texts = wanted in ("documents", "sentences") and plain_text != "tokens"
    wants_documents = is_for_texts or plain_text == "text"
    return INPUTS["documents"] if wants_documents and format.has_rows else format


def _by_content(source: Source, setting: Setting) -> Format | None:
    if irc.is_annotation(source.name):
        return INPUTS["irc"]
    if source.path and glozz.is_text(source.path):
        return INPUTS["glozz"]
    if not source.head.strip() or source.head.startswith("{\\rtf"):
        return None
    suffix, wanted = format_suffix(source.name), source.reading.wanted
    named = next((one for one in INPUTS.values() if suffix in one.suffixes), None)
    if named and named.trusts_suffix:
        return named
    # Markdown may open with HTML, and its questions and answers look like a transcript.
    is_markdown = suffix in markdown.SUFFIXES
    is_article = is_markdown and wanted != "dialogues" and _HEADING.search(source.head)
    is_other_json = setting.in_folder and '"posts"' not in source.head.lower()
    for format in INPUTS.values():
        is_ruled_out = (
            (format.is_plain and (setting.plain_text or wanted == "sentences"))
            or (format.is_prose and is_markdown)
            or (format.name == "jsonl" and is_other_json)
            or (format.name == "transcript" and (is_article or wanted == "documents"))
        )
        if not is_ruled_out and format.recognises(source.head):
            is_chat = format.name == "transcript" and wanted == "threads" and is_timed(source.head)
            return INPUTS["chat"] if is_chat else format
    # A broken mail, or a table whose column names are all strange, shows nothing of its kind.
    if suffix in (".eml", ".mbox", ".csv", ".tsv") and not setting.in_folder:
        return named
    table = "posts" if source.head.lstrip("[ \t\n").startswith("{") else "csv"
    return INPUTS[table] if source.reading.columns and not source.zipped else None


def _as_text(source: Source, setting: Setting) -> Format | None:
    suffix = format_suffix(source.name)
    if source.zipped:
        return INPUTS["docx"] if suffix == ".docx" else None
    if setting.plain_text not in (None, "text"):
        return INPUTS[str(setting.plain_text)]
    if suffix in markdown.SUFFIXES and not is_wrapped_json(source.head):
        return INPUTS["markdown"]
    is_text = source.head.strip() and "\0" not in source.head
    if is_text and suffix in INPUTS["html"].suffixes:
        return INPUTS["html"]
    if is_text and (suffix in markup.SUFFIXES or markup.looks_like_markup(source.head)):
        return INPUTS["markup"]
    is_short = source.reading.wanted == "sentences" and _SHORT_TEXT.fullmatch(source.head)
    if not (is_short or prose.looks_like_prose(source.head)) or is_code(source):
        return None
    if is_timed(source.head) and source.reading.wanted != "dialogues" and not is_short:
        return None
    if source.reading.wanted == "dialogues":
        return INPUTS["transcript"]
    return INPUTS["markdown" if markdown.looks_like_markdown(source.head) else "text"]
