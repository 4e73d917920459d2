import pytest
from sklearn.base import BaseEstimator

import grammar_parsers as gp
from grammar_parsers.learning.cross_validation import cross_parse
from grammar_parsers.structures.dialogue import Dialogue, Relation, Unit

TEXTS = ["a", "b", "c", "A ", "d", "e", "f"]
DIALOGUES = [Dialogue((Unit(text), Unit("ok")), (Relation("R", 0, 1),)) for text in TEXTS]


class Witness(BaseEstimator):
    def fit(self, dialogues):
        self.seen_ = {dialogue.units[0].text for dialogue in dialogues}
        return self

    def parse(self, dialogue):
        return dialogue, self.seen_


@pytest.mark.parametrize(("folds", "held_out"), [("loo", 1), (6, 1), (3, 2), (2, 3)])
def test_no_model_sees_the_dialogue_its_copy_or_its_links(folds, held_out):
    parses = cross_parse(Witness(), iter(DIALOGUES), folds)
    assert [dialogue for dialogue, _ in parses] == [one.without_links() for one in DIALOGUES]
    for text, (_, seen) in zip(TEXTS, parses, strict=True):
        keys = {one.lower().strip() for one in seen}
        assert text.lower().strip() not in keys
        assert len(keys) == 6 - held_out


def test_too_many_folds_are_refused():
    with pytest.raises(gp.InputError, match=r"7 folds .* has 6"):
        cross_parse(Witness(), DIALOGUES, 7)
    with pytest.raises(gp.InputError, match=r"2 folds .* has 1"):
        cross_parse(Witness(), DIALOGUES[:1], "loo")
