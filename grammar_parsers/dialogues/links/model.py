"""The default dependency model: two passes of small networks, and a linear labeller beside them.

Each network of the first pass leaves out one fold of the corpus. The second pass therefore learns
from beliefs that are as uncertain as those that it will see in a new dialogue.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, hstack
from scipy.special import expit, log_softmax, logit, softmax

from grammar_parsers.dialogues.act_tagger import ActTagger
from grammar_parsers.dialogues.candidates import Candidates
from grammar_parsers.dialogues.link_scores import LinkScores
from grammar_parsers.dialogues.links.context import context
from grammar_parsers.dialogues.links.features import LinkFeatures
from grammar_parsers.formats.files.schema import Part, Schema, Stored
from grammar_parsers.learning.encoders.embeddings import Embedder, stored_embedder
from grammar_parsers.learning.maximum_entropy import MaximumEntropy
from grammar_parsers.learning.pair_network import Floats, Inputs, Weights
from grammar_parsers.learning.ranking import (
    LABELS,
    ODDS,
    RANK,
    Example,
    Networks,
    choice_probabilities,
    mean_outputs,
    network_shapes,
    train_labeller,
    train_network,
)
from grammar_parsers.structures.dialogue import Dialogue, Unit
from grammar_parsers.structures.progress import Progress

# 0.15 % of MSDC's links reach further back, and 0.1 % of STAC's.
BACK = 20
FOLDS, SECOND_NETWORKS = 4, 3
# The networks treat a feature that varies less than this as rare, and unit vectors vary little.
_EMBEDDING_GAIN = 5
# How much a tuned encoder's scores count, of the links and of their labels.
LINK_SHARE, LABEL_SHARE = 0.5, 0.5


@dataclass(frozen=True, eq=False)
class LinkModel(Stored):
    names: tuple[str, ...]
    features: LinkFeatures
    tagger: ActTagger | None
    embedder: Embedder | None
    first: tuple[Weights, ...] = ()
    second: tuple[Weights, ...] = ()
    labeller: MaximumEntropy | None = None

    schema = Schema(
        features=Part(LinkFeatures, key=""),
        labeller=Part(
            MaximumEntropy,
            lambda m: {"shape": (_flat(stand_in(m), slice(None)).shape[1], len(m.names))},
        ),
        first=Networks(lambda m: network_shapes(stand_in(m), len(m.names))),
        second=Networks(lambda m: network_shapes(stand_in(m, with_context=True), len(m.names))),
        embedder=stored_embedder(),
    )

    @classmethod
    def fit(
        cls,
        dialogues: Sequence[Dialogue],
        names: tuple[str, ...],
        tagger: ActTagger | None,
        embeddings: str | None,
        epochs: int,
        seed: int,
        progress: Progress,
    ) -> "LinkModel":
        embedder = None if embeddings is None else Embedder.of(embeddings)
        model = cls(names, LinkFeatures.of(dialogues), tagger, embedder)
        links = [Candidates.of(dialogue, BACK, 1) for dialogue in dialogues]
        examples = [model.example(dialogue) for dialogue in progress(dialogues, "features")]
        rng = np.random.default_rng(seed)
        labeller = train_labeller(examples, _flat, 0.15)
        first = []
        for fold in progress(range(FOLDS), "first pass"):
            others = [one for at, one in enumerate(examples) if at % FOLDS != fold]
            first.append(train_network(others or examples, epochs, rng))
        for at, example in enumerate(examples):
            held_out = mean_outputs([first[at % FOLDS]], example.inputs)
            inputs = _with_context(example.inputs, dialogues[at], links[at], held_out)
            examples[at] = replace(example, inputs=inputs)
        second = [
            train_network(examples, epochs, rng)
            for _ in progress(range(SECOND_NETWORKS), "second pass")
        ]
        return replace(model, first=tuple(first), second=tuple(second), labeller=labeller)

    def example(self, dialogue: Dialogue) -> Example:
        links = Candidates.of(dialogue, BACK, 1)
        gold = links.gold(dialogue, self.names)
        return Example(self._inputs(dialogue, links), np.diff(links.starts), *gold)

    def scores(
        self, dialogue: Dialogue, encoder: Callable[[Inputs], Floats] | None = None
    ) -> LinkScores:
        """`encoder` gives a tuned encoder's outputs for the links."""
        assert self.labeller is not None
        links = Candidates.of(dialogue, BACK, 1)
        inputs = self._inputs(dialogue, links)
        believed = mean_outputs(self.first, inputs)
        outputs = mean_outputs(self.second, _with_context(inputs, dialogue, links, believed))
        linear = np.exp(self.labeller.log_probabilities(_flat(inputs, slice(None))))
        labels = np.log((softmax(outputs[:, LABELS:], axis=1) + linear) / 2 + 1e-12)
        if encoder:
            more = encoder(inputs)
            outputs += LINK_SHARE * (more - outputs)
            labels = log_softmax(labels + LABEL_SHARE * (more[:, LABELS:] - labels), axis=1)
        ranked = choice_probabilities(outputs[:, RANK].astype(np.float64), np.diff(links.starts))
        attachment = (outputs[:, ODDS] + logit(ranked.clip(1e-9, 1 - 1e-9))) / 2
        return LinkScores(links.heads, links.dependents, attachment, labels, self.names)

    def _inputs(self, dialogue: Dialogue, links: Candidates) -> Inputs:
        size, vectors = len(dialogue.units), None
        acts = self.tagger.probabilities(dialogue) if self.tagger else np.zeros((size, 0), "f")
        if self.embedder is not None:
            vectors = self.embedder.embed([unit.text for unit in dialogue.units])
        inputs = self.features.inputs(dialogue, links, acts, vectors)
        if vectors is not None:
            inputs.posts[:, -vectors.shape[1] :] *= _EMBEDDING_GAIN
        return inputs


def stand_in(model: Any, with_context: bool = False) -> Inputs:
    """The inputs of any dialogue give the shapes that a stored model's arrays must have."""
    dialogue = Dialogue((Unit("a"), Unit("b")))
    links = Candidates.of(dialogue, BACK, 1)
    untrained = LinkModel(model.names, model.features, model.tagger, model.embedder)
    inputs = untrained._inputs(dialogue, links)
    outputs = np.zeros((len(links.heads), LABELS + len(model.names)), np.float32)
    return _with_context(inputs, dialogue, links, outputs) if with_context else inputs


def _with_context(inputs: Inputs, dialogue: Dialogue, links: Candidates, outputs: Floats) -> Inputs:
    speakers = np.unique([unit.speaker or "" for unit in dialogue.units], return_inverse=True)[1]
    believed = expit(outputs[:, ODDS]), softmax(outputs[:, LABELS:], axis=1)
    units, pairs = context(links, speakers, *believed)
    return replace(
        inputs, posts=np.hstack([inputs.posts, units]), pairs=np.hstack([inputs.pairs, pairs])
    )


def _flat(inputs: Inputs, rows: NDArray[np.intp] | slice) -> csr_matrix:
    """One row for each of these links. The dependent's words say more of it than the head's."""
    unit, head = inputs.roles[:2, rows]
    dense = np.hstack([inputs.posts[unit], inputs.posts[head], inputs.pairs[rows]])
    return hstack([3 * inputs.words[unit], 1.5 * inputs.words[head], csr_matrix(dense)], "csr")
