"""The `train` command."""

import os

import click

from grammar_parsers import models
from grammar_parsers.cli import records
from grammar_parsers.cli.console import Command, counted, progress, say
from grammar_parsers.structures.errors import InputError


@click.command(cls=Command)
@click.argument("corpora", metavar="[CORPUS]...", nargs=-1)
@click.option("--formalism", type=click.Choice(["plcfrs", "pcfg"]), required=True)
@click.option("-o", "--output", metavar="MODEL", default="model.gp", show_default=True)
@click.option("--dev", metavar="CORPUS", multiple=True, help="Held-out data to tune on.")
@click.option("--preset", type=click.Choice(["paper"]), help="The paper's own configuration.")
@click.option("--seed", type=click.IntRange(0, 2**32 - 1), default=0, show_default=True)
@click.option("--embeddings", metavar="NAME", help="Add sentence embeddings: a model or a folder.")
@records.input_options
def train(
    corpora: tuple[str, ...],
    formalism: str,
    output: str,
    dev: tuple[str, ...],
    preset: str | None,
    seed: int,
    embeddings: str | None,
    input_format: str | None,
    encoding: str | None,
) -> None:
    """Train a model on a treebank, or on threads or chat logs whose links are known.

    With no CORPUS, it trains on a small packaged sample.
    """
    if preset and embeddings:
        raise click.UsageError("the paper's configuration has no embeddings.")
    _check_output(output, (*corpora, *dev))
    if not corpora:
        say("No corpus was named, so this trains on the packaged sample: a demonstration only.")
        corpora = (str(models.sample_path("threads")),)
    kind, found = records.of_one_kind(records.read_all(corpora, input_format, encoding))
    if kind == "chat" and (preset or formalism != "plcfrs"):
        raise click.UsageError("a chat log needs --formalism plcfrs, and has no preset.")
    parser = models.estimator_class(kind)(seed=seed)
    if embeddings:
        if kind == "sentences":
            raise click.UsageError("--embeddings is for threads and chat logs.")
        parser.set_params(embeddings=embeddings)
    if kind != "chat":
        parser.set_params(formalism=formalism, preset=preset)
    held_out = records.of_kind(kind, records.read_all(dev, input_format, encoding)) if dev else None
    parser.fit(progress(found, "read"), dev=held_out, progress=progress)
    parser.trained_on_["corpora"] = [_short_name(corpus) for corpus in corpora]
    parser.save(output)
    unit, count = next(iter(parser.trained_on_.items()))
    say(f"Trained on {counted(count, unit[:-1])}, and wrote {output}.")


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
