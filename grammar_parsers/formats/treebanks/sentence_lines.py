"""Sentences one to a line: as tokens, as word/TAG tokens, or as JSON."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from grammar_parsers.formats.files.json.records import format_record, read_records, with_keys
from grammar_parsers.formats.files.limits import MAX_TREE, too_large
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.results import is_parsed, outcome_fields, read_outcome
from grammar_parsers.formats.treebanks.brackets import bracketed, parse_trees
from grammar_parsers.formats.treebanks.gaps import skip
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.sentence import Sentence, SentenceParse

_LISTS = re.compile(r'"(words|posts|edus|units)"\s*:\s*\[', re.IGNORECASE)


def read_tokens(source: Source, ignore_links: bool = False) -> Iterator[Sentence]:
    for number, line in source.lines():
        if len(line) > MAX_TREE:
            error = too_large(source.place(number), "sentence", f"{MAX_TREE:,} characters")
            yield from skip(source, source.place(number), error)
        elif words := line.split():
            yield Sentence(tuple(words), origin=source.place(number), format="tokens")


def read_tagged(source: Source, ignore_links: bool = False) -> Iterator[Sentence]:
    for sentence in read_tokens(source):
        words, _, tags = zip(*(token.rpartition("/") for token in sentence.words), strict=True)
        if all(words + tags):
            yield Sentence(words, tags, origin=sentence.origin, format="tagged")
        else:
            error = InputError(f"{sentence.place}: a token has no tag. Write each as word/TAG.")
            yield from skip(source, sentence.place, error)


def looks_like_json_sentences(head: str) -> bool:
    keys = {key.lower() for key in _LISTS.findall(head)}
    return head.lstrip("[ \t\n").startswith("{") and keys == {"words"}


def read_json_sentences(source: Source, ignore_links: bool = False) -> Iterator[Sentence]:
    if source.head.strip()[:1].isalpha() and "{" not in source.head:
        raise InputError(
            f"{source.name}: this is not JSON. To parse a text sentence by sentence, pass"
            " -m sentences in place of --from."
        )
    for place, record in read_records(source):
        try:
            sentence = _json_sentence(record, place)
        except InputError as error:
            yield from skip(source, place, error)
        else:
            yield sentence


def _json_sentence(record: Any, place: str) -> Sentence:
    is_object = isinstance(record, dict)
    record = with_keys(record, "id", "words", "tags", "tree") if is_object else {}
    words, tags, tree = record.get("words", ()), record.get("tags"), record.get("tree")
    id_ = None if record.get("id") is None else str(record["id"])
    if isinstance(tree, str) and len(tree) > MAX_TREE:
        raise too_large(place, "tree", f"{MAX_TREE:,} characters")
    trees = list(parse_trees(tree, f"{place}, tree", 1)) if isinstance(tree, str) else []
    if len(trees) == 1 and not (record.get("fallback") and _is_text(words)):
        sentence = Sentence.of_tree(trees[0][1], id=id_, origin=place, format="sentences")
    elif _is_text(words) and (tags is None or (_is_text(tags) and len(tags) == len(words))):
        flat = trees[0][1] if trees else None
        sentence = Sentence(
            tuple(words), tags and tuple(tags), flat, id_, origin=place, format="sentences"
        )
    else:
        raise InputError(f'{place}: give the sentence a list of "words", or one "tree".')
    sentence = _with_offsets(sentence, record)
    return replace(sentence, saved=_saved_parse(sentence, record))


def _with_offsets(sentence: Sentence, record: dict[str, Any]) -> Sentence:
    """Another program's "offsets" may mean something else, and are then not read."""
    offsets, text, document = map(record.get, ("offsets", "text", "document"))
    is_ours = (
        isinstance(offsets, list)
        and len(offsets) == len(sentence.words)
        and all(isinstance(pair, list) and [*map(type, pair)] == [int, int] for pair in offsets)
    )
    if not (is_ours and isinstance(text, str)):
        return sentence
    name = document if isinstance(document, str) else None
    return replace(sentence, text=text, offsets=tuple(map(tuple, record["offsets"])), document=name)


def _saved_parse(sentence: Sentence, record: dict[str, Any]) -> SentenceParse | None:
    if sentence.tree is None or not is_parsed(record):
        return None
    others = []
    for one in record["nbest"][1:] if isinstance(record.get("nbest"), list) else ():
        text = one.get("tree") if isinstance(one, dict) else None
        if isinstance(text, str) and len(text) <= MAX_TREE:
            for _, tree, *_ in parse_trees(text, f"{sentence.place}, nbest", 1):
                others.append(SentenceParse(sentence, tree, read_outcome(one).logprob, False))
    return SentenceParse(sentence, sentence.tree, *read_outcome(record), tuple(others) or None)


def _is_text(value: Any) -> Any:
    return isinstance(value, list) and value and all(isinstance(word, str) for word in value)


def format_json_sentence(item: Sentence | SentenceParse) -> str:
    sentence = item if isinstance(item, Sentence) else item.sentence
    record: dict[str, Any] = {} if sentence.id is None else {"id": sentence.id}
    record["words"] = sentence.words
    if sentence.tags:
        record["tags"] = sentence.tags
    if sentence.offsets:
        record |= {"text": sentence.text, "offsets": sentence.offsets}
        record |= {"document": sentence.document} if sentence.document else {}
    if item.tree:
        record["tree"] = bracketed(item.tree)
    if isinstance(item, SentenceParse):
        record.update(outcome_fields(item))
        if item.runners_up is not None:
            ranked = item, *item.runners_up
            record["nbest"] = [{"tree": bracketed(p.tree), "logprob": p.logprob} for p in ranked]
    return format_record(record)
