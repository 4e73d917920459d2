"""The right split of any span, and training examples from it.

Where a span is not in the gold tree, or a gold span leaks out of its sentence, the right split is
the one that stands highest in the gold tree.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from grammar_parsers.converters.rst_binary import Attachment
from grammar_parsers.documents.chart.features import SplitFeatures
from grammar_parsers.documents.labels import Label
from grammar_parsers.learning.ranking import Example

# Trees with this share of wrong splits show the model the spans that its own errors lead to.
NOISY_TREES, NOISE = 2, 0.25


def split_example(
    features: SplitFeatures,
    gold: Sequence[Attachment],
    label_of: Mapping[Label, int],
    rng: np.random.Generator,
) -> Example:
    """`gold` has the attachment at each boundary inside the window, numbered from its start."""
    widths = np.array([0, *(one.stop - one.start for one in gold)])
    true = set(_spans(features, widths, 0, rng))
    noisy = {span for _ in range(NOISY_TREES) for span in _spans(features, widths, NOISE, rng)}
    spans = sorted(true | noisy)
    splits, counts = features.candidates(np.array(spans))
    heights = widths[splits[:, 1]]
    is_right = heights == np.maximum.reduceat(heights, counts.cumsum() - counts).repeat(counts)
    labels = np.zeros((len(splits), len(label_of)), bool)
    for row in np.flatnonzero(is_right):
        start, middle, stop = splits[row].tolist()
        one = gold[middle - 1]
        if (start, stop) in true and (one.nuclearity, one.relation) in label_of:
            labels[row, label_of[one.nuclearity, one.relation]] = True
    return Example(features.inputs(splits, counts), counts, is_right, labels)


def _spans(
    features: SplitFeatures, widths: np.ndarray, noise: float, rng: np.random.Generator
) -> Iterator[tuple[int, int]]:
    waiting = [(0, features.size)]
    while waiting:
        start, stop = waiting.pop()
        if stop - start > 1:
            yield start, stop
            middles = features.candidates(np.array([[start, stop]]))[0][:, 1]
            ranked = middles[np.argsort(-widths[middles], kind="stable")]
            wrong = min(rng.geometric(0.4), len(ranked) - 1) if rng.random() < noise else 0
            middle = int(ranked[wrong])
            waiting += [(start, middle), (middle, stop)]
