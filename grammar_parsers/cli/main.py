"""The `grammar-parsers` command."""

import click

from grammar_parsers.cli.convert import convert
from grammar_parsers.cli.download import download
from grammar_parsers.cli.evaluate import evaluate
from grammar_parsers.cli.formats import formats
from grammar_parsers.cli.parse import parse
from grammar_parsers.cli.report import report
from grammar_parsers.cli.sample import sample
from grammar_parsers.cli.summary import summary
from grammar_parsers.cli.train import train
from grammar_parsers.structures.version import VERSION


@click.group(
    commands=[parse, summary, report, train, evaluate, convert, download, sample, formats],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(VERSION)
def main() -> None:
    """Recover the structure of conversations and texts with probabilistic grammars."""
