"""The parser that `parse` was asked for."""

from dataclasses import dataclass, replace
from typing import Any

import click

from grammar_parsers import models


@dataclass(frozen=True, slots=True)
class Choice:
    """`parser` is the one that the user named, if any. The other fields are the command's
    options."""

    parser: Any
    formalism: str | None
    baseline: str | None
    decoder: str | None
    embeddings: str | None
    exact: bool
    nbest: int | None
    ignore_tags: bool
    jobs: int
    seed: int

    def parser_for(self, kind: str, embedder_in: str | None = None) -> Any:
        """The named parser, or else the packaged one. `embedder_in` names the part of its model
        that holds the embedder, if the model itself does not."""
        parser = self.parser or models.packaged(kind)
        if self.embeddings:
            if not getattr(parser, "embeddings", None):
                raise click.UsageError("--embeddings needs a model that was trained with them.")
            part = getattr(parser.model_, embedder_in) if embedder_in else parser.model_
            part = replace(part, embedder=replace(part.embedder, source=self.embeddings))
            parser.model_ = replace(parser.model_, **{embedder_in: part}) if embedder_in else part
        if self.exact:
            parser.exact = True
        return parser
