"""The inputs of the default dependency model: the thread parser's features, and a dialogue's own.

A stored model's weights follow the order of these features, so a change here needs a new format.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy import log1p
from numpy.typing import NDArray

from grammar_parsers.dialogues.candidates import Candidates
from grammar_parsers.dialogues.link_scores import ROOT
from grammar_parsers.dialogues.unit_cues import FLAG_NAMES, flags, terms, unit_tokens
from grammar_parsers.formats.files.schema import Part, Schema, Stored, numbered
from grammar_parsers.learning.pair_network import Floats, Inputs
from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.structures.thread import Post
from grammar_parsers.text.pair_features import (
    LATER_PAIR_FEATURES,
    LATER_POST_FEATURES,
    PairFeatures,
)
from grammar_parsers.text.tokens import tokenise
from grammar_parsers.text.vocabulary import Vocabulary
from grammar_parsers.text.words import columns_of, most_frequent, presence_matrix

MAX_TERMS = 4000
_ASKS = FLAG_NAMES.index("has ?")


@dataclass(frozen=True, eq=False)
class LinkFeatures(Stored):
    """`vocabulary` weighs the words that two units share. `terms` are the network's own words."""

    vocabulary: Vocabulary
    terms: Mapping[str, int]

    schema = Schema(vocabulary=Part(Vocabulary, key=""), terms=numbered())

    @classmethod
    def of(cls, dialogues: Sequence[Dialogue]) -> "LinkFeatures":
        words: Counter[str] = Counter()
        found: Counter[str] = Counter()
        for dialogue in dialogues:
            for tokens in (said := unit_tokens(dialogue)):
                words.update(set(tokenise(" ".join(tokens))))
            found.update({term for tokens in said for term in terms(tokens)})
        common = most_frequent({word: n for word, n in words.items() if n > 2}, MAX_TERMS)
        frequencies = np.array([words[word] for word in common], np.int32)
        units = sum(len(dialogue.units) for dialogue in dialogues)
        # A network needs some term, even from a corpus whose dialogues share none.
        shared = {term: n for term, n in found.items() if n > 1} or found or {"": 1}
        return cls(
            Vocabulary(tuple(common), frequencies, units),
            columns_of(most_frequent(shared, MAX_TERMS)),
        )

    def inputs(
        self, dialogue: Dialogue, links: Candidates, acts: Floats, embeddings: Floats | None
    ) -> Inputs:
        """The roles of a link are its dependent, its head, and the unit after the dependent."""
        tokens = unit_tokens(dialogue)
        # Post 0 stands for the root, as it does for the start of a conversation in a chat.
        posts = [Post("", unit.text, unit.speaker) for unit in dialogue.units]
        shared = PairFeatures([Post(""), *posts], None, self.vocabulary, is_chat=True)
        described = shared.post_features()[1:, :-LATER_POST_FEATURES]
        if embeddings is not None:
            shared.embeddings = np.concatenate([embeddings[:1] * 0, embeddings])
        marks = np.array([flags(unit) for unit in tokens], np.float32)
        layout = _Layout(dialogue, shared, marks[:, _ASKS] > 0)
        columns: list[Any] = [described, marks, layout.of_units(), acts]
        size, dependents = len(tokens), links.dependents
        return Inputs(
            presence_matrix([set(terms(unit)) for unit in tokens], self.terms),
            np.concatenate(columns + [embeddings] * (embeddings is not None), 1, dtype=np.float32),
            np.concatenate([_shared_pairs(shared, links), layout.of_links(links)], 1),
            np.array(
                [dependents, links.heads, np.where(dependents + 1 < size, dependents + 1, -1)]
            ),
        )


def _shared_pairs(shared: PairFeatures, links: Candidates) -> Floats:
    """A backward link has the features of the forward link between the same units."""
    is_forward = links.heads < links.dependents
    pairs = shared.of_pairs(links.dependents[is_forward] + 1, links.heads[is_forward] + 1)
    forward = links.find(
        np.minimum(links.heads, links.dependents), np.maximum(links.heads, links.dependents)
    )
    return pairs.features[(is_forward.cumsum() - 1)[forward], :-LATER_PAIR_FEATURES]


class _Layout:
    """Where units stand among the turns and the questions."""

    def __init__(self, dialogue: Dialogue, shared: PairFeatures, asks: NDArray[np.bool_]) -> None:
        self.turn = turn = np.array(dialogue.turns)
        self.units = np.arange(len(turn))
        self.speaker, self.asks = shared.author[1:], asks
        self.rank = self.units - turn.searchsorted(turn)
        self.left = turn.searchsorted(turn, "right") - 1 - self.units
        self.first_time = shared.own_rank[1:] == 0

    def of_units(self) -> Floats:
        units, speakers = self.units, len(set(self.speaker.tolist()))
        columns = [
            units == 0, units == 1, log1p(np.minimum(units, 20)), units == units[-1],
            self.rank == 0, self.left == 0, log1p(self.rank), log1p(self.left), self.first_time,
            self.speaker == self.speaker[0], np.full(len(units), speakers > 2),
            np.append(False, self.asks[:-1]),
        ]  # fmt: skip
        return np.array(columns, np.float32).T

    def of_links(self, links: Candidates) -> Floats:
        head, unit = links.heads, links.dependents
        distance, turns = unit - head, self.turn[unit] - self.turn[head]
        is_earlier = (head != ROOT) & (distance > 0)

        def between(counted: NDArray[np.bool_]) -> NDArray[np.float64]:
            """How many of a unit's candidates after this one are counted."""
            total = (counted & is_earlier).cumsum()
            return total[links.starts[1:] - 1][unit] - total

        is_own = self.speaker[head] == self.speaker[unit]
        asked, own_asked = between(self.asks[head] & ~is_own), between(self.asks[head] & is_own)
        columns = [
            distance < 0, distance == 3, distance == 4, *(turns == count for count in range(4)),
            log1p(np.abs(turns)), asked == 0, log1p(asked), own_asked == 0, log1p(own_asked),
            (asked == 0) & self.asks[head] & ~is_own, between(~is_own) == 0,
            log1p(between(is_own)), log1p(between(~is_own)),
            log1p(between(~is_own & (self.rank[head] == 0))),
            self.speaker[head] == self.speaker[unit - 1],
            self.speaker[np.maximum(head - 1, 0)] == self.speaker[unit],
        ]  # fmt: skip
        return np.array(columns, np.float32).T * (head != ROOT)[:, None]
