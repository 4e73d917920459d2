"""Dialogues as STAC JSON, in one array or one a line.

docs/reference/formats.md describes the keys.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from grammar_parsers.formats.files.json.fields import as_name, as_text, put, take
from grammar_parsers.formats.files.json.records import format_record, read_records, with_keys
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.format import Destination
from grammar_parsers.formats.results import is_parsed, make_room, outcome_fields, take_link
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse, Relation, Unit
from grammar_parsers.structures.errors import InputError

_LINKS = ("recorded", "predicted")
_RESULTS = ("tree", "exact", "logprob", "fallback", "nbest")
_LISTS = re.compile(r'"(edus|posts|relations|cdus)"\s*:\s*\[')


def looks_like_dialogues(head: str) -> bool:
    """A long list of relations can push "edus" out of the first lines."""
    keys = _LISTS.findall(head.lower()) if head.lstrip("[ \t\n").startswith("{") else []
    if deciding := [key for key in keys if key in ("edus", "posts")]:
        return deciding[0] == "edus"
    return "cdus" in keys or (bool(keys) and '"x"' in head and '"y"' in head)


def read_dialogues(source: Source, ignore_links: bool = False) -> Iterator[Dialogue]:
    for place, record in read_records(source):
        with_keys(record, "id", "edus", "relations", "cdus")
        if not isinstance(record, dict) or not isinstance(record.get("edus"), list):
            raise InputError(
                f'{place}: a dialogue is an object with a list of "edus".'
                ' Write it as {"edus": [{"speaker": "...", "text": "..."}]}.'
            )
        units = [
            _read_unit(entry, f"{place}, unit {number}")
            for number, entry in enumerate(record.pop("edus"))
        ]
        if ignore_links:
            record.update(relations=None, cdus=None)
        relations = [
            _read_relation(entry, f"{place}, relation {count}")
            for count, entry in enumerate(_pop_list(record, "relations", place), 1)
        ]
        complex_units = [
            _read_members(entry, f"{place}, complex unit {number}")
            for number, entry in enumerate(_pop_list(record, "cdus", place), len(units))
        ]
        id_ = record.pop("id") if type(record.get("id")) in (str, int) else None
        yield Dialogue(tuple(units), tuple(relations), tuple(complex_units), id_, record, place)


def _pop_list(record: dict[str, Any], key: str, place: str) -> list[Any]:
    entries = record.pop(key, None)
    if entries is not None and not isinstance(entries, list):
        raise InputError(f'{place}: "{key}" is no list. Make it one, or pass --ignore-links.')
    return entries or []


def _read_unit(entry: Any, place: str) -> Unit:
    with_keys(entry, "text", "speaker")
    if not isinstance(entry, dict) or "text" not in entry:
        raise InputError(f'{place}: a unit is an object with a "text". Give it one, even if empty.')
    text = take(entry, "text", as_text, place, "a string")
    return Unit(text, take(entry, "speaker", as_name, place, "a name, a number or null"), entry)


def _read_relation(entry: Any, place: str) -> Relation:
    with_keys(entry, "type", "x", "y")
    if not isinstance(entry, dict) or not {"type", "x", "y"} <= entry.keys():
        raise InputError(
            f'{place}: a relation is an object with a "type", a head "x" and a dependent "y".'
            " Add what it lacks, or pass --ignore-links."
        )
    name = take(entry, "type", _relation_name, place, "the relation's name")
    x, y = (take(entry, key, _number, place, "a unit's number, from 0") for key in "xy")
    link, confidence = take_link(entry, place, _LINKS)
    extra = {key: value for key, value in entry.items() if key not in ("type", "x", "y")}
    return Relation(name, x, y, link, confidence, extra)


def _read_members(entry: Any, place: str) -> tuple[int, ...]:
    try:
        if isinstance(entry, list):
            return tuple(map(_number, entry))
    except ValueError:
        pass
    raise InputError(f"{place}: write it as the list of its members' numbers, as in [2, 3].")


def _relation_name(value: Any) -> str:
    if name := (as_name(value) or "").strip():
        return name
    raise ValueError(value)


def _number(value: Any) -> int:
    return int(as_name(value) or "")


def write_dialogues(items: Iterable[Dialogue | DialogueParse], to: Destination) -> Iterator[str]:
    if not to.wants_array:
        yield from map(format_dialogue, items)
        return
    # Nothing of another kind can follow the array.
    to.format = "stac"
    for count, item in enumerate(items):
        yield (",\n" if count else "[\n") + format_dialogue(item).rstrip("\n")
    yield "\n]\n"


def format_dialogue(item: Dialogue | DialogueParse) -> str:
    dialogue = item if isinstance(item, Dialogue) else item.dialogue
    record: dict[str, Any] = {} if dialogue.id is None else {"id": dialogue.id}
    record.update((key, value) for key, value in dialogue.extra.items() if key not in record)
    if isinstance(item, DialogueParse):
        parsed_before = is_parsed(record) and "logprob" in record
        make_room([(record, _RESULTS)], parsed_before, dialogue.place)
    record["edus"] = [_unit_record(unit) for unit in dialogue.units]
    record["relations"] = [_relation_record(one, dialogue.place) for one in dialogue.relations]
    if dialogue.complex_units:
        record["cdus"] = dialogue.complex_units
    if isinstance(item, DialogueParse):
        if item.tree is not None:
            record["tree"] = str(item.tree)
        record.update(outcome_fields(item, digits=4))
        if item.runners_up is not None:
            record["nbest"] = [_ranked_record(one) for one in (item, *item.runners_up)]
    return format_record(record)


def _ranked_record(parse: DialogueParse) -> dict[str, Any]:
    dialogue = parse.dialogue
    return {
        **({} if parse.tree is None else {"tree": str(parse.tree)}),
        "logprob": outcome_fields(parse, digits=4)["logprob"],
        "relations": [_relation_record(one, dialogue.place) for one in dialogue.relations],
        **({"cdus": dialogue.complex_units} if dialogue.complex_units else {}),
    }


def _unit_record(unit: Unit) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    put(entry, "speaker", unit.speaker, unit.extra, as_name)
    put(entry, "text", unit.text, unit.extra, as_text)
    entry.update((key, value) for key, value in unit.extra.items() if key not in entry)
    return entry


def _relation_record(relation: Relation, place: str) -> dict[str, Any]:
    entry = {"type": relation.type, "x": int(relation.x), "y": int(relation.y), **relation.extra}
    if relation.link is not None:
        make_room([(entry, ("link", "confidence"))], False, place)
        entry["link"] = relation.link
        if relation.confidence is not None:
            entry["confidence"] = round(float(relation.confidence), 3)
    return entry
