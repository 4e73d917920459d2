"""The `train` command."""

import json
import os
from typing import Any

import click
from click.core import ParameterSource

from grammar_parsers import models
from grammar_parsers.cli import records
from grammar_parsers.cli.console import Command, progress, say
from grammar_parsers.cli.kinds import FORMALISMS, KINDS, check_options
from grammar_parsers.cli.kinds.dialogues import DECODERS
from grammar_parsers.cli.kinds.documents import document_options
from grammar_parsers.cli.kinds.kind import Options, listed, refuse
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.report.terminal.threads import counted
from grammar_parsers.structures.errors import InputError

_NOT_FOR_ADAPTING = ("dev", "preset", "embeddings", "folds", "json")


def _folds(context: click.Context, option: click.Parameter, text: str | None) -> int | str | None:
    if text is None or text == "loo":
        return text
    if not (text.isdecimal() and len(text) < 10 and int(text) > 1):
        raise click.BadParameter('give a number from 2, or "loo" for leave-one-out.')
    return int(text)


@click.command(cls=Command)
@click.argument("corpora", metavar="[CORPUS]...", nargs=-1)
@click.option("--formalism", type=click.Choice(FORMALISMS), help="Needed, unless you --adapt.")
@click.option("--adapt", is_flag=True, help="Train the packaged model further on your links.")
@click.option("-m", "--model", metavar="MODEL", help="The model to --adapt, if not that one.")
@click.option("-o", "--output", metavar="MODEL", default="model.gp", show_default=True)
@click.option("--dev", metavar="CORPUS", multiple=True, help="Held-out data to tune on.")
@click.option("--preset", type=click.Choice(["paper"]), help="The paper's own configuration.")
@click.option("--seed", type=click.IntRange(0, 2**32 - 1), default=0, show_default=True)
@click.option("--embeddings", metavar="NAME", help="Add sentence embeddings: a model or a folder.")
@click.option("--decoder", type=click.Choice(DECODERS), help="How mst chooses its links.")
@click.option("--level", type=click.IntRange(1, 4), help="Which of the four collins models.")
@click.option("--domain", metavar="FIELD", help="The units' field that is model 4's feature.")
@click.option("--acts", metavar="CORPUS", help="Dialogues with acts, to train a tagger on.")
@click.option("--folds", metavar="K|loo", callback=_folds, help="Cross-validate; write no model.")
@click.option("--json", "as_json", is_flag=True, help="Print the scores of --folds as JSON.")
@records.input_options
@document_options
def train(
    corpora: tuple[str, ...],
    output: str,
    dev: tuple[str, ...],
    seed: int,
    as_json: bool,
    adapt: bool,
    model: str | None,
    reading: Reading,
    **options: Any,
) -> None:
    """Train on a treebank, or on threads, chat logs, dialogues or documents with known links.

    With no CORPUS, it trains on a small packaged sample.
    """
    folds = options["folds"]
    if adapt:
        refuse(
            {**options, "dev": dev or None, "json": as_json},
            _NOT_FOR_ADAPTING,
            "does not go with --adapt",
        )
        _check_output(output, corpora)
        _adapt(corpora, model, output, seed, reading, options)
        return
    if model:
        raise click.UsageError("--model is the model to --adapt. Add --adapt, or leave it out.")
    if not options["formalism"]:
        raise click.UsageError(
            f"Missing option '--formalism'. Choose from {listed(FORMALISMS)}, or pass --adapt."
        )
    if options["preset"] and options["embeddings"]:
        raise click.UsageError("the paper's configuration has no embeddings.")
    if folds:
        if click.get_current_context().get_parameter_source("output") != ParameterSource.DEFAULT:
            raise click.UsageError("--folds writes no model. Leave out -o.")
    elif as_json:
        raise click.UsageError("--json is for the scores of --folds.")
    else:
        _check_output(output, (*corpora, *dev, *filter(None, [options["acts"]])))
    if not corpora:
        say("No corpus was named, so this trains on the packaged sample: a demonstration only.")
        samples = (one.sample for one in KINDS.values() if options["formalism"] in one.formalisms)
        corpora = (str(models.sample_path(next(filter(None, samples)))),)
    found = records.with_logs(records.read_all(corpora, reading), None, options)
    kind, found = records.of_one_kind(found)
    check_options(kind, options)
    parameters = kind.parameters(options)
    parser = models.estimator_class(kind.name)(seed=seed, **parameters)
    held_out = None
    if dev:
        held_out = records.of_kind(
            kind, records.with_logs(records.read_all(dev, reading), parser, {})
        )
    if folds:
        from grammar_parsers.learning.cross_validation import cross_parse

        gold, tuning = list(found), held_out and list(held_out)
        parses = cross_parse(parser, gold, folds, seed=seed, progress=progress, dev=tuning)
        scores = kind.score(gold, parses, options)
        click.echo(json.dumps(scores, indent=2) if as_json else kind.table(scores))
        say(f"Cross-validated on {counted(len(gold), kind.noun)}, and wrote no model.")
        return
    parser.fit(progress(found, "read"), dev=held_out, progress=progress)
    parser.trained_on_["corpora"] = [_short_name(corpus) for corpus in corpora]
    parser.save(output)
    unit, count = next(iter(parser.trained_on_.items()))
    say(f"Trained on {counted(count, unit[:-1])}, and wrote {output}.")


def _adapt(
    corpora: tuple[str, ...],
    model: str | None,
    output: str,
    seed: int,
    reading: Reading,
    options: Options,
) -> None:
    if not corpora:
        raise click.UsageError("--adapt needs a CORPUS with some known links.")
    parser = models.load(model) if model else None
    found = records.with_logs(records.read_all(corpora, reading), parser, options)
    kind, found = records.of_one_kind(found)
    if kind.name not in ("threads", "chat"):
        raise click.UsageError(
            f"--adapt is for threads and chat logs. Train on {kind.name} with --formalism."
        )
    check_options(kind, options)
    parser = records.parser_of_kind(kind, parser, corpora[0])
    parser.set_params(seed=seed, **kind.parameters(options))
    report = parser.adapt(found, progress=progress).trained_on_["adapted"]
    report["corpora"] = [_short_name(corpus) for corpus in corpora]
    parser.save(output)
    click.echo(
        f"Right of {counted(report['held_out'], 'link')} held out:"
        f" {report['before']:.1f} % before, {report['after']:.1f} % after."
    )
    if report["after"] > report["before"]:
        say(f"Adapted the model to all the links, and wrote {output}.")
    else:
        say(f"Adapting does not help, so {output} is the model as it was. More links may help.")


def _check_output(output: str, inputs: tuple[str, ...]) -> None:
    """Refuse now what would otherwise fail, or do harm, after the training."""
    place = os.path.realpath(output)
    if os.path.isdir(place) or not os.path.isdir(os.path.dirname(place)):
        raise InputError(f"{output}: cannot be written. Name a file in a folder that exists.")
    if place in map(os.path.realpath, inputs):
        raise InputError(f"{output}: the model would replace this corpus. Name another file.")


def _short_name(path: str) -> str:
    """Enough to tell corpora apart, without the user's folders."""
    return "/".join(os.path.abspath(path).split(os.sep)[-2:])
