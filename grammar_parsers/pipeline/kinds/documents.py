"""Documents in the pipeline."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from grammar_parsers.documents.semdok.settings import OPTIONS, RuleSettings
from grammar_parsers.formats.documents.writing import own_format
from grammar_parsers.metrics.document_scores import counts_by_document, score_documents
from grammar_parsers.pipeline.kinds.kind import Kind, say
from grammar_parsers.pipeline.options import RULE_SETTINGS, SETTINGS, Options
from grammar_parsers.pipeline.parallel.workers import map_in_order
from grammar_parsers.report.score_tables import document_table
from grammar_parsers.structures.document import Document, DocumentParse
from grammar_parsers.structures.errors import UsageError


def _settings(options: Options, formalism: str | None) -> dict[str, Any]:
    if formalism == "rules":
        options.refuse(["post_edit"], "is for --formalism chart")
    else:
        options.refuse(RULE_SETTINGS, "is for --formalism rules")
    settings = dict(options.settings)
    try:
        RuleSettings(**{name: settings[name] for name in OPTIONS if name in settings})
    except ValueError as error:
        raise UsageError(str(error)) from None
    return settings


def _parse(options: Options, first: Document, documents: Iterable[Document]) -> Iterator[Any]:
    parser = options.parser_for("documents")
    implied = "rules" if options.given("rules", "lexicon") else parser.formalism
    formalism = options.formalism or implied
    if options.nbest and formalism != "rules":
        raise UsageError("--nbest is for --formalism rules.")
    parser.set_params(formalism=formalism, **_settings(options, formalism))
    if first.extra.get("format") in ("text", "markdown", "markup", "html", "docx", "pdf"):
        say(f"Reading {first.place} as a document.")
    parse = partial(parser.parse, nbest=options.nbest, ignore_tags=options.ignore_tags)
    return map_in_order(parse, documents, options.jobs)


def _parameters(options: Options) -> dict[str, Any]:
    settings = _settings(options, options.formalism)
    return options.given("formalism", "preset", "embeddings", "network") | settings


def _with_saved(document: Document, options: Options) -> list[Any]:
    """As the parse that it was written from, so that its evidence and runners-up carry over."""
    saved = document.extra.get("parse")
    if not saved or document.secondary_edges or document.signals:
        return [document]
    return [replace(saved, document=document)]


KIND = Kind(
    name="documents",
    noun="document",
    types=(Document, DocumentParse),
    formalisms=("chart", "rules", "crf"),
    options=("embeddings", "nbest", "against", "network", *SETTINGS),
    plain_text="text",
    sample="documents",
    parse=_parse,
    parameters=_parameters,
    score=lambda gold, found, options: score_documents(gold, found, **options.given("labels")),
    table=document_table,
    counts=counts_by_document,
    convert=_with_saved,
    own_format=own_format,
    is_parsed=lambda document: document.tree is not None,
)
