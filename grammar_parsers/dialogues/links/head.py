"""A tuned encoder's scores for links. It reads a dialogue as "A: Is it open? B: Yes, until six"."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from string import ascii_uppercase

import numpy as np
import torch
from numpy.typing import NDArray

from grammar_parsers.dialogues.links.model import LinkModel
from grammar_parsers.learning.encoders.lessons import Lesson
from grammar_parsers.learning.encoders.neural.network import Network, inference
from grammar_parsers.learning.encoders.neural.ranking import Choices, RankingHead
from grammar_parsers.learning.pair_network import Floats, Inputs
from grammar_parsers.structures.dialogue import Dialogue

# The words that are read at the start and at the end of a long unit.
_OPENING, _CLOSING = 14, 6
_TAUGHT_UNITS = 200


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
            yield Lesson.fixed(words, Choices(model.example(part), units))


def scorers(network: Network, dialogues: Sequence[Dialogue]) -> list[Callable[[Inputs], Floats]]:
    """For each dialogue, what gives the outputs for its links."""
    head, texts = network.head, [words_of(dialogue) for dialogue in dialogues]
    assert isinstance(head, RankingHead)

    @inference()
    def outputs(vectors: torch.Tensor, units: NDArray[np.intp], inputs: Inputs) -> Floats:
        return head.scorer(head.words(vectors), units, inputs.posts)(inputs)

    read = zip(network.vectors([words for words, _ in texts]), texts, strict=True)
    return [partial(outputs, vectors, units) for vectors, (_, units) in read]


def words_of(dialogue: Dialogue) -> tuple[list[str], NDArray[np.intp]]:
    """Also gives the first and the last word of each unit.

    A letter stands for each speaker, also where the others name them.
    """
    speakers = dict.fromkeys((unit.speaker or "").casefold() for unit in dialogue.units)
    letter_of = {name: ascii_uppercase[at % 26] for at, name in enumerate(speakers)}
    named = {name: letter for name, letter in letter_of.items() if len(name) > 2}
    words, units, last_turn = [], [], -1
    for unit, turn in zip(dialogue.units, dialogue.turns, strict=True):
        if turn != last_turn:
            words.append(letter_of[(unit.speaker or "").casefold()] + ":")
        own, last_turn = unit.text.split() or ["_"], turn
        del own[_OPENING:-_CLOSING]
        units.append((len(words), len(words) + len(own) - 1))
        words += [named.get(word.strip("@,:.!?").casefold(), word) for word in own]
    return words, np.array(units, np.intp)
