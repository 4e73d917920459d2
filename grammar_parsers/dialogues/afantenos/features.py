"""The features of Afantenos et al. 2015, table 2.

Departures: the word lists and the subject are those of unit_cues.py. The units' features are also
conjoined with "same speaker" and "adjacent", so that a word can count differently in an answer and
in a speaker's own next unit.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, diags, hstack

from grammar_parsers.dialogues.act_tagger import ActTagger
from grammar_parsers.dialogues.candidates import Candidates
from grammar_parsers.dialogues.link_scores import ROOT
from grammar_parsers.dialogues.unit_cues import FLAG_NAMES, flags, subject, unit_tokens
from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.text.tokens import LETTER_RUN

_DISTANCES = (-2, -1, 1, 2, 3, 4, 5, 6, 8, 11, 16, 32)
# A column for each range of distances, one for "same speaker", and two for the dummy root.
_PAIR_COLUMNS = len(_DISTANCES) + 4
_CATEGORIES = {
    **dict.fromkeys(("position", "initiator", "heard"), "positional"),
    **dict.fromkeys(("subject", "act"), "parsing"),
}


def unit_features(dialogue: Dialogue, tagger: ActTagger | None) -> list[list[str]]:
    acts = tagger.tag(dialogue) if tagger else [""] * len(dialogue.units)
    names, described, heard = _first_names(dialogue), [], set()
    for at, (unit, tokens) in enumerate(zip(dialogue.units, unit_tokens(dialogue), strict=True)):
        described.append([
            *(name for name, is_on in zip(FLAG_NAMES, flags(tokens), strict=True) if is_on),
            f"first={tokens[0]}", f"last={tokens[-1]}", f"subject={subject(tokens)}",
            f"act={acts[at]}", f"position={at.bit_length()}",
            f"initiator={unit.speaker == dialogue.units[0].speaker}",
            f"heard={unit.speaker in heard}", *([] if names.isdisjoint(tokens) else ["names"]),
        ])  # fmt: skip
        heard.add(unit.speaker)
    return described


def _first_names(dialogue: Dialogue) -> set[str]:
    """The tokens that name a speaker. `unit_tokens` marks whole names, but "Ann Lee" and "ann92"
    are called Ann."""
    runs = (LETTER_RUN.search((unit.speaker or "").lower()) for unit in dialogue.units)
    return {"<name>", *(run[0] for run in runs if run and len(run[0]) > 2)}


def category(feature: str) -> str:
    """Where table 2 lists a unit's feature: under "positional", "lexical" or "parsing"."""
    return _CATEGORIES.get(feature.partition("=")[0], "lexical")


def link_columns(unit_columns: Mapping[str, int]) -> NDArray[np.str_]:
    """What each column of `link_features` holds: "unit", "conjoined", "pair" or "root"."""
    sizes = [2 * len(unit_columns), 4 * len(unit_columns), _PAIR_COLUMNS - 2, 2]
    return np.repeat(["unit", "conjoined", "pair", "root"], sizes)


def link_features(dialogue: Dialogue, links: Candidates, units: csr_matrix) -> csr_matrix:
    """`units` has a row for each unit, and then an empty one for the dummy root."""
    head, unit, is_real = links.heads, links.dependents, links.heads != ROOT
    speakers = np.array([one.speaker or "" for one in dialogue.units], object)
    pairs = np.zeros((len(head), _PAIR_COLUMNS), bool)
    pairs[np.arange(len(head)), np.searchsorted(_DISTANCES, unit - head)] = is_real
    pairs[:, -3] = is_real & (speakers[head] == speakers[unit])
    pairs[:, -2], pairs[:, -1] = ~is_real, ~is_real & (unit == 0)
    both = hstack([units[head], units[unit]], "csr")
    crossed = [diags(mask.astype(np.float32)) @ both for mask in (pairs[:, -3], unit - head == 1)]
    return hstack([both, *crossed, csr_matrix(pairs)], "csr", np.float32)


def turn_head_features(dialogue: Dialogue, units: csr_matrix) -> csr_matrix:
    """For the link to each unit from its turn's dummy root: the unit's own features, and whether it
    opens the turn and whether it closes it."""
    is_edge = np.diff(dialogue.turns, prepend=-1, append=-1) != 0
    places = csr_matrix(np.column_stack([is_edge[:-1], is_edge[1:]]))
    return hstack([units[:-1], places], "csr", np.float32)
