"""How a text of any length is shown to an encoder: as running text, in overlapping windows.

A stored model's adapters have learnt this layout, so a change here needs a new format.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# In pieces, the encoder's own tokens. A piece has this much context on each side, if the text does.
WIDTH, MARGIN = 256, 16
_LONGEST_WORD = 40
_CLOSING = re.compile(r"[.,;:!?%)\]}]+|n't|'(?:s|m|d|re|ve|ll)", re.IGNORECASE)
_OPENING = frozenset("([{$")
# The scripts of China and Japan, with their punctuation.
_UNSPACED = re.compile(r"[\u3000-\u30ff\u3400-\u9fff\uff00-\uffef]")
_STRAIGHT = str.maketrans("‘’“”„", '\'\'"""')


class Window(NamedTuple):
    """The encoder reads from `start` to `stop`, and the vectors from `first` to `last` count."""

    start: int
    first: int
    last: int
    stop: int


def running_text(words: Sequence[str]) -> tuple[str, NDArray[np.intp]]:
    """The words spaced as prose is, however they were written, and where each starts and stops.

    That is what the encoder was pretrained on, and it makes a tokenised corpus look like raw text.
    """
    parts, places = [], []
    length, is_open, in_quotes, before = 0, False, False, ""
    for word in words:
        in_quotes = word == "”" or (in_quotes and word != "„")
        # JSON can carry half of a surrogate pair, which the tokeniser refuses.
        word = word[:_LONGEST_WORD].translate(_STRAIGHT).encode(errors="replace").decode() or "_"
        is_joined = (
            is_open
            or _CLOSING.fullmatch(word)
            or (word == '"' and in_quotes)
            or (_UNSPACED.match(word) and _UNSPACED.match(before[-1:]))
        )
        in_quotes ^= word == '"'
        is_open, before = word in _OPENING or (word == '"' and in_quotes), word
        parts.append(word if is_joined else " " + word)
        length += len(parts[-1])
        places.append((length - len(word), length))
    return "".join(parts), np.array(places, np.intp).reshape(-1, 2)


def word_pieces(places: NDArray[np.intp], offsets: NDArray[np.intp]) -> NDArray[np.intp]:
    """The first and the last piece of each word, from the characters that each covers.

    Two words may share a piece. One that the tokeniser dropped gets a neighbour's.
    """
    firsts = np.maximum.accumulate(offsets[:, 1]).searchsorted(places[:, 0], "right")
    lasts = np.maximum.accumulate(offsets[:, 0]).searchsorted(places[:, 1]) - 1
    return np.stack([firsts, np.maximum(firsts, lasts)], axis=1).clip(0, len(offsets) - 1)


def windows(pieces: int, width: int = WIDTH) -> list[Window]:
    """The fewest that cover a text. They are of one length, so their batch has no padding."""
    margin = min(MARGIN, width // 4)
    count = max(-(-(pieces - 2 * margin) // (width - 2 * margin)), 1)
    length = -(-(pieces + 2 * margin * (count - 1)) // count)
    starts = [at * (pieces - length) // max(count - 1, 1) for at in range(count)]
    cuts = [0, *((one + length + following) // 2 for one, following in pairwise(starts)), pieces]
    return [
        Window(start, *kept, start + length)
        for start, kept in zip(starts, pairwise(cuts), strict=True)
    ]


def batches_by_length(lengths: Sequence[int], size: int) -> Iterator[list[int]]:
    """Groups of positions. With its padding each has at most `size` pieces, or one member, and
    padding is at most a fifth of it."""
    batch: list[int] = []
    for at in sorted(range(len(lengths)), key=lambda at: -lengths[at]):
        longest = lengths[batch[0]] if batch else 0
        if (len(batch) + 1) * longest > size or lengths[at] < 0.8 * longest:
            yield batch
            batch = []
        batch.append(at)
    if batch:
        yield batch
