"""One module for each kind of input, and the table by which it is found."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from grammar_parsers.pipeline.kinds import chat, dialogues, documents, sentences, threads
from grammar_parsers.pipeline.kinds.kind import Kind
from grammar_parsers.pipeline.options import Options, listed
from grammar_parsers.structures.errors import UsageError

KINDS = {
    kind.name: kind
    for kind in (threads.KIND, chat.KIND, sentences.KIND, dialogues.KIND, documents.KIND)
}


def _union(part: Callable[[Kind], Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(name for kind in KINDS.values() for name in part(kind)))


FORMALISMS = _union(lambda kind: kind.formalisms)
BASELINES = _union(lambda kind: kind.baselines)
_SPECIAL_OPTIONS = _union(lambda kind: kind.options)


def kind_of(record: Any) -> Kind:
    return _kind_of_type(record.__class__)


@cache
def _kind_of_type(own: type) -> Kind:
    for kind in KINDS.values():
        if issubclass(own, kind.types):
            return kind
    raise TypeError(f"a {own.__name__} is no record or parse. Give what gp.read or a parser gives.")


def kinds_for(options: Options) -> list[Kind]:
    """The kinds that the options suit."""
    return [kind for kind in KINDS.values() if not _misfit(kind, options)]


def check_options(kind: Kind, options: Options) -> None:
    if misfit := _misfit(kind, options):
        raise UsageError(misfit)


def _misfit(kind: Kind, options: Options) -> str | None:
    for name, known in (("formalism", kind.formalisms), ("baseline", kind.baselines)):
        if (value := getattr(options, name)) and value not in known:
            remedy = f"Use {listed(known)}" if known else "Leave it out"
            return f"--{name} {value} is not for {kind.name}. {remedy}."
    for name in _SPECIAL_OPTIONS:
        if options.given(name) and name not in kind.options:
            spelt = name.replace("_", "-")
            takers = [other.name for other in KINDS.values() if name in other.options]
            return f"--{spelt} is for {listed(takers, 'and')}, not for {kind.name}."
    return None
