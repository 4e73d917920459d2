"""Gives a dialogue the units that a splitter finds."""

from dataclasses import replace

from grammar_parsers.converters.discourse_units import split_units
from grammar_parsers.dialogues.splitter.model import Splitter
from grammar_parsers.structures.dialogue import Dialogue, Unit
from grammar_parsers.structures.errors import InputError


def split_dialogue(dialogue: Dialogue, splitter: Splitter | None) -> Dialogue:
    """Each passage, and each unit outside one, is split by itself. With no splitter, by rule."""
    if dialogue.relations or dialogue.complex_units:
        raise InputError(
            f"{dialogue.place}: its relations refer to the units that it has. To split it anew,"
            " give dialogue.without_links()."
        )
    runs: list[list[Unit]] = []
    for unit in dialogue.units:
        if not (runs and _goes_on(runs[-1][-1], unit)):
            runs.append([])
        runs[-1].append(unit)
    by_rule = [
        [one.text for one in run] if run[0].passage is not None else split_units(run[0].text)
        for run in runs
    ]
    found = splitter.split(by_rule) if splitter else by_rule
    units = [
        Unit(text, first.speaker, dict(first.extra))
        for (first, *_), texts in zip(runs, found, strict=True)
        for text in texts or [first.text]
    ]
    return replace(dialogue, units=tuple(units))


def _goes_on(before: Unit, unit: Unit) -> bool:
    is_alike = (before.passage, before.speaker) == (unit.passage, unit.speaker)
    return is_alike and unit.passage is not None
