"""The parser that `parse` was asked for."""

from collections.abc import Mapping
from dataclasses import dataclass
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
    # The options that only documents take.
    settings: Mapping[str, Any]
    # Whether the results are only counted and written as JSON Lines, which a worker can do.
    as_lines: bool = False

    @property
    def is_packaged(self) -> bool:
        return self.parser is None and not self.embeddings

    def parser_for(self, kind: str) -> Any:
        """The named parser, or else the packaged one."""
        parser = self.parser or models.packaged(kind)
        if self.embeddings and not getattr(parser, "embeddings", None):
            raise click.UsageError("--embeddings needs a model that was trained with them.")
        if self.exact:
            parser.exact = True
        return parser
