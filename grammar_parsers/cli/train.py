"""The `train` command."""

import json
import os
from dataclasses import replace
from typing import Any

import click
from click.core import ParameterSource

from grammar_parsers import models
from grammar_parsers.cli.console import Command, progress, say
from grammar_parsers.cli.options import (
    FORMALISM,
    SEED,
    decoder_option,
    device_option,
    document_options,
    for_dialogues,
    for_encoders,
    for_sentences,
    input_options,
)
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.learning.encoders.lessons import ENCODER_EPOCHS
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.training import Training, check_model_path, checkpoint_for, sample_for
from grammar_parsers.report.terminal.lines import counted


def _folds(context: click.Context, option: click.Parameter, text: str | None) -> int | str | None:
    if text is None or text == "loo":
        return text
    if not (text.isdecimal() and len(text) < 10 and int(text) > 1):
        raise click.BadParameter('give a number from 2, or "loo" for leave-one-out.')
    return int(text)


@click.command(cls=Command)
@click.argument("corpora", metavar="[CORPUS]...", nargs=-1)
@click.option("--formalism", **FORMALISM)
@click.option("--preset", type=click.Choice(["paper"]), help="The paper's own model and settings.")
@click.option("--adapt", is_flag=True, help="Train the packaged model further on your links.")
@click.option("-m", "--model", metavar="MODEL", help="The model to --adapt, if not that one.")
@click.option("-o", "--output", metavar="MODEL", default="model.gp", show_default=True)
@click.option("--dev", metavar="CORPUS", multiple=True, help="Held-out data to tune on.")
@click.option("--seed", **SEED, show_default=True)
@click.option("--embeddings", metavar="NAME", help="Add sentence embeddings: a model or a folder.")
@for_encoders(
    "--encoder",
    metavar="NAME",
    help="For documents, sentences and dialogues: tune this transformer, a model or a folder.",
)
@for_encoders(
    "--encoder-epochs",
    metavar="N",
    type=click.IntRange(1, 1000),
    help=f"Its passes over the corpus; {ENCODER_EPOCHS} by default.",
)
@for_encoders("--resume", is_flag=True, help="Go on from the checkpoint beside the output.")
@device_option
@decoder_option
@for_dialogues("--level", type=click.IntRange(1, 4), help="Which of the four collins models.")
@for_dialogues("--domain", metavar="NAME", help="Model 4's feature: times, acts or a field.")
@for_dialogues("--acts", metavar="CORPUS", help="Dialogues with acts, to train a tagger on.")
@for_dialogues("--folds", metavar="K|loo", callback=_folds, help="Cross-validate; write no model.")
@for_dialogues("--json", "as_json", is_flag=True, help="Print the scores of --folds as JSON.")
@for_sentences("--tokenise", is_flag=True, help="Have the model take raw English text.")
@for_sentences("--network", is_flag=True, help="Add a network: more accurate, slower to train.")
@input_options
@document_options
def train(
    corpora: tuple[str, ...],
    output: str,
    dev: tuple[str, ...],
    as_json: bool,
    adapt: bool,
    resume: bool,
    reading: Reading,
    **given: Any,
) -> None:
    """Train on a treebank, or on threads, chat logs, dialogues or documents with known links.

    It needs --formalism or --adapt. With no CORPUS, it trains on a small packaged sample.
    """
    options = Options.of(**given)
    _check(options, adapt, bool(corpora), bool(dev), as_json, resume)
    checkpoint = None
    if not options.folds:
        check_model_path(output)
        checkpoint = options.encoder and checkpoint_for(output, resume)
    if not corpora:
        say("No corpus was named, so this trains on the packaged sample: a demonstration only.")
        corpora = (sample_for(str(options.formalism)),)
    if options.model:
        options = replace(options, parser=models.load(options.model))
    training = Training(corpora, reading, options, progress)
    if options.folds:
        scores, count = training.cross_validate(dev)
        click.echo(json.dumps(scores, indent=2) if as_json else training.kind.table(scores))
        say(f"Cross-validated on {counted(count, training.kind.noun)}, and wrote no model.")
    elif adapt:
        (parser := training.adapt()).save(output)
        _tell_gain(parser.trained_on_["adapted"], output)
    else:
        (parser := training.fit(dev, checkpoint)).save(output)
        if checkpoint:
            os.remove(checkpoint)
        unit, count = next(iter(parser.trained_on_.items()))
        say(f"Trained on {counted(count, unit[:-1])}, and wrote {output}.")


def _check(
    options: Options, adapt: bool, has_corpus: bool, has_dev: bool, as_json: bool, resume: bool
) -> None:
    if adapt:
        options.refuse(("preset", "embeddings", "encoder", "folds"), "does not go with --adapt")
    if not options.encoder:
        options.refuse(("encoder_epochs", "device"), "goes with --encoder")
    output_source = click.get_current_context().get_parameter_source("output")
    mistakes = {
        "--dev does not go with --adapt.": adapt and has_dev,
        "--adapt needs a CORPUS with some known links.": adapt and not has_corpus,
        "--model is the model to --adapt. Add --adapt, or leave it out.": options.model
        and not adapt,
        f"give --adapt, or --formalism. {FORMALISM['help']}": not (adapt or options.formalism),
        "the paper's configuration has no embeddings.": options.preset and options.embeddings,
        "the paper's configuration has no encoder.": options.preset and options.encoder,
        "--encoder needs a name or a folder.": options.encoder == "",
        "--resume goes with --encoder, and without --folds.": resume
        and (options.folds or not options.encoder),
        "--folds writes no model. Leave out -o.": options.folds
        and output_source != ParameterSource.DEFAULT,
        "--json is for the scores of --folds.": as_json and not options.folds,
    }
    for message, is_made in mistakes.items():
        if is_made:
            raise click.UsageError(message)


def _tell_gain(report: dict[str, Any], output: str) -> None:
    click.echo(
        f"Right of {counted(report['held_out'], 'link')} held out:"
        f" {report['before']:.1f} % before, {report['after']:.1f} % after."
    )
    if report["after"] > report["before"]:
        say(f"Adapted the model to all the links, and wrote {output}.")
    else:
        say(f"Adapting does not help, so {output} is the model as it was. More links may help.")
