"""The links that a dependency model considers, under the turn constraint (Afantenos et al. 2015,
section 4.3), and which of them a corpus records."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.dialogues.link_scores import ROOT
from grammar_parsers.structures.dialogue import Dialogue


@dataclass(frozen=True, slots=True)
class Candidates:
    """Links sorted by dependent and then head. Those of unit i start, with ROOT, at `starts[i]`."""

    heads: NDArray[np.int32]
    dependents: NDArray[np.int32]
    starts: NDArray[np.int64]

    @classmethod
    def of(cls, dialogue: Dialogue, back: int, ahead: int) -> "Candidates":
        """Heads up to `back` units earlier, and up to `ahead` units later in the same turn."""
        turns = np.array(dialogue.turns)
        size = len(turns)
        units = np.arange(size)[:, None]
        heads = units + np.arange(-min(back, size) - 1, min(ahead, size) + 1)
        ends = turns.searchsorted(turns, "right")[:, None]
        is_valid = (heads >= 0) & (heads != units) & (heads < ends)
        heads[:, 0], is_valid[:, 0] = ROOT, True
        counts = is_valid.sum(axis=1)
        return cls(
            heads[is_valid].astype(np.int32),
            np.arange(size, dtype=np.int32).repeat(counts),
            np.append(0, counts.cumsum()),
        )

    def find(self, heads: NDArray[np.integer], dependents: NDArray[np.integer]) -> NDArray[np.intp]:
        """The number of each link, or -1 where it is not a candidate."""
        size = np.int64(len(self.starts) + 1)
        keys, wanted = self.dependents * size + self.heads, dependents * size + heads
        at = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
        return np.where(keys[at] == wanted, at, -1)

    def gold(
        self, dialogue: Dialogue, names: Sequence[str]
    ) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Whether each link is recorded, and a row of its labels. A unit with no head has ROOT."""
        labels = np.zeros((len(self.heads), len(names)), bool)
        rows = [(r.x, r.y, names.index(r.type)) for r in dialogue.relations]
        heads, dependents, kinds = np.array(rows, np.int64).reshape(-1, 3).T
        at = self.find(heads, dependents)
        labels[at[at >= 0], kinds[at >= 0]] = True
        is_linked = labels.sum(axis=1) > 0
        is_linked[np.delete(self.starts[:-1], dependents)] = True
        return is_linked, labels
