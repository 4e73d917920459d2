import random
import re
from collections import defaultdict
from pathlib import Path

import pytest

import grammar_parsers as gp
from grammar_parsers.documents.analysis.coreference import Mention, mentions
from grammar_parsers.documents.analysis.lexical_chains import lexical_chains
from grammar_parsers.documents.semdok.model import RuleModel
from grammar_parsers.text.sentence_ends import with_sentences


def tagged(text):
    """Words are written word/TAG, or word/TAG/s for a subject. A full stop ends a sentence."""
    sentences, at = [[]], 0
    for form, tag, *subject in (word.split("/") for word in text.replace(" .", " ./.").split()):
        function = "nsubj" if subject else None
        sentences[-1].append(gp.Token(form, at, at + len(form), tag, function=function))
        at += len(form) + 1
        sentences += [[]] if form == "." else []
    words = " ".join(token.form for sentence in sentences for token in sentence)
    return gp.Document(words, sentences=tuple(map(tuple, sentences[:-1])))


def entities(document, **more):
    """The phrases of each entity that has several."""
    document, found = with_sentences(document), defaultdict(list)
    for one in mentions(document, **more):
        tokens = document.sentences[one.sentence][one.start : one.stop]
        found[one.entity].append(" ".join(token.form for token in tokens))
    return [phrases for phrases in found.values() if phrases[1:]]


def conllu(folder, *sentences):
    """Each word is written word/HEAD/ENTITY."""
    lines = []
    for sentence in sentences:
        for number, word in enumerate(sentence.split(), 1):
            form, head, entity = word.split("/", 2)
            misc = f"Entity={entity}" if entity else "_"
            lines.append(f"{number}\t{form}\t_\t_\tNN\t_\t{head}\tdep\t_\t{misc}")
        lines.append("")
    Path(folder, "a.conllu").write_text("\n".join(lines))
    return next(gp.read(Path(folder, "a.conllu")))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Ann/NNP/s sold/VBD the/DT boats/NNS . They/PRP/s sank/VBD . She/PRP/s wept/VBD .",
         [["Ann", "She"], ["the boats", "They"]]),
        ("The/DT boat/NN/s hit/VBD a/DT rock/NN . It/PRP/s sank/VBD .", [["The boat", "It"]]),
        ("Mr./NNP Lee/NNP/s met/VBD Kim/NNP . She/PRP/s thanked/VBD Lee/NNP .",
         [["Mr. Lee", "Lee"], ["Kim", "She"]]),
        ("A/DT red/JJ boat/NN sank/VBD . The/DT boat/NN was/VBD old/JJ .",
         [["A red boat", "The boat"]]),
        ("The/DT red/JJ boat/NN hit/VBD the/DT blue/JJ boat/NN and/CC a/DT boat/NN .", []),
    ],
)  # fmt: skip
def test_english_phrases_are_linked_by_agreement_and_repetition(text, expected):
    assert entities(tagged(text)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Die Regierung lobt den Plan. Er ist gut, und sie weiß es.",
         [["Die Regierung", "sie"], ["den Plan", "Er"]]),
        ("Das ist ein großes Problem. Die Lösung des Problems ist nicht ein Problem.",
         [["ein großes Problem", "des Problems"]]),
        ("Lediglich die Stadt zahlt. Lediglich der Kreis spart.", []),
    ],
)  # fmt: skip
def test_german_phrases_are_linked_without_tags(text, expected):
    assert entities(gp.Document(text)) == expected


@pytest.mark.parametrize(
    "words", ["the a - it his Ann boat I 3", "der Die ein - sie sein Rat 3. „"]
)
def test_any_words_and_tags_give_mentions_within_their_sentences(words):
    rng, count = random.Random(0), 0
    for _ in range(150):
        tags = rng.choice([[""], ["NN", "NNP", "JJ", "HYPH", "DT"]])
        chosen = (f"{rng.choice(words.split())}/{rng.choice(tags)}" for _ in range(6))
        document = tagged(" ".join(chosen) + " .")
        found = mentions(document)
        assert all(0 <= one.start <= one.head < one.stop <= 6 for one in found)
        assert all(0 <= at < 6 for _, _, at in lexical_chains(document))
        count += len(found)
    assert count > 150


