"""Sentences in the pipeline."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from grammar_parsers.formats.treebanks.evalb_parameters import read_parameters
from grammar_parsers.formats.treebanks.writing import own_format
from grammar_parsers.metrics.sentence_scores import score_sentences
from grammar_parsers.pipeline.kinds.kind import Kind, say
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.parallel.workers import map_in_order
from grammar_parsers.report.score_tables import sentence_table
from grammar_parsers.sentences.results import as_sentence
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.sentence import Sentence, SentenceParse


def _parse(options: Options, first: Sentence, sentences: Iterable[Sentence]) -> Iterator[Any]:
    if options.parser is None:
        raise InputError(
            f"{first.place}: no model for sentences is packaged. Train one on a treebank and"
            " pass it with -m, or pass --grammar."
        )
    if first.format == "tokens":
        say("Reading plain text as one tokenised sentence a line.")
    parser = options.parser_for("sentences")
    if options.ignore_tags:
        sentences = map(_without_tags, sentences)
    for result in map_in_order(partial(parser.parse, nbest=options.nbest), sentences, options.jobs):
        is_given = result.fallback and hasattr(parser, "unknown_tokens")
        if is_given and (unknown := parser.unknown_tokens(result.sentence)):
            warn(f'{result.sentence.place}: no parse, as the grammar lacks "{unknown[0]}".')
        yield result


def _without_tags(sentence: Sentence) -> Sentence:
    """Traces go first, since only their tags tell them from words."""
    return replace(as_sentence(sentence), tags=None)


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
    options=("parameters", "nbest"),
    plain_text="tokens",
    parse=_parse,
    parameters=lambda options: options.given("formalism", "preset"),
    score=_score,
    table=sentence_table,
    own_format=own_format,
    is_parsed=lambda sentence: sentence.tree is not None,
)
