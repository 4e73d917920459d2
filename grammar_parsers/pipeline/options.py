"""The options of the commands, which Python's functions take under the same names."""

import os
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from numbers import Integral
from typing import Any, Literal

from grammar_parsers import models
from grammar_parsers.dialogues import decoders
from grammar_parsers.documents.semdok.settings import OPTIONS
from grammar_parsers.metrics.document_scores import LABELS
from grammar_parsers.structures.errors import UsageError

DECODERS = ("auto", *decoders.DECODERS)
RULE_SETTINGS = ("rules", "lexicon", "layers", *OPTIONS)
SETTINGS = ("labels", "post_edit", *RULE_SETTINGS)
ENCODER = ("encoder", "encoder_epochs", "device")
# One model for dialogues or documents serves all of their formalisms.
_WITH_A_MODEL = ("mst", "collins", "chart", "crf", "rules")


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    # Of `parse`.
    model: Any = None
    formalism: str | None = None
    grammar: Any = None
    baseline: str | None = None
    decoder: str | None = None
    exact: bool = False
    nbest: int | None = None
    ignore_links: bool = False
    ignore_tags: bool = False
    jobs: int = 1
    seed: int = 0
    embeddings: str | None = None
    accurate: bool = False
    encoder: str | None = None
    device: str | None = None
    # Of `train`, `evaluate` and `convert`.
    preset: str | None = None
    level: int | None = None
    domain: str | None = None
    acts: str | None = None
    folds: int | Literal["loo"] | None = None
    parameters: str | None = None
    against: Any = None
    dependencies: bool = False
    tokenise: bool = False
    network: bool = False
    encoder_epochs: int | None = None
    # Those of `SETTINGS` that were given. Without one, a model for documents keeps its own.
    settings: Mapping[str, Any] = field(default_factory=dict)
    # What `model` or `grammar` names, once it is `loaded`.
    parser: Any = None
    # Whether the results are only counted and written as JSON Lines, which a worker can do.
    as_lines: bool = False
    # Whether the output has a use for each link's alternatives, which take time to list.
    with_alternatives: bool = True

    @classmethod
    def of(cls, **given: Any) -> "Options":
        known = [one.name for one in fields(cls)][:-4]
        for name in given.keys() - {*known, *SETTINGS}:
            close = get_close_matches(name, [*known, *SETTINGS], 1)
            raise TypeError(f"{name!r} is not an option." + "".join(f" Try {c!r}." for c in close))
        settings = {name: value for name in SETTINGS if (value := given.get(name)) is not None}
        return cls(**{name: given[name] for name in known if name in given}, settings=settings)

    def __post_init__(self) -> None:
        for name, least in (("jobs", 1), ("nbest", 1), ("seed", 0)):
            value = least if name == "nbest" and self.nbest is None else getattr(self, name)
            if not isinstance(value, Integral) or int(value) < least:
                raise UsageError(f"{name} must be a whole number from {least}, not {value!r}.")
        for name, choices in (("decoder", DECODERS), ("labels", LABELS)):
            for value in self.given(name).values():
                if value not in choices:
                    raise UsageError(f"{name} must be {listed(choices)}, not {value!r}.")

    def given(self, *names: str) -> dict[str, Any]:
        """Those of the named options that the user gave."""
        values = {name: self.settings.get(name, getattr(self, name, None)) for name in names}
        return {
            name: value
            for name, value in values.items()
            if name in self.settings or not (value is None or value is False)
        }

    def refuse(self, names: Iterable[str], reason: str) -> None:
        for name in self.given(*names):
            raise UsageError(f"--{name.replace('_', '-')} {reason}.")

    def loaded(self, encoding: str | None = None) -> "Options":
        """With the parser that the options name, if any."""
        is_shared = self.model is not None and self.formalism in _WITH_A_MODEL
        if len(self.given("model", "grammar", "formalism", "baseline")) - is_shared > 1:
            raise UsageError("give only one of --model, --formalism, --grammar and --baseline.")
        if self.baseline and (self.exact or self.nbest):
            raise UsageError("--exact and --nbest need a model: a baseline does no search.")
        if self.baseline or self.grammar is not None:
            self.refuse(("accurate", *ENCODER), "needs a model, not a baseline or a grammar")
        if self.grammar is not None:
            from grammar_parsers.sentences.given_grammar import GrammarParser

            return replace(self, parser=GrammarParser(self.grammar, encoding=encoding))
        if isinstance(self.model, str | os.PathLike):
            path = models.model_path(self.model)
            if self.accurate and path != self.model:
                return replace(self, parser=_accurate(str(self.model)))
            return replace(self, parser=models.load(path, embeddings=self.embeddings))
        if self.model is not None and not hasattr(self.model, "kind"):
            raise TypeError(
                f"model must be a model's file or a fitted parser, not {type(self.model).__name__}."
            )
        # The other options change the parser's parameters.
        return replace(self, parser=copy(self.model))

    @property
    def is_packaged(self) -> bool:
        return self.parser is None and not self.embeddings

    def parser_for(self, kind: Any) -> Any:
        """The named parser, or else the packaged one."""
        parser = self.parser or (_accurate(kind) if self.accurate else models.packaged(kind))
        if getattr(parser, "encoder", None):
            parser.set_params(**self.given("encoder", "device"))
            if self.jobs > 1 and parser.encoder_:
                # Or each worker would start to fetch it.
                parser.encoder_.pretrained.find(parser.encoder)
        elif self.parser:
            self.refuse(("accurate", *ENCODER), "needs a model that was trained with --encoder")
        else:
            self.refuse(ENCODER, "goes with --accurate, or with a model that has an encoder")
        if self.embeddings and not getattr(parser, "embeddings", None):
            raise UsageError("--embeddings needs a model that was trained with them.")
        if self.exact:
            parser.exact = True
        return parser


def _accurate(kind: str) -> Any:
    if kind not in models.ADAPTERS:
        raise UsageError(
            f"--accurate is for {listed(list(models.ADAPTERS), 'and')}, not for {kind}."
        )
    return models.packaged(kind, accurate=True)


def listed(words: Sequence[str], joint: str = "or") -> str:
    return f"{', '.join(words[:-1])} {joint} {words[-1]}" if words[1:] else words[0]
