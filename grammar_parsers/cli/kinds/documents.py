"""Documents at the command line."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, replace
from functools import partial
from itertools import chain, islice
from typing import Any

import click

from grammar_parsers.cli.choice import Choice
from grammar_parsers.cli.console import say
from grammar_parsers.cli.destination import Destination
from grammar_parsers.cli.kinds.kind import PICTURES, Kind, Options, given
from grammar_parsers.cli.workers import map_in_order
from grammar_parsers.documents.semdok.settings import OPTIONS, RuleSettings
from grammar_parsers.formats.documents.dis import format_dis
from grammar_parsers.formats.documents.jsonl import format_document
from grammar_parsers.formats.documents.rs3_writing import format_rs3
from grammar_parsers.formats.documents.rsd import format_rsd
from grammar_parsers.formats.documents.rst_hp import format_rst_hp
from grammar_parsers.formats.files.xml.text import fits_xml
from grammar_parsers.metrics.document_scores import LABELS, counts_by_document, score_documents
from grammar_parsers.report.score_tables import document_table
from grammar_parsers.report.terminal.documents import draw_document
from grammar_parsers.structures.document import Document, DocumentParse
from grammar_parsers.structures.errors import InputError

Item = Document | DocumentParse
_RULE_SETTINGS = ("rules", "lexicon", *OPTIONS)
SETTINGS = ("labels", "post_edit", *_RULE_SETTINGS)
_ONE_A_FILE: dict[str, Callable[[Item], str]] = {
    "rs3": format_rs3,
    "rs4": partial(format_rs3, enhanced=True),
    "dis": format_dis,
    "rsd": format_rsd,
    "rst-hp": format_rst_hp,
}


def document_options(command: Callable[..., None]) -> Callable[..., None]:
    """Each is None unless it is given, so that a model keeps its own."""
    options: dict[str, dict[str, Any]] = {
        "--labels": {"type": click.Choice(LABELS), "help": "The relation set, for documents."},
        "--post-edit/--no-post-edit": {"help": "crf: the second pass."},
        "--rules": {"metavar": "FILE", "help": "rules: a rule file."},
        "--lexicon": {"metavar": "FILE|en|de", "help": "rules: the discourse markers."},
    }
    for field in fields(RuleSettings):
        (choices, text), name = OPTIONS[field.name], field.name.replace("_", "-")
        kind = str if field.default is None else type(field.default)
        options[f"--{name}/--no-{name}" if kind is bool else f"--{name}"] = {
            "type": click.Choice(choices) if choices else kind,
            "help": f"rules: {text[0].lower()}{text[1:]}",
        }
    for name, details in reversed(options.items()):
        command = click.option(name, default=None, **details)(command)
    return command


def _settings(options: Options, formalism: str) -> dict[str, Any]:
    settings = {name: options[name] for name in SETTINGS if options.get(name) is not None}
    other, theirs = ("rules", _RULE_SETTINGS) if formalism == "crf" else ("crf", ("post_edit",))
    for name in theirs:
        if name in settings:
            raise click.UsageError(f"--{name.replace('_', '-')} is for --formalism {other}.")
    try:
        RuleSettings(**{name: settings[name] for name in OPTIONS if name in settings})
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    return settings


def _parse(choice: Choice, first: Document, documents: Iterable[Document]) -> Iterator[Any]:
    parser = choice.parser_for("documents")
    implied = "rules" if given(choice.settings, "rules", "lexicon") else parser.formalism
    formalism = choice.formalism or implied
    if choice.nbest and formalism != "rules":
        raise click.UsageError("--nbest is for --formalism rules.")
    parser.set_params(formalism=formalism, **_settings(choice.settings, formalism))
    if first.extra.get("format") in ("text", "markdown"):
        say(f"Reading {first.place} as a document.")
    parse = partial(parser.parse, nbest=choice.nbest, ignore_tags=choice.ignore_tags)
    return map_in_order(parse, documents, choice.jobs)


def _parameters(options: Options) -> dict[str, Any]:
    settings = _settings(options, options["formalism"])
    return given(options, "formalism", "preset", "embeddings") | settings


def document_of(item: Item) -> Document:
    return item if isinstance(item, Document) else item.document


def _with_saved(document: Document, options: Options) -> list[Item]:
    """As the parse that it was written from, so that its evidence and runners-up carry over."""
    saved = document.extra.get("parse")
    if not saved or document.secondary_edges or document.signals:
        return [document]
    return [replace(saved, document=document)]


def own_format(item: Item) -> str:
    """rs3, or what holds the rest of this document."""
    document = document_of(item)
    if not document.units or getattr(item, "runners_up", None) is not None:
        return "jsonl"
    return "rs4" if document.secondary_edges or document.signals else "rs3"


def _write(to: Destination, items: Iterable[Item]) -> Iterator[str]:
    items = iter(items)
    first = list(islice(items, 2))
    to.format = to.format or ("jsonl" if first[1:] else own_format(first[0]))
    if first[1:] and to.format in _ONE_A_FILE:
        raise click.UsageError(
            f"{to.format} holds one document a file. Name a folder with -o, or use --to jsonl."
        )
    for item in chain(first, items):
        if to.format == "tree":
            yield from (line + "\n" for line in draw_document(item, to.width, to.colour))
        else:
            _check_fit(to, item)
            yield _ONE_A_FILE.get(to.format, format_document)(item)


def _check_fit(to: Destination, item: Item) -> None:
    document, name = document_of(item), to.format
    is_converted = isinstance(item, Document) or "parse" in document.extra
    if name != "jsonl" and not document.units:
        raise InputError(f"{document.place}: it has no units to write as {name}. Parse it first.")
    if name not in ("jsonl", "rst-hp") and getattr(item, "runners_up", None) is not None:
        if not is_converted:
            raise click.UsageError(f"{name} holds one tree. Use --to jsonl or rst-hp with --nbest.")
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


KIND = Kind(
    name="documents",
    noun="document",
    types=(Document, DocumentParse),
    formalisms=("crf", "rules"),
    options=("embeddings", "nbest", "against", *SETTINGS),
    plain_text="text",
    sample="documents",
    parse=_parse,
    parameters=_parameters,
    score=lambda gold, found, options: score_documents(gold, found, options["labels"] or "coarse"),
    table=document_table,
    counts=counts_by_document,
    convert=_with_saved,
    formats=(*_ONE_A_FILE, "jsonl", "tree", "csv", "tsv", *PICTURES),
    is_parsed=lambda document: document.tree is not None,
    write=_write,
)
