"""Generated corpora with regular habits, so that a test can learn from some and score on others."""

import random
from dataclasses import replace

import grammar_parsers as gp
from grammar_parsers.converters.rst_binary import Attachment, from_attachments

NOUNS = ["wood", "clay", "wheat", "sheep", "ore", "salt", "wool", "rope", "fish", "oil"]
VERBS = ["arrived", "vanished", "burned", "sank", "dried", "spoiled"]


def documents(count, seed):
    """Lists of sentences, in each of which a connective gives the relation of two clauses."""
    rng = random.Random(seed)
    for _ in range(count):
        units, joined, size = [], [], 2 * rng.randint(2, 4)
        for at in range(0, size, 2):
            a, b = (f"the {rng.choice(NOUNS)} {rng.choice(VERBS)}" for _ in range(2))
            first, second, *label = rng.choice([
                (f"Then {a}", f"because {b}.", "NS", "causal-cause"),
                (f"If {a},", f"{b}.", "SN", "contingency-condition"),
                (f"Then {a},", f"but {b}.", "NN", "adversative-contrast"),
            ])  # fmt: skip
            units += [first, second]
            joined.append(Attachment(at, at + 1, at + 2, *label))
            if at + 2 < size:
                joined.append(Attachment(at, at + 2, size, "NN", "joint-list"))
        yield replace(gp.Document.of_units(units), tree=from_attachments(size, joined))


def dialogues(count, seed):
    """Questions that two people answer, the second of whom is thanked."""
    rng = random.Random(seed)
    for _ in range(count):
        units, relations, (asker, *others) = [], [], rng.sample(["Ann", "Bob", "Cyd", "Dee"], 3)
        for at in range(0, 4 * rng.randint(1, 3), 4):
            noun = rng.choice(NOUNS)
            units += [
                gp.Unit(f"does anyone have {noun}?", asker),
                gp.Unit(f"no, my {rng.choice(NOUNS)} {rng.choice(VERBS)}", others[0]),
                gp.Unit(f"yes, I have {noun}", others[1]),
                gp.Unit("great, that helps", asker),
            ]
            relations += [gp.Relation("Question_answer_pair", at, at + n) for n in (1, 2)]
            relations.append(gp.Relation("Acknowledgement", at + 2, at + 3))
            if at:
                relations.append(gp.Relation("Continuation", at - 4, at))
        yield gp.Dialogue(units, relations)
