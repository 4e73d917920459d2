"""Three embeddings of each unit: on its own, in its sentence, and of its first token there.

The last two show the part that it plays in the sentence. Each is cut to its principal components,
as a corpus of RST trees is too small to learn a weight for every dimension.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from grammar_parsers.documents.layout import Clause
from grammar_parsers.formats.files.schema import Array, Schema, Stored
from grammar_parsers.learning.encoders.embeddings import Embedder, principal_directions
from grammar_parsers.learning.pair_network import Floats
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.errors import ModelError

_COMPONENTS = (64, 128, 128)


def embed_units(embedder: Embedder, document: Document, clauses: Sequence[Clause]) -> Floats:
    """Indexed by unit, kind of embedding and dimension."""
    texts = [unit.text for unit in document.units]
    sentences = groupby(range(len(texts)), lambda at: clauses[at].sentence)
    within = [embedder.embed_parts([texts[at] for at in units]) for _, units in sentences]
    return np.concatenate([embedder.embed(texts)[:, None], np.concatenate(within)], axis=1)


@dataclass(frozen=True, slots=True)
class Projection(Stored):
    """For each kind of embedding, its mean and its principal directions as columns."""

    means: Floats
    directions: Floats

    schema = Schema(
        means=Array(np.float32, [len(_COMPONENTS), None], within=(-2, 2)),
        directions=Array(np.float32, lambda model: [*model.means.shape, None], within=(-2, 2)),
    )

    @classmethod
    def fit(cls, embeddings: Floats) -> "Projection":
        return cls(embeddings.mean(axis=0), principal_directions(embeddings, max(_COMPONENTS)))

    def components(self, embeddings: Floats) -> Floats:
        if embeddings.shape[1:] != self.means.shape:
            raise ModelError("these are not the embeddings that the model was trained with.")
        found = (embeddings - self.means).transpose(1, 0, 2) @ self.directions
        return np.hstack([kind[:, :most] for kind, most in zip(found, _COMPONENTS, strict=True)])
