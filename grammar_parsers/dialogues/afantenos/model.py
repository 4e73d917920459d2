"""The local models of Afantenos et al. 2015, sections 4.2 to 4.4.

A link reaches at most `REACH` units, more than any corpus's dialogues have.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, vstack

from grammar_parsers.dialogues.act_tagger import ActTagger
from grammar_parsers.dialogues.afantenos.features import (
    category,
    link_columns,
    link_features,
    turn_head_features,
    unit_features,
)
from grammar_parsers.dialogues.candidates import Candidates
from grammar_parsers.dialogues.link_scores import LinkScores, within_turns
from grammar_parsers.formats.files.schema import Part, Schema, Stored, numbered
from grammar_parsers.learning.maximum_entropy import MaximumEntropy
from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.text.words import columns_of, count_matrix, most_frequent

REACH = 200
ATTACHMENT_VARIANCE, LABEL_VARIANCE = 0.1, 0.2
_ATTACHER = Part(MaximumEntropy, lambda m: {"shape": (len(link_columns(m.features)), 2)})
_LABELLER = Part(MaximumEntropy, lambda m: {"shape": (len(link_columns(m.features)), len(m.names))})


@dataclass(frozen=True, eq=False)
class PaperLinks(Stored):
    """One pair of models attaches and labels between turns, and another within them. `head_turn`
    attaches a unit to its turn's dummy root. The files of 0.1.0 do not have it."""

    names: tuple[str, ...]
    features: Mapping[str, int]
    tagger: ActTagger | None
    attach_between: MaximumEntropy
    label_between: MaximumEntropy
    attach_within: MaximumEntropy
    label_within: MaximumEntropy
    head_turn: MaximumEntropy | None

    schema = Schema(
        features=numbered(),
        attach_between=_ATTACHER,
        label_between=_LABELLER,
        attach_within=_ATTACHER,
        label_within=_LABELLER,
        head_turn=Part(
            MaximumEntropy,
            lambda m: {"shape": (len(m.features) + 2, 2)},
            if_present="head_turn/weights",
        ),
    )

    @classmethod
    def fit(
        cls,
        dialogues: Sequence[Dialogue],
        names: tuple[str, ...],
        tagger: ActTagger | None,
        without: Collection[str] = (),
    ) -> "PaperLinks":
        """`without` names features to leave out, as `category` and `link_columns` do."""
        described = [unit_features(dialogue, tagger) for dialogue in dialogues]
        counts = Counter(name for units in described for unit in units for name in unit)
        kept = {name: n for name, n in counts.items() if n > 1 and category(name) not in without}
        column_of = columns_of(most_frequent(kept))
        link_rows, unit_rows, gold = [], [], []
        for dialogue, named in zip(dialogues, described, strict=True):
            links, units = Candidates.of(dialogue, REACH, REACH), _unit_matrix(named, column_of)
            link_rows.append(link_features(dialogue, links, units))
            unit_rows.append(turn_head_features(dialogue, units))
            is_within = within_turns(links.heads, links.dependents, dialogue.turns)
            is_linked, labels = links.gold(dialogue, names)
            heads_turn = ~np.logical_or.reduceat(is_linked & is_within, links.starts[:-1])
            gold.append((is_within, is_linked, labels, heads_turn))
        features = vstack(link_rows, "csr")
        features.data[np.isin(link_columns(column_of), list(without))[features.indices]] = 0
        is_within, is_linked, labels, heads_turn = map(np.concatenate, zip(*gold, strict=True))
        models = []
        for in_scope in (~is_within, is_within):
            models.append(_attacher(features[in_scope], is_linked[in_scope]))
            rows, targets = (labels & in_scope[:, None]).nonzero()
            models.append(MaximumEntropy.fit(features[rows], targets, len(names), LABEL_VARIANCE))
        models.append(_attacher(vstack(unit_rows, "csr"), heads_turn))
        return cls(names, column_of, tagger, *models)

    def unit_matrix(self, dialogue: Dialogue) -> csr_matrix:
        return _unit_matrix(unit_features(dialogue, self.tagger), self.features)

    def scores(self, dialogue: Dialogue) -> LinkScores:
        links, units = Candidates.of(dialogue, REACH, REACH), self.unit_matrix(dialogue)
        features = link_features(dialogue, links, units)
        is_within = within_turns(links.heads, links.dependents, dialogue.turns)
        attachment = np.zeros(len(is_within))
        labels = np.zeros((len(is_within), len(self.names)), np.float32)
        for in_scope, attacher, labeller in (
            (~is_within, self.attach_between, self.label_between),
            (is_within, self.attach_within, self.label_within),
        ):
            if in_scope.any():
                rows = features[in_scope]
                attachment[in_scope] = log_odds(attacher, rows)
                labels[in_scope] = labeller.log_probabilities(rows)
        turn_heads = None
        if self.head_turn is not None:
            turn_heads = log_odds(self.head_turn, turn_head_features(dialogue, units))
        return LinkScores(links.heads, links.dependents, attachment, labels, self.names, turn_heads)


def log_odds(attacher: MaximumEntropy, features: csr_matrix) -> NDArray[np.float64]:
    return attacher.log_probabilities(features) @ np.array([-1.0, 1.0])


def _attacher(features: csr_matrix, is_linked: NDArray[np.bool_]) -> MaximumEntropy:
    return MaximumEntropy.fit(features, is_linked, 2, ATTACHMENT_VARIANCE)


def _unit_matrix(described: list[list[str]], column_of: Mapping[str, int]) -> csr_matrix:
    return count_matrix([*described, []], column_of).astype(np.float32)
