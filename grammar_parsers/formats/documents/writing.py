"""The writers of documents, which say what each format cannot hold."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from grammar_parsers.formats.documents.jsonl import format_document
from grammar_parsers.formats.files.xml.text import fits_xml
from grammar_parsers.formats.format import Destination, Writer
from grammar_parsers.structures.document import Document, DocumentParse
from grammar_parsers.structures.errors import InputError, UsageError
from grammar_parsers.structures.records import record_of

Item = Document | DocumentParse


def own_format(items: list[Item]) -> str:
    """rs3, or what holds the rest of these documents."""
    document = record_of(items[0])
    if items[1:] or not document.units or getattr(items[0], "runners_up", None) is not None:
        return "jsonl"
    return "rs4" if document.secondary_edges or document.signals else "rs3"


def write_document_lines(items: Iterable[Item], to: Destination) -> Iterator[str]:
    for item in items:
        _check_fit(to, item)
        yield format_document(item)


def one_document(format_one: Callable[[Item], str]) -> dict[str, Writer]:
    """The writers of a format that holds one document a file."""

    def write(items: Iterable[Item], to: Destination) -> Iterator[str]:
        item, *others = islice(items, 2)
        if others:
            raise UsageError(
                f"{to.format} holds one document a file. Name a folder with -o, or use --to jsonl."
            )
        _check_fit(to, item)
        yield format_one(item)

    return {"documents": write}


def _check_fit(to: Destination, item: Item) -> None:
    document, name = record_of(item), to.format
    is_converted = isinstance(item, Document) or "parse" in document.extra
    if name != "jsonl" and not document.units:
        raise InputError(f"{document.place}: it has no units to write as {name}. Parse it first.")
    if name not in ("jsonl", "rst-hp") and getattr(item, "runners_up", None) is not None:
        if not is_converted:
            raise UsageError(f"{name} holds one tree. Use --to jsonl or rst-hp with --nbest.")
        to.warn_once(f"{name} holds the best tree alone. Use jsonl to keep the others.")
    if name != "rs4" and (document.secondary_edges or document.signals):
        to.warn_once(f"{name} drops the secondary edges and signals. Use rs4 to keep them.")
    if name in ("dis", "rsd") and isinstance(item, DocumentParse) and item.evidence:
        to.warn_once(f"{name} drops the rules, markers and scores. Use rs3 to keep them.")
    if name != "jsonl" and is_converted and document.blocks:
        to.warn_once(f"{name} drops the paragraphs. Use jsonl to keep them.")
    if is_converted and document.sentences:
        to.warn_once(f"{name} drops the sentences and syntax. Keep the CoNLL-U file beside it.")
    if name in ("rs3", "rs4", "rst-hp") and not all(fits_xml(u.text) for u in document.units):
        to.warn_once(f"{document.place}: characters that XML cannot hold are written as U+FFFD.")
