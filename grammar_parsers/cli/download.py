"""The `download` command."""

import os
import shlex
from pathlib import Path

import click

from grammar_parsers.cli.console import Command, say
from grammar_parsers.corpora.catalogue import CORPORA, SAMPLED, Corpus
from grammar_parsers.corpora.installation import install, notice

_VARIABLE = "GRAMMAR_PARSERS_DATA"


@click.command(cls=Command)
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option(
    "-o",
    "--output",
    metavar="FOLDER",
    envvar=_VARIABLE,
    default=".",
    help=f"Where corpora/ goes.  [default: ${_VARIABLE}, or else here]",
)
@click.option(
    "--mirror",
    metavar="URL|FOLDER",
    help="In place of GitHub: a clone, a folder of clones, or a URL that OWNER/NAME.git follows.",
)
def download(names: tuple[str, ...], output: str, mirror: str | None) -> None:
    """Get the train and dev splits of public corpora, from their own repositories. It needs git.

    With no NAME, it lists the corpora and their licences. A NAME may leave out its first part:
    "gum" is both syntax/gum and discourse/gum.
    """
    if not names:
        _list()
        return
    for corpus in dict.fromkeys(corpus for name in names for corpus in _named(name)):
        folder = Path(output, "corpora", corpus.name)
        for line in notice(corpus).splitlines():
            say(line)
        is_new = install(corpus, folder, mirror)
        say(f"Wrote {folder}." if is_new else f"{folder} is there already.")
        if corpus.training:
            say("To train with it:")
            click.echo(_training(corpus, folder))
    if os.path.realpath(output) != os.path.realpath(os.environ.get(_VARIABLE) or os.devnull):
        root = shlex.quote(os.path.abspath(output))
        say(f"For the tests and benchmarks, set {_VARIABLE}={root}")


def _list() -> None:
    name_width = max(len(corpus.name) for corpus in CORPORA)
    title_width = max(len(corpus.title) for corpus in CORPORA)
    for corpus in CORPORA:
        click.echo(f"{corpus.name:{name_width}}  {corpus.title:{title_width}}  {corpus.licence}")


def _named(name: str) -> list[Corpus]:
    ending = "/" + name.lower().strip("/").removeprefix("corpora/")
    if found := [corpus for corpus in CORPORA if f"/{corpus.name}".endswith(ending)]:
        return found
    for sample, repository in SAMPLED.items():
        if f"/{sample}".endswith(ending):
            raise click.UsageError(
                f"{sample} is a pseudonymised sample that cannot be made again exactly. Its source"
                f" is {repository} on GitHub: see treebanks/README.md."
            )
    known = ", ".join(corpus.name for corpus in CORPORA)
    raise click.UsageError(f"{name!r} is not a corpus. Name one of {known}.")


def _training(corpus: Corpus, folder: Path) -> str:
    place = os.path.join(".", folder) if str(folder).startswith("-") else folder
    arguments = [word.format(place) for word in corpus.training.split()]
    model = f"{corpus.name.replace('/', '-')}.gp"
    return shlex.join(["grammar-parsers", "train", *arguments, "-o", model])
