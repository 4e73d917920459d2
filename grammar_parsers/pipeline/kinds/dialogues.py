"""Dialogues in the pipeline."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from grammar_parsers.converters.dependencies import as_dependencies
from grammar_parsers.dialogues import recorded
from grammar_parsers.formats.dialogues.transcript import is_from_transcript
from grammar_parsers.metrics.dialogue_scores import counts_by_dialogue, score_dialogues
from grammar_parsers.pipeline.kinds.kind import Kind, say
from grammar_parsers.pipeline.options import ENCODER, Options
from grammar_parsers.pipeline.parallel.workers import map_in_order, parse_in_order
from grammar_parsers.report.score_tables import dialogue_table
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse
from grammar_parsers.structures.errors import UsageError


def _parse(options: Options, first: Dialogue, dialogues: Iterable[Dialogue]) -> Iterator[Any]:
    if options.baseline and options.decoder:
        raise UsageError("--decoder needs a model: a baseline does no search.")
    if options.baseline == "mood":
        from grammar_parsers.dialogues.baselines import MoodBaseline

        parse = partial(_keeping_recorded, MoodBaseline().parse)
        return map_in_order(parse, in_units(_announced(dialogues)), options.jobs)
    parser = options.parser_for("dialogues")
    # LAST takes its labels from a model, as in the paper.
    decoder = options.decoder or options.baseline
    formalism = options.formalism or ("mst" if decoder and not options.parser else parser.formalism)
    if decoder and formalism != "mst":
        raise UsageError(f"--decoder is for --formalism mst, not for {formalism}.")
    if options.nbest and formalism != "collins":
        raise UsageError("--nbest is for --formalism collins, among the parsers of dialogues.")
    parser.set_params(formalism=formalism, decoder=decoder or parser.decoder)
    dialogues = in_units(_announced(dialogues), parser)
    return parse_in_order(parser, dialogues, options.jobs, options.nbest)


def in_units(items: Iterable[Any], parser: Any = None) -> Iterator[Any]:
    """Transcripts and subtitles get the units of the parser's splitter, or of the packaged one."""
    for item in items:
        if not (isinstance(item, Dialogue) and _is_cut_by_rule(item)):
            yield item
        elif parser is None:
            from grammar_parsers.dialogues.splitter.model import packaged_splitter
            from grammar_parsers.dialogues.splitter.passages import split_dialogue

            yield split_dialogue(item, packaged_splitter())
        else:
            yield parser.split(item)


def _is_cut_by_rule(dialogue: Dialogue) -> bool:
    """Whether its units are only a reader's guess, on which nothing depends."""
    is_bare = not (dialogue.relations or dialogue.complex_units)
    return is_bare and all(unit.passage is not None for unit in dialogue.units)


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
    if options.formalism == "mst":
        options.refuse(("level", "domain"), "is for --formalism collins")
    else:
        options.refuse(("decoder",), "is for --formalism mst")
    if options.level not in (None, 4):
        options.refuse(("domain",), "is the feature that --level 4 adds")
    own = "decoder", "level", "domain", "acts"
    return options.given("formalism", "preset", "embeddings", *own, *ENCODER)


KIND = Kind(
    name="dialogues",
    noun="dialogue",
    types=(Dialogue, DialogueParse),
    formalisms=("mst", "collins"),
    baselines=("last", "mood"),
    options=(
        "embeddings",
        "decoder",
        "nbest",
        "level",
        "domain",
        "acts",
        "folds",
        "against",
        "dependencies",
        "accurate",
        *ENCODER,
    ),
    plain_text="transcript",
    sample="dialogues",
    parse=_parse,
    parameters=_parameters,
    score=lambda gold, predicted, options: score_dialogues(gold, predicted),
    table=dialogue_table,
    counts=counts_by_dialogue,
    convert=lambda one, options: [as_dependencies(one) if options.dependencies else one],
    is_parsed=lambda dialogue: bool(dialogue.relations),
    link_noun="relation",
    links=lambda parse: (relation.link for relation in parse.relations),
)
