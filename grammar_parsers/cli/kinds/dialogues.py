"""Dialogues at the command line."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import click

from grammar_parsers.cli.choice import Choice
from grammar_parsers.cli.console import say
from grammar_parsers.cli.destination import Destination
from grammar_parsers.cli.kinds.kind import PICTURES, Kind, Options, given, refuse
from grammar_parsers.cli.workers import map_in_order
from grammar_parsers.converters.dependencies import as_dependencies
from grammar_parsers.dialogues import decoders, recorded
from grammar_parsers.formats.dialogues.stac import format_dialogue
from grammar_parsers.formats.dialogues.transcript import is_from_transcript
from grammar_parsers.metrics.dialogue_scores import counts_by_dialogue, score_dialogues
from grammar_parsers.report.score_tables import dialogue_table
from grammar_parsers.report.terminal.dialogues import draw_dialogue
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse

DECODERS = ("auto", *decoders.DECODERS)


def _parse(choice: Choice, first: Dialogue, dialogues: Iterable[Dialogue]) -> Iterator[Any]:
    if choice.baseline and choice.decoder:
        raise click.UsageError("--decoder needs a model: a baseline does no search.")
    if choice.baseline == "mood":
        from grammar_parsers.dialogues.baselines import MoodBaseline

        parse: Any = partial(_keeping_recorded, MoodBaseline().parse)
    else:
        parser = choice.parser_for("dialogues")
        # LAST takes its labels from a model, as in the paper.
        decoder = choice.decoder or choice.baseline
        formalism = choice.formalism or (
            "mst" if decoder and not choice.parser else parser.formalism
        )
        if decoder and formalism != "mst":
            raise click.UsageError(f"--decoder is for --formalism mst, not for {formalism}.")
        parse = parser.set_params(formalism=formalism, decoder=decoder or parser.decoder).parse
    return map_in_order(parse, _announced(dialogues), choice.jobs)


def _announced(dialogues: Iterable[Dialogue]) -> Iterator[Dialogue]:
    is_said = False
    for dialogue in dialogues:
        if not is_said and is_from_transcript(dialogue):
            say(f"Reading {dialogue.place.rpartition(', line ')[0]} as a transcript.")
            is_said = True
        yield dialogue


def _keeping_recorded(
    parse: Callable[[Dialogue], DialogueParse], dialogue: Dialogue
) -> DialogueParse:
    return recorded.merged(parse(dialogue.without_links()), recorded.recorded_part(dialogue))


def _parameters(options: Options) -> dict[str, Any]:
    if options["formalism"] == "mst":
        refuse(options, ("level", "domain"), "is for --formalism collins")
    else:
        refuse(options, ("decoder",), "is for --formalism mst")
    if options["level"] not in (None, 4):
        refuse(options, ("domain",), "is the feature that --level 4 adds")
    return given(options, "formalism", "preset", "embeddings", "decoder", "level", "domain", "acts")


def _write(to: Destination, items: Iterable[Dialogue | DialogueParse]) -> Iterator[str]:
    if to.wants_array:
        # Nothing of another kind can follow the array.
        to.format = "stac"
        for count, item in enumerate(items):
            yield (",\n" if count else "[\n") + format_dialogue(item).rstrip("\n")
        yield "\n]\n"
        return
    to.format = to.format or "jsonl"
    for item in items:
        if to.format == "tree":
            yield from (line + "\n" for line in draw_dialogue(item, to.width, to.colour))
        else:
            yield format_dialogue(item)


KIND = Kind(
    name="dialogues",
    noun="dialogue",
    types=(Dialogue, DialogueParse),
    formalisms=("mst", "collins"),
    baselines=("last", "mood"),
    options=(
        "embeddings",
        "decoder",
        "level",
        "domain",
        "acts",
        "folds",
        "against",
        "dependencies",
    ),
    plain_text="transcript",
    sample="dialogues",
    parse=_parse,
    parameters=_parameters,
    score=lambda gold, predicted, options: score_dialogues(gold, predicted),
    table=dialogue_table,
    counts=counts_by_dialogue,
    convert=lambda one, options: [as_dependencies(one) if options["dependencies"] else one],
    formats=("stac", "jsonl", "tree", "csv", "tsv", *PICTURES),
    is_parsed=lambda dialogue: bool(dialogue.relations),
    write=_write,
    link_noun="relation",
    links=lambda parse: (relation.link for relation in parse.relations),
)