def test_the_inputs_entities_are_read_with_their_heads_and_can_be_set_aside(tmp_path):
    document = conllu(
        tmp_path,
        "The/2/(e7-thing-2 mast/0/ of/4/ boats/2/(e2-thing)e7) fell/2/",
        "Wood/0/(e7[1/2]-thing) hit/1/ boats/1/(e9)",
    )
    assert mentions(document) == [
        Mention(0, 0, 0, 4, 1), Mention(1, 0, 3, 4, 3), Mention(0, 1, 0, 1, 0),
        Mention(2, 1, 2, 3, 2),
    ]  # fmt: skip
    bare = conllu(tmp_path, "The/2/ mast/0/ of/4/ boats/2/ fell/2/", "Wood/0/ hit/1/ boats/1/")
    assert mentions(document, own=True) == mentions(bare) != mentions(document)


def test_an_entitys_type_is_not_its_name_and_a_stray_bracket_is_reported(tmp_path):
    document = conllu(tmp_path, "Ann/0/(person-1) Bo/1/(person-2 Lee/2/person-2) Cy/1/(person-3")
    with pytest.warns(gp.InputWarning, match="word 4 in sentence 1"):
        assert [(one.entity, one.stop) for one in mentions(document)] == [(0, 1), (1, 3)]


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        (tagged("Teachers/NNS like/VBP things/NNS . Teaching/NN is/VBZ a/DT thing/NN ."),
         [["Teachers", "Teaching"]]),
        (tagged("Boats/NNS sank/VBD . " + "Oh/UH . " * 8 + "Boats/NNS rose/VBD ."), []),
        (gp.Document("Die Grundschule ist zu. Das ärgert die Schulen und den Rat."),
         [["Grundschule", "Schulen"]]),
    ],
)  # fmt: skip
def test_a_chain_joins_related_nouns_that_are_near(document, expected):
    document, chains = with_sentences(document), defaultdict(list)
    for chain, sentence, at in lexical_chains(document):
        chains[chain].append(document.sentences[sentence][at].form)
    assert [words for words in chains.values() if words[1:]] == expected


@pytest.mark.parametrize(
    ("first", "second", "rules"),
    [
        ("The boat hit a rock.", "The boat sank.", {"continuation", "lexical-chain"}),
        ("The boat hit a rock.", "The rock broke.", {"drift", "lexical-chain"}),
        ("The boat hit a rock.", "The gulls left it.", {"anaphor"}),
        ("The boat hit a rock.", "A rock hurts.", {"lexical-chain"}),
        ("The boat hit a rock.", "The gulls left.", {"default-block"}),
        ("Der Rat lobt die Zeitung.", "Gestern hat er das getan.", {"continuation"}),
        ("Der Rat lobt die Zeitung.", "Gestern hat sie das gedruckt.", {"drift"}),
        ("Der Rat lobt die Zeitung.", "Der Kreis liest ihre Seiten.", {"anaphor"}),
        ("Der Rat lobt die Zeitung.", "Eine Tageszeitung ist teuer.", {"lexical-chain"}),
        ("Der Rat lobt die Zeitung.", "Der Kreis spart.", {"default-block"}),
    ],
)
def test_the_shipped_rules_fire_on_anaphora(first, second, rules):
    model = RuleModel.shipped("de" if first.startswith("Der") else "en")
    (evidence,) = model.parse(gp.Document.of_units([first, second])).evidence.values()
    assert set(re.sub(r"\.\d", "", evidence.rule).split(", ")) == rules


@pytest.mark.parametrize(
    ("entity", "condition", "holds"),
    [
        ("(e1)", "shared.Coref", True),
        ("(e2)", "shared.Coref", False),
        ("(e1)", "right.Anaphor=noun", True),
        ("(e1)", "left.Anaphor", False),
    ],
)
def test_rules_test_the_inputs_coreference(tmp_path, entity, condition, holds):
    read = conllu(tmp_path, "Boats/0/(e1) ./1/", f"Ships/0/{entity} ./1/")
    document = gp.Document.of_units(["Boats .", "Ships ."], sentences=read.sentences)
    (tmp_path / "rules.txt").write_text(f"rule yes a NS {condition}\nrule no b NS")
    evidence = RuleModel.load(tmp_path / "rules.txt").parse(document).evidence[1, 2]
    assert evidence.rule == ("yes" if holds else "no")
