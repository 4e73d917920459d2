"""Documents in the pipeline."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from grammar_parsers.documents.semdok.conditions import element_names
from grammar_parsers.documents.semdok.settings import OPTIONS, RuleSettings
from grammar_parsers.formats.documents.texts import docbook
from grammar_parsers.formats.documents.writing import own_format
from grammar_parsers.formats.documents.xml_layers import with_layers
from grammar_parsers.metrics.document_scores import counts_by_document, score_documents
from grammar_parsers.pipeline.kinds.kind import Kind, say
from grammar_parsers.pipeline.options import ENCODER, RULE_SETTINGS, SETTINGS, Options
from grammar_parsers.pipeline.parallel.workers import map_in_order
from grammar_parsers.report.score_tables import document_table
from grammar_parsers.structures.document import Document, DocumentParse
from grammar_parsers.structures.errors import UsageError, warn
from grammar_parsers.structures.rule_set import RuleSet

_PROSE = ("text", "markdown", "markup", "html", "docx", "pdf", "docbook")


def _settings(options: Options, formalism: str | None) -> dict[str, Any]:
    if formalism == "rules":
        options.refuse(["post_edit"], "is for --formalism chart")
    else:
        options.refuse(RULE_SETTINGS, "is for --formalism rules")
    settings = {name: value for name, value in options.settings.items() if name != "layers"}
    try:
        RuleSettings(**{name: settings[name] for name in OPTIONS if name in settings})
    except ValueError as error:
        raise UsageError(str(error)) from None
    return settings


def _parse(options: Options, first: Document, documents: Iterable[Document]) -> Iterator[Any]:
    parser = options.parser_for("documents")
    implied = "rules" if options.given("rules", "lexicon", "layers") else parser.formalism
    formalism = options.formalism or implied
    if options.nbest and formalism != "rules":
        raise UsageError("--nbest is for --formalism rules.")
    parser.set_params(formalism=formalism, **_settings(options, formalism))
    if first.extra.get("format") in _PROSE:
        say(f"Reading {first.place} as a document.")
    if options.given("layers"):
        documents = layered(documents, options)
        documents = chain([first := next(documents)], documents)
        _warn_of_idle_layers(first, parser.rule_model(first).rules)
    parse = partial(parser.parse, nbest=options.nbest, ignore_tags=options.ignore_tags)
    return map_in_order(parse, documents, options.jobs)


def layered(documents: Iterable[Document], options: Options) -> Iterator[Document]:
    return (with_layers(document, options.settings["layers"]) for document in documents)


def _warn_of_idle_layers(document: Document, rules: RuleSet) -> None:
    conditions = (one for rule in rules.rules for one in rule.trigger.conditions)
    tested = {name.partition("@")[0] for one in conditions for name in one.layer.split("|")}
    used = {one.layer for one in document.annotations if tested.intersection(element_names(one))}
    # The last element is a likelier example than the root.
    for layer, one in {one.layer: one for one in document.annotations}.items():
        if layer not in (*used, docbook.LAYER):
            warn(
                f'no rule tests the layer "{layer}". With --rules, name a file that has a condition'
                f" such as right.{one.name}."
            )


def _parameters(options: Options) -> dict[str, Any]:
    settings = _settings(options, options.formalism)
    if options.formalism == "rules":
        options.refuse(["encoder"], "is for --formalism chart")
    return options.given("formalism", "preset", "embeddings", "network", *ENCODER) | settings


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
    options=("embeddings", "nbest", "against", "network", "accurate", *ENCODER, *SETTINGS),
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
