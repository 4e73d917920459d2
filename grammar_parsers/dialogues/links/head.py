"""A tuned encoder's scores for links. It reads a dialogue as "A: Is it open? B: Yes, B: now"."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from string import ascii_uppercase

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn.functional import embedding, gelu, pad

from grammar_parsers.dialogues.links.model import LinkModel
from grammar_parsers.learning.encoders.lessons import Course, Lesson
from grammar_parsers.learning.encoders.neural.network import Network, inference
from grammar_parsers.learning.encoders.neural.ranking import (
    Choices,
    RankingHead,
    means,
    running_sums,
)
from grammar_parsers.learning.pair_network import Floats, Inputs
from grammar_parsers.learning.ranking import LABELS
from grammar_parsers.structures.dialogue import Dialogue

# The words that are read at the start and at the end of a long unit.
_OPENING, _CLOSING = 14, 6
_TAUGHT_UNITS = 200
LABELLER, DROPOUT = 192, 0.25


class LinkHead(RankingHead):
    """A link's labels also get scores straight from the vectors of its two units. Through the LSTM
    alone they are learnt slowly, and worse."""

    # Corpora of dialogues are small, so they are soon learnt by heart. And talk is so unlike what
    # the encoder was pretrained on that its lowest layers need tuning too.
    course = Course(
        layers=1, batch_words=200, head_epochs=0, head_rate=4e-4, adapter_rate=7e-4, noise=0.1
    )

    def __init__(self, width: int, shape: Inputs, labels: int) -> None:
        super().__init__(2 * width, shape, labels)
        self.label_units = nn.Linear(2 * width, 2 * LABELLER, bias=False)
        self.label_features = nn.Linear(shape.pairs.shape[1], LABELLER)
        self.labels = nn.Linear(LABELLER, labels, bias=False)
        self.dropout = nn.Dropout(DROPOUT)

    def loss(self, vectors: Sequence[Tensor], targets: Sequence[Choices]) -> Tensor:
        return self.choice_loss(vectors, targets)

    def units(self, words: Tensor, first: Tensor, last: Tensor) -> Tensor:
        mean = means(running_sums(words, words.new_zeros(len(words), 1)), first, last)
        return self.dropout(torch.cat([words[first], mean], 1))

    def tables(self, units: Tensor, states: Tensor) -> list[Tensor]:
        """The last two are for the labels: what a unit adds as the dependent, and as the head."""
        own = pad(self.label_units(units), (0, 0, 0, 1)).split(LABELLER, 1)
        return [*super().tables(units, states), *own]

    def outputs(self, tables: Sequence[Tensor], inputs: Inputs) -> Tensor:
        roles = self.tensor(inputs.roles[:2] % len(tables[0]), torch.int64)
        features = self.label_features(self.tensor(inputs.pairs))
        hidden = gelu(sum(map(embedding, roles, tables[-2:]), features))
        labels = pad(self.labels(self.dropout(hidden)), (LABELS, 0))
        return super().outputs(tables[:-2], inputs) + labels


def lessons(model: LinkModel, dialogues: Iterable[Dialogue]) -> Iterator[Lesson]:
    """A long dialogue is taught in parts, as a step keeps all its layers' states in memory."""
    for dialogue in dialogues:
        for start in range(0, len(dialogue.units), _TAUGHT_UNITS):
            inside = range(start, start + _TAUGHT_UNITS)
            relations = tuple(
                replace(one, x=one.x - start, y=one.y - start)
                for one in dialogue.relations
                if one.x in inside and one.y in inside
            )
            part = replace(dialogue, units=dialogue.units[start : inside.stop], relations=relations)
            words, units = words_of(part)
            yield Lesson.fixed(words, Choices(model.example(part), units), repr(relations))


def scorers(network: Network, dialogues: Sequence[Dialogue]) -> list[Callable[[Inputs], Floats]]:
    """For each dialogue, what gives the outputs for its links."""
    head, texts = network.head, [words_of(dialogue) for dialogue in dialogues]
    assert isinstance(head, LinkHead)

    @inference()
    def outputs(vectors: Tensor, units: NDArray[np.intp], inputs: Inputs) -> Floats:
        return head.scorer(vectors, units, inputs.posts)(inputs)

    read = zip(network.vectors([words for words, _ in texts]), texts, strict=True)
    return [partial(outputs, vectors, units) for vectors, (_, units) in read]


def words_of(dialogue: Dialogue) -> tuple[list[str], NDArray[np.intp]]:
    """Also gives the first and the last word of each unit.

    A letter stands for each speaker, also where the others name them. It opens each unit too, so
    that the encoder sees where units start, and has a place in which to sum each up.
    """
    speakers = dict.fromkeys((unit.speaker or "").casefold() for unit in dialogue.units)
    letter_of = {name: ascii_uppercase[at % 26] for at, name in enumerate(speakers)}
    named = {name: letter for name, letter in letter_of.items() if len(name) > 2}
    words: list[str] = []
    units = []
    for unit in dialogue.units:
        own = unit.text.split() or ["_"]
        del own[_OPENING:-_CLOSING]
        units.append((len(words), len(words) + len(own)))
        words.append(letter_of[(unit.speaker or "").casefold()] + ":")
        words += [named.get(word.strip("@,:.!?").casefold(), word) for word in own]
    return words, np.array(units, np.intp)
