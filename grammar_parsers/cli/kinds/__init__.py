"""One module for each kind of input, and the table by which the commands find it."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import click

from grammar_parsers.cli.kinds import chat, dialogues, documents, sentences, threads
from grammar_parsers.cli.kinds.kind import Kind, Options, given, listed

KINDS = {
    kind.name: kind
    for kind in (threads.KIND, chat.KIND, sentences.KIND, dialogues.KIND, documents.KIND)
}


def _union(part: Callable[[Kind], Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(name for kind in KINDS.values() for name in part(kind)))


FORMALISMS = _union(lambda kind: kind.formalisms)
BASELINES = _union(lambda kind: kind.baselines)
FORMATS = _union(lambda kind: kind.formats)
_SPECIAL_OPTIONS = _union(lambda kind: kind.options)


def kind_of(record: Any) -> Kind:
    return _kind_of_type(record.__class__)


@cache
def _kind_of_type(own: type) -> Kind:
    return next(kind for kind in KINDS.values() if issubclass(own, kind.types))


def kinds_for(options: Options) -> list[Kind]:
    """The kinds that the options suit."""
    return [kind for kind in KINDS.values() if not _misfit(kind, options)]


def check_options(kind: Kind, options: Options) -> None:
    if misfit := _misfit(kind, options):
        raise click.UsageError(misfit)


def _misfit(kind: Kind, options: Options) -> str | None:
    for name, known in (("formalism", kind.formalisms), ("baseline", kind.baselines)):
        if options.get(name) and options[name] not in known:
            remedy = f"Use {listed(known)}" if known else "Leave it out"
            return f"--{name} {options[name]} is not for {kind.name}. {remedy}."
    for name in _SPECIAL_OPTIONS:
        # A setting of documents is given even where it is false or 0.
        is_set = name in documents.SETTINGS and options.get(name) is not None
        if (is_set or given(options, name)) and name not in kind.options:
            spelt = name.replace("_", "-")
            takers = [other.name for other in KINDS.values() if name in other.options]
            return f"--{spelt} is for {listed(takers, 'and')}, not for {kind.name}."
    return None
