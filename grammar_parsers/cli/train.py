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
@records.input_options
def train(
    corpora: tuple[str, ...],
    formalism: str,
    output: str,
    dev: tuple[str, ...],
    preset: str | None,
    seed: int,
    input_format: str | None,
    encoding: str | None,
) -> None:
    """Train a model on threads whose links are known.

    With no CORPUS, it trains on a small packaged sample.
    """
    from grammar_parsers.threads.parser import ThreadParser

    _check_output(output, (*corpora, *dev))
    if not corpora:
        say("No corpus was named, so this trains on the packaged sample: a demonstration only.")
        corpora = (str(models.sample_path("threads")),)
    threads = list(progress(records.read_all(corpora, input_format, encoding), "threads read"))
    held_out = list(records.read_all(dev, input_format, encoding)) if dev else None
    parser = ThreadParser(formalism, preset=preset, seed=seed)
    parser.fit(threads, dev=held_out, progress=progress)
    parser.trained_on_["corpora"] = [_short_name(corpus) for corpus in corpora]
    parser.save(output)
    say(f"Trained on {counted(parser.trained_on_['threads'], 'thread')}, and wrote {output}.")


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
