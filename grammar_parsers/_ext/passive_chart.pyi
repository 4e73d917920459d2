import numpy as np
from numpy.typing import NDArray

_Step = tuple[int, int, int, float, tuple[int, ...]]

def parse(
    size: int,
    rows: NDArray[np.int32],
    weights: NDArray[np.float64],
    categories: int,
    cues: int,
    packing: bool,
    combine: int,
    combine_packed: int,
    cue_lists: int,
    limit: int,
    beam: int,
    budget: int,
    count: int,
) -> tuple[list[tuple[int, int, list[list[_Step]]]], bool, int, int]: ...
