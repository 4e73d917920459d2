"""The local models of Afantenos et al. 2015, sections 4.2 and 4.3, on the features of table 2.

Departures: the word lists and the subject are those of unit_cues.py. The units' features are also
conjoined with "same speaker" and "adjacent", without which a linear model cannot tell an answer
from a second question. A link reaches at most `REACH` units, more than any corpus's dialogues have.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, diags, hstack, vstack

from grammar_parsers.dialogues.act_tagger import ActTagger
from grammar_parsers.dialogues.candidates import Candidates
from grammar_parsers.dialogues.link_scores import ROOT, LinkScores
from grammar_parsers.dialogues.unit_cues import FLAG_NAMES, flags, subject, unit_tokens
from grammar_parsers.formats.files.schema import Part, Schema, Stored, numbered
from grammar_parsers.learning.maximum_entropy import MaximumEntropy
from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.text.words import columns_of, count_matrix, most_frequent

REACH = 200
_DISTANCES = (-2, -1, 1, 2, 3, 4, 5, 6, 8, 11, 16, 32)
_PAIR_COLUMNS = len(_DISTANCES) + 4
_ATTACHER = Part(MaximumEntropy, lambda m: {"shape": (6 * len(m.features) + _PAIR_COLUMNS, 2)})
_LABELLER = Part(
    MaximumEntropy, lambda m: {"shape": (6 * len(m.features) + _PAIR_COLUMNS, len(m.names))}
)


@dataclass(frozen=True, eq=False)
class PaperLinks(Stored):
    """One pair of models attaches and labels between turns, and another within them."""

    names: tuple[str, ...]
    features: Mapping[str, int]
    tagger: ActTagger | None
    attach_between: MaximumEntropy
    label_between: MaximumEntropy
    attach_within: MaximumEntropy
    label_within: MaximumEntropy

    schema = Schema(
        features=numbered(),
        attach_between=_ATTACHER,
        label_between=_LABELLER,
        attach_within=_ATTACHER,
        label_within=_LABELLER,
    )

    @classmethod
    def fit(
        cls, dialogues: Sequence[Dialogue], names: tuple[str, ...], tagger: ActTagger | None
    ) -> "PaperLinks":
        counts = Counter(name for one in dialogues for unit in _units(one, tagger) for name in unit)
        column_of = columns_of(most_frequent({name: n for name, n in counts.items() if n > 1}))
        parts = []
        for dialogue in dialogues:
            links = Candidates.of(dialogue, REACH, REACH)
            parts.append(
                (*_links(dialogue, links, column_of, tagger), *links.gold(dialogue, names))
            )
        features = vstack([part[0] for part in parts], "csr")
        is_within, is_linked, labels = (np.concatenate([p[k] for p in parts]) for k in (1, 2, 3))
        models = []
        for in_scope in (~is_within, is_within):
            models.append(MaximumEntropy.fit(features[in_scope], is_linked[in_scope], 2, 0.1))
            rows, targets = (labels & in_scope[:, None]).nonzero()
            models.append(MaximumEntropy.fit(features[rows], targets, len(names), 0.2))
        return cls(names, column_of, tagger, *models)

    def scores(self, dialogue: Dialogue) -> LinkScores:
        links = Candidates.of(dialogue, REACH, REACH)
        features, is_within = _links(dialogue, links, self.features, self.tagger)
        attachment = np.zeros(len(is_within))
        labels = np.zeros((len(is_within), len(self.names)), np.float32)
        for in_scope, attacher, labeller in (
            (~is_within, self.attach_between, self.label_between),
            (is_within, self.attach_within, self.label_within),
        ):
            if in_scope.any():
                rows = features[in_scope]
                attachment[in_scope] = attacher.log_probabilities(rows) @ [-1, 1]
                labels[in_scope] = labeller.log_probabilities(rows)
        return LinkScores(links.heads, links.dependents, attachment, labels, self.names)


def _units(dialogue: Dialogue, tagger: ActTagger | None) -> list[list[str]]:
    acts = tagger.tag(dialogue) if tagger else [""] * len(dialogue.units)
    described, heard = [], set()
    for at, (unit, tokens) in enumerate(zip(dialogue.units, unit_tokens(dialogue), strict=True)):
        described.append([
            *(name for name, is_on in zip(FLAG_NAMES, flags(tokens), strict=True) if is_on),
            f"first={tokens[0]}", f"last={tokens[-1]}", f"subject={subject(tokens)}",
            f"act={acts[at]}", f"position={at.bit_length()}",
            f"initiator={unit.speaker == dialogue.units[0].speaker}",
            f"heard={unit.speaker in heard}",
        ])  # fmt: skip
        heard.add(unit.speaker)
    return described


def _links(
    dialogue: Dialogue, links: Candidates, column_of: Mapping[str, int], tagger: ActTagger | None
) -> tuple[csr_matrix, NDArray[np.bool_]]:
    """Each link's features, and whether it lies within a turn. The root is an empty last unit."""
    units = count_matrix([*_units(dialogue, tagger), []], column_of).astype(np.float32)
    head, unit, is_real = links.heads, links.dependents, links.heads != ROOT
    turns = np.array(dialogue.turns)
    speakers = np.array([one.speaker or "" for one in dialogue.units], object)
    pairs = np.zeros((len(head), _PAIR_COLUMNS), bool)
    pairs[np.arange(len(head)), np.searchsorted(_DISTANCES, unit - head)] = is_real
    pairs[:, -3] = is_real & (speakers[head] == speakers[unit])
    pairs[:, -2], pairs[:, -1] = ~is_real, ~is_real & (unit == 0)
    both = hstack([units[head], units[unit]], "csr")
    crossed = [diags(mask.astype(np.float32)) @ both for mask in (pairs[:, -3], unit - head == 1)]
    features = hstack([both, *crossed, csr_matrix(pairs)], "csr", np.float32)
    return features, is_real & (turns[head] == turns[unit])
