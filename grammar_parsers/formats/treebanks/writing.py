"""The writers of sentences, which say what each format cannot hold."""

from collections.abc import Iterable, Iterator

from grammar_parsers.converters.treebank import spoken_words
from grammar_parsers.formats.format import Destination
from grammar_parsers.formats.treebanks.brackets import format_brackets
from grammar_parsers.formats.treebanks.export import ExportWriter
from grammar_parsers.formats.treebanks.sentence_lines import format_json_sentence
from grammar_parsers.structures.errors import InputError, UsageError
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.sentence import Sentence, SentenceParse
from grammar_parsers.structures.tree import Tree

Item = Sentence | SentenceParse


def own_format(items: list[Item]) -> str:
    """The first sentence's own format, if that holds its result."""
    name = record_of(items[0]).format
    is_treebank = name in ("brackets", "discbrackets", "export")
    return name if is_treebank and not _is_ranked(items[0]) else "jsonl"


def write_tokens(items: Iterable[Item], to: Destination) -> Iterator[str]:
    return (" ".join(spoken_words(record_of(item))) + "\n" for item in items)


def write_sentence_lines(items: Iterable[Item], to: Destination) -> Iterator[str]:
    return map(format_json_sentence, _without_notes(items, to))


def write_export(items: Iterable[Item], to: Destination) -> Iterator[str]:
    writer = ExportWriter()
    return (writer.format(record_of(item), _only_tree(item, to)) for item in items)


def write_brackets(items: Iterable[Item], to: Destination) -> Iterator[str]:
    for item in _without_notes(items, to):
        tree, numbered = _only_tree(item, to), to.format == "discbrackets"
        if not numbered and not tree.is_in_order:
            numbered = True
            to.warn_once("trees whose branches cross are written as discontinuous brackets.")
        yield format_brackets(record_of(item), tree, numbered)


def _is_ranked(item: Item) -> bool:
    return isinstance(item, SentenceParse) and item.runners_up is not None


def _without_notes(items: Iterable[Item], to: Destination) -> Iterator[Item]:
    for item in items:
        if item.tree and any(node.note for node in item.tree.subtrees()):
            to.warn_once(
                f"{to.format} has no place for edge labels, morphology, lemmas or secondary"
                " edges. Use export to keep them."
            )
        yield item


def _only_tree(item: Item, to: Destination) -> Tree:
    if _is_ranked(item):
        raise UsageError(f"{to.format} holds one tree a sentence. Use --to jsonl with --nbest.")
    if item.tree is None:
        place = record_of(item).place
        raise InputError(f"{place}: the sentence has no tree to write. Parse it first.")
    return item.tree
