"""Sentences in the pipeline."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from grammar_parsers import models
from grammar_parsers.formats.treebanks.evalb_parameters import read_parameters
from grammar_parsers.formats.treebanks.writing import own_format
from grammar_parsers.metrics.sentence_scores import score_sentences
from grammar_parsers.pipeline.kinds.kind import Kind, say
from grammar_parsers.pipeline.options import ENCODER, Options
from grammar_parsers.pipeline.parallel.workers import parse_in_order
from grammar_parsers.report.score_tables import sentence_table
from grammar_parsers.sentences.prediction import untokenised_word, with_usable_tags
from grammar_parsers.sentences.raw_text import SPLIT_HYPHENS, sentences_of_document
from grammar_parsers.sentences.results import as_sentence
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.errors import UsageError, warn
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.sentence import Sentence, SentenceParse


def _parse(options: Options, first: Sentence, sentences: Iterable[Sentence]) -> Iterator[Any]:
    parser = options.parser_for("sentences")
    if options.formalism and options.formalism != parser.formalism:
        raise UsageError(
            f"the packaged model for sentences is a {parser.formalism}. Train one with --formalism"
            f" {options.formalism}, and pass it with -m."
        )
    if first.format == "tokens":
        say("Reading plain text as one tokenised sentence a line.")
        sentences = _watched(parser, sentences)
    if options.ignore_tags:
        sentences = map(_without_tags, sentences)
    sentences = with_usable_tags(parser, sentences)
    for result in parse_in_order(parser, sentences, options.jobs, options.nbest):
        is_given = result.fallback and hasattr(parser, "unknown_tokens")
        if is_given and (unknown := parser.unknown_tokens(result.sentence)):
            warn(f'{result.sentence.place}: no parse, as the grammar lacks "{unknown[0]}".')
        yield result


def in_sentences(items: Iterable[Any], parser: Any) -> Iterator[Any]:
    """Each document as its sentences, in the tokens of the parser, or of the packaged one."""
    trained_on = None if parser is None else getattr(parser, "trained_on_", {})
    for item in items:
        if isinstance(document := record_of(item), Document):
            trained_on = models.packaged_training("sentences") if trained_on is None else trained_on
            yield from sentences_of_document(document, bool(trained_on.get(SPLIT_HYPHENS)))
        else:
            yield item


def _watched(parser: Any, sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """Warns of the first that looks untokenised."""
    for sentence in (rest := iter(sentences)):
        word = sentence.format == "tokens" and untokenised_word(parser, sentence.words)
        if word:
            warn(
                f'{sentence.place}: the text looks untokenised, and "{word}" is taken for one'
                " token. Pass --from text to have English parted into sentences and tokens."
            )
        yield sentence
        if word:
            yield from rest


def _without_tags(sentence: Sentence) -> Sentence:
    """Traces go first, since only their tags tell them from words."""
    return replace(as_sentence(sentence), tags=None)


def _parameters(options: Options) -> dict[str, Any]:
    if options.formalism == "plcfrs" or options.preset:
        options.refuse(["network", "encoder"], "needs --formalism pcfg, with no --preset")
    return options.given("formalism", "preset", "tokenise", "network", *ENCODER)


def _score(gold: Iterable[Any], predicted: Iterable[Any], options: Options) -> dict[str, Any]:
    rules = read_parameters(options.parameters) if options.parameters else None
    return score_sentences(gold, map(_with_its_tree, predicted), rules)


def _with_its_tree(item: Sentence | SentenceParse) -> Sentence:
    return item if isinstance(item, Sentence) else replace(item.sentence, tree=item.tree)


KIND = Kind(
    name="sentences",
    noun="sentence",
    types=(Sentence, SentenceParse),
    formalisms=("plcfrs", "pcfg"),
    options=("parameters", "nbest", "tokenise", "network", "accurate", *ENCODER),
    plain_text="tokens",
    parse=_parse,
    parameters=_parameters,
    score=_score,
    table=sentence_table,
    own_format=own_format,
    is_parsed=lambda sentence: sentence.tree is not None,
)
