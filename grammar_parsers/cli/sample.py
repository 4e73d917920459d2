"""The `sample` command."""

import click

from grammar_parsers import models
from grammar_parsers.cli.console import Command


@click.command(cls=Command)
@click.argument("name", type=click.Choice(list(models.SAMPLES)), default="thread")
def sample(name: str) -> None:
    """Print a packaged sample, to try the other commands on."""
    click.echo(models.sample_path(name).read_text("utf-8"), nl=False)
