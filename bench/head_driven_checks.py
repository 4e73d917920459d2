"""What headed trees hold of each corpus, and the moods against GUM's."""

import re
from collections import Counter
from collections.abc import Iterator

from measuring import data_path, print_table

import grammar_parsers as gp
from grammar_parsers.converters.dependencies import as_dependencies
from grammar_parsers.converters.headed_tree import TAGS, from_headed_tree, to_headed_tree
from grammar_parsers.dialogues.head_driven.mood_tagger import MoodTagger
from grammar_parsers.metrics.dialogue_scores import score_dialogues
from grammar_parsers.structures.dialogue import Dialogue, Unit
from grammar_parsers.text.moods import dialogue_moods, rule_mood

CORPORA = ("stac/train.json", "stac/dev.json", "stac-glozz/train", "molweni/dev.json")
CORPORA += ("msdc/train.json", "msdc/dev.json")
GUM_MOODS = {"decl": "ind", "sub": "ind", "q": "int", "wh": "int", "imp": "imp"}


def read(name: str) -> list[Dialogue]:
    return list(gp.read(data_path(f"corpora/discourse/{name}")))


def held_relations() -> None:
    rows = []
    for name in CORPORA:
        gold = read(name)
        held = [
            from_headed_tree(to_headed_tree(one, dialogue_moods(one)), one, implicit_scope=False)
            for one in gold
        ]
        scores = score_dialogues(gold, held)
        relations = [one for dialogue in gold for one in as_dependencies(dialogue).relations]
        backward = 100 * sum(one.x > one.y for one in relations) / len(relations)
        recalls = scores["labelled_recall"], scores["segments"]["labelled_recall"]
        rows.append([name, len(relations), *recalls, backward])
    print_table(["corpus", "relations", "held, head to head", "held, by segment", "backward"], rows)


def gum_sentences() -> Iterator[tuple[str, str]]:
    for path in sorted(data_path("corpora/discourse/gum/dev").glob("*.conllu")):
        for block in path.read_text(encoding="utf-8").split("\n\n"):
            comments = dict(re.findall(r"^# (\w+) = (.*)$", block, re.MULTILINE))
            if comments.get("s_type") in GUM_MOODS:
                yield comments["text"], GUM_MOODS[comments["s_type"]]


def moods_on_gum(train: list[Dialogue]) -> None:
    texts, gold = zip(*gum_sentences(), strict=True)
    known = [unit.text for dialogue in train for unit in dialogue.units]
    tagger = MoodTagger.fit(known, list(map(rule_mood, known)))
    guesses = {
        "always ind": ["ind"] * len(texts),
        "rules": list(map(rule_mood, texts)),
        "tagger": [TAGS[tag] for tag in tagger.logprobs(texts).argmax(axis=1)],
    }
    rows = []
    for name, guess in guesses.items():
        right = Counter(a for a, b in zip(gold, guess, strict=True) if a == b)
        f1 = [200 * right[tag] / (gold.count(tag) + guess.count(tag)) for tag in TAGS[:3]]
        rows.append([name, 100 * right.total() / len(gold), *f1])
    print_table([f"{len(gold):,} sentences", "accuracy", "ind F1", "int F1", "imp F1"], rows)
    tags, scores = tagger.nbest(Dialogue([Unit(text) for text in texts]))
    offered = [row[kept] for row, kept in zip(tags, scores > float("-inf"), strict=True)]
    found = sum(TAGS.index(tag) in row for tag, row in zip(gold, offered, strict=True))
    print(f"The n-best list has the mood in {found / len(gold):.1%} of them,", end=" ")
    print(f"with {sum(map(len, offered)) / len(gold):.1f} tags on average.\n")


def main() -> None:
    held_relations()
    dev = read("stac/dev.json")
    repeated = {tuple(unit.text for unit in dialogue.units) for dialogue in dev}
    train = [d for d in read("stac/train.json") if tuple(u.text for u in d.units) not in repeated]
    moods_on_gum(train)


if __name__ == "__main__":
    main()
