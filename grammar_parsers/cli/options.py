"""The options that several commands take, in the groups under which `--help` shows them."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, replace
from functools import partial, wraps
from itertools import chain
from typing import Any

import click

from grammar_parsers.cli.console import Option, say
from grammar_parsers.documents.semdok.settings import OPTIONS, RuleSettings
from grammar_parsers.formats.files.overwriting import refuse_to_replace
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.table import INPUTS
from grammar_parsers.metrics.document_scores import LABELS
from grammar_parsers.pipeline.formatting import OUTPUTS, kind_wanted
from grammar_parsers.pipeline.inputs import items_of
from grammar_parsers.pipeline.kinds import BASELINES, FORMALISMS
from grammar_parsers.pipeline.options import DECODERS
from grammar_parsers.pipeline.outputs import Output
from grammar_parsers.report.passages.writing import MAX_WORDS

Decorator = Callable[[Callable[..., None]], Callable[..., None]]

_FILE_ARGUMENTS = ("inputs", "corpora", "dev")
_FILE_OPTIONS = ("gold", "grammar", "rules", "lexicon", "acts")
# The groups, in the order of their help. An option with none comes first.
for_input = partial(click.option, cls=Option, group=(1, "If the input is misread"))
for_parsers = partial(click.option, cls=Option, group=(2, "For threads and other kinds"))
for_dialogues = partial(click.option, cls=Option, group=(3, "For dialogues"))
for_sentences = partial(click.option, cls=Option, group=(4, "For sentences"))
for_documents = partial(click.option, cls=Option, group=(5, "For documents"))
for_rules = partial(click.option, cls=Option, group=(6, "For documents, with --formalism rules"))
for_encoders = partial(click.option, cls=Option, group=(7, "With a tuned encoder"))
for_scale = partial(click.option, cls=Option, group=(8, "On a cluster"))


def _together(*options: Decorator) -> Decorator:
    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _rule_options() -> Iterable[Decorator]:
    for field in fields(RuleSettings):
        (choices, text), name = OPTIONS[field.name], field.name.replace("_", "-")
        kind = str if field.default is None else type(field.default)
        flag = f"--{name}/--no-{name}" if kind is bool else f"--{name}"
        yield for_rules(
            flag, type=click.Choice(choices) if choices else kind, default=None, help=text
        )


FORMALISM: dict[str, Any] = {
    "type": click.Choice(FORMALISMS),
    "metavar": "NAME",
    "help": "Threads and sentences: plcfrs lets branches cross, and pcfg does not. Dialogues: mst"
    " or collins. Documents: chart or rules.",
}
SEED: dict[str, Any] = {"type": click.IntRange(0, 2**32 - 1), "metavar": "N", "default": 0}
decoder_option = for_dialogues(
    "--decoder",
    type=click.Choice(DECODERS),
    metavar="NAME",
    help="How mst chooses its links: auto, graph, mst, local or last. A+B uses A within turns and"
    " B between them, where B may also be heads.",
)
device_option = for_encoders("--device", metavar="NAME", help="Where PyTorch runs; cpu by default.")
gold_option = for_parsers(
    "--gold", metavar="GOLD", help="Mark the page's differences from these structures."
)
output_options = _together(
    click.option("-o", "--output", metavar="OUT", help="The file or folder to write."),
    click.option(
        "--to",
        "output_format",
        type=click.Choice(list(OUTPUTS)),
        metavar="FORMAT",
        help=f"One of {', '.join(OUTPUTS)}. By default it follows the suffix of -o, and a terminal"
        " gets a tree.",
    ),
    click.option(
        "--max-words",
        metavar="N",
        type=click.IntRange(1),
        help=f"For --to passages: the most words in one. By default, {MAX_WORDS}.",
    ),
)
# Each is None unless it is given, so that a model keeps its own.
document_options = _together(
    for_documents("--labels", type=click.Choice(LABELS), help="The relation set."),
    for_documents(
        "--post-edit/--no-post-edit",
        default=None,
        help="The second pass of the paper's CRF parser.",
    ),
    for_rules("--rules", metavar="FILE", help="A rule file."),
    for_rules("--lexicon", metavar="FILE|en|de", help="The discourse markers."),
    for_rules(
        "--layers",
        metavar="FILE|FOLDER",
        multiple=True,
        callback=lambda context, option, names: names or None,
        help="More annotation of the text, in XML, for the rules to test. Repeat it for several.",
    ),
    *_rule_options(),
)
conversation_options = _together(
    click.option(
        "-m",
        "--model",
        metavar="MODEL",
        help="A model file made by train, or `sentences` to parse a text sentence by sentence.",
    ),
    click.option("--ignore-links", is_flag=True, help="Predict every link, recorded or not."),
    click.option("-j", "--jobs", metavar="N", type=click.IntRange(1), default=1, help="Processes."),
)
parser_options = _together(
    conversation_options,
    click.option(
        "--accurate",
        is_flag=True,
        help="For documents, sentences and dialogues: use the larger, slower packaged model.",
    ),
    for_encoders(
        "--encoder", metavar="FOLDER", help="A copy of the model's encoder, to use it offline."
    ),
    device_option,
    for_parsers("--formalism", **FORMALISM),
    for_parsers(
        "--nbest", metavar="K", type=click.IntRange(1, 10**6), help="Give the K best trees."
    ),
    for_parsers("--exact", is_flag=True, help="Turn pruning off."),
    for_parsers(
        "--baseline",
        type=click.Choice(BASELINES),
        help="A simple rule in place of a model. last and mood are for dialogues.",
    ),
    for_parsers("--seed", **SEED, help="For the baselines rand and clus."),
    for_parsers("--embeddings", metavar="NAME", help="Where the model's embeddings are, if moved."),
    decoder_option,
    for_sentences("--grammar", metavar="FILE", help="An NLTK PCFG or rule counts to parse with."),
    for_sentences(
        "--ignore-tags", is_flag=True, help="Parse from the words alone. Also documents."
    ),
    document_options,
)


def input_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives the command its `reading`, and prints the tally of that once the command is done."""

    @for_input(
        "--from",
        "input_format",
        type=click.Choice(list(INPUTS)),
        metavar="FORMAT",
        help="The input's format. `grammar-parsers formats` lists them.",
    )
    @for_input("--encoding", metavar="NAME", help="The encoding.")
    @for_input(
        "--columns", metavar="FIELD=COLUMN,...", help="A table's columns: text=Body,author=From."
    )
    @for_input("--dates", type=click.Choice(["dmy", "mdy", "ymd"]), help="How to read 03/04/2025.")
    @for_input("--skip-bad", is_flag=True, help="Skip and count records that cannot be read.")
    @wraps(command)
    def with_reading(
        input_format: str | None,
        encoding: str | None,
        columns: str | None,
        dates: Any,
        skip_bad: bool,
        **others: Any,
    ) -> None:
        output = None if others.get("output") == "-" else others.get("output")
        if output:
            named = [others.get(name) for name in _FILE_OPTIONS]
            named += others.get("layers") or ()
            # A model may be adapted in its place.
            named += [] if others.get("adapt") else [others.get("model")]
            refuse_to_replace(output, chain(named, *(others.get(n, ()) for n in _FILE_ARGUMENTS)))
        wanted = kind_wanted(output, others["output_format"]) if "output_format" in others else None
        reading = Reading(
            input_format, encoding, _columns(columns), dates, Tally(), output, skip_bad, wanted
        )
        command(reading=reading, **others)
        for line in reading.tally.lines():
            say(line)

    return with_reading


def _columns(given: str | None) -> dict[str, str]:
    # A column's own name may hold a comma.
    pairs = [part.partition("=") for part in re.split(r",(?=\s*\w+\s*=)", given)] if given else []
    if not all(sign for _, sign, _ in pairs):
        raise click.UsageError("write --columns as in text=Body,author=From.")
    return {field.strip().lower(): column.strip() for field, _, column in pairs}


def one_standard_input(*paths: str | None) -> None:
    if paths.count("-") > 1:
        raise click.UsageError("only one of the inputs can be standard input.")


def mark_gold(output: Output, gold: str | None, inputs: Sequence[str], reading: Reading) -> None:
    if gold is not None:
        one_standard_input(gold, *set(inputs))
        # --from speaks of the input, which may be a parser's output in another format.
        own = replace(reading, format=reading.format if gold in inputs else None, tally=Tally())
        output.mark(items_of(gold, own))
