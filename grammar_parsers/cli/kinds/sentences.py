"""Sentences at the command line."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import click

from grammar_parsers.cli.choice import Choice
from grammar_parsers.cli.console import say
from grammar_parsers.cli.destination import Destination
from grammar_parsers.cli.kinds.kind import PICTURES, Kind, Options, given
from grammar_parsers.cli.workers import map_in_order
from grammar_parsers.formats.treebanks.brackets import format_brackets
from grammar_parsers.formats.treebanks.evalb_parameters import read_parameters
from grammar_parsers.formats.treebanks.export import ExportWriter
from grammar_parsers.formats.treebanks.sentence_lines import format_json_sentence
from grammar_parsers.metrics.sentence_scores import score_sentences
from grammar_parsers.report.score_tables import sentence_table
from grammar_parsers.report.terminal.sentences import draw_sentence
from grammar_parsers.sentences.results import as_sentence
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.sentence import Sentence, SentenceParse

_TREEBANK_FORMATS = ("brackets", "discbrackets", "export")


def _parse(choice: Choice, first: Sentence, sentences: Iterable[Sentence]) -> Iterator[Any]:
    if choice.parser is None:
        raise InputError(
            f"{first.place}: no model for sentences is packaged. Train one on a treebank and"
            " pass it with -m, or pass --grammar."
        )
    if first.format == "tokens":
        say("Reading plain text as one tokenised sentence a line.")
    parser = choice.parser_for("sentences")
    if choice.ignore_tags:
        sentences = map(_without_tags, sentences)
    for result in map_in_order(partial(parser.parse, nbest=choice.nbest), sentences, choice.jobs):
        is_given = result.fallback and hasattr(parser, "unknown_tokens")
        if is_given and (unknown := parser.unknown_tokens(result.sentence)):
            warn(f'{result.sentence.place}: no parse, as the grammar lacks "{unknown[0]}".')
        yield result


def _without_tags(sentence: Sentence) -> Sentence:
    """Traces go first, since only their tags tell them from words."""
    return replace(as_sentence(sentence), tags=None)


def _score(gold: Iterable[Any], predicted: Iterable[Any], options: Options) -> dict[str, Any]:
    rules = read_parameters(options["parameters"]) if options["parameters"] else None
    return score_sentences(gold, predicted, rules)


def _write(to: Destination, items: Iterable[Sentence | SentenceParse]) -> Iterator[str]:
    export = ExportWriter()
    for item in items:
        yield from _format(to, item, export)


def _format(to: Destination, item: Sentence | SentenceParse, export: ExportWriter) -> Iterable[str]:
    sentence = item if isinstance(item, Sentence) else item.sentence
    is_ranked = isinstance(item, SentenceParse) and item.runners_up is not None
    if to.format is None:
        to.format = (
            sentence.format if sentence.format in _TREEBANK_FORMATS and not is_ranked else "jsonl"
        )
    if to.format == "tokens":
        return [" ".join(sentence.words) + "\n"]
    if to.format == "tree":
        return (line + "\n" for line in draw_sentence(item, to.width))
    if item.tree and to.format != "export" and any(node.note for node in item.tree.subtrees()):
        to.warn_once(
            f"{to.format} has no place for edge labels, morphology, lemmas or secondary"
            " edges. Use export to keep them."
        )
    if to.format == "jsonl":
        return [format_json_sentence(item)]
    if is_ranked:
        raise click.UsageError(
            f"{to.format} holds one tree a sentence. Use --to jsonl with --nbest."
        )
    if item.tree is None:
        raise InputError(f"{sentence.place}: the sentence has no tree to write. Parse it first.")
    if to.format == "export":
        return [export.format(sentence, item.tree)]
    numbered = to.format == "discbrackets"
    if not numbered and not item.tree.is_in_order:
        numbered = True
        to.warn_once("trees whose branches cross are written as discontinuous brackets.")
    return [format_brackets(sentence, item.tree, numbered)]


KIND = Kind(
    name="sentences",
    noun="sentence",
    types=(Sentence, SentenceParse),
    formalisms=("plcfrs", "pcfg"),
    options=("parameters", "nbest"),
    plain_text="tokens",
    parse=_parse,
    parameters=lambda options: given(options, "formalism", "preset"),
    score=_score,
    table=sentence_table,
    formats=("jsonl", "tree", *_TREEBANK_FORMATS, "tokens", *PICTURES),
    is_parsed=lambda sentence: sentence.tree is not None,
    write=_write,
)
