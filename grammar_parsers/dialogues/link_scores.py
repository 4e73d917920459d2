"""What a dependency model says of a dialogue's pairs, for any decoder to use."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

ROOT = -1


@dataclass(frozen=True, slots=True)
class LinkScores:
    """The candidate links, sorted by dependent and then head. Any other link is ruled out.

    Every unit has ROOT among its heads, and every unit but the first has the one before it.
    `attachment` is a link's log-odds. `labels` has a row for each link, with the log probability of
    each of `names` given the link. `turn_heads` has each unit's log-odds of having no head in its
    own turn, if the model learns that.
    """

    heads: NDArray[np.int32]
    dependents: NDArray[np.int32]
    attachment: NDArray[np.float64]
    labels: NDArray[np.float32]
    names: tuple[str, ...]
    turn_heads: NDArray[np.float64] | None = None

    @property
    def starts(self) -> NDArray[np.intp]:
        """Where the links of each dependent start."""
        return np.flatnonzero(self.heads == ROOT)


def within_turns(
    heads: NDArray[np.int32], dependents: NDArray[np.int32], turns: Sequence[int]
) -> NDArray[np.bool_]:
    """Which links join two units of one turn."""
    turn = np.asarray(turns)
    return (heads != ROOT) & (turn[heads] == turn[dependents])
