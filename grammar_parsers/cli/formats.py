"""The `formats` command."""

import click

from grammar_parsers.cli.console import Command
from grammar_parsers.pipeline.formatting import table_of_formats


@click.command(cls=Command)
def formats() -> None:
    """List the formats that --from and --to can name."""
    click.echo("\n".join(table_of_formats()))
