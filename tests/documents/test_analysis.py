from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest

import grammar_parsers as gp
from grammar_parsers.converters.dependency_trees import is_dependency_tree
from grammar_parsers.documents.analysis.analyser import Analyser
from grammar_parsers.documents.analysis.syntax import Syntax
from grammar_parsers.formats.files.model_file import Section, read_model, write_model
from grammar_parsers.sentences.guide.training import Training
from grammar_parsers.structures.document import Document, Segment
from grammar_parsers.structures.errors import InputError
from grammar_parsers.text.sentence_ends import with_sentences
from grammar_parsers.text.tagger import best_path

SYNTAX = [
    ("PRP", 1, "nsubj"), ("VBD", -1, "root"), ("IN", 4, "mark"),
    ("PRP", 4, "nsubj"), ("VBD", 1, "advcl"), (".", 1, "punct"),
]  # fmt: skip
RAW = Document("We left because they ran.\n\nThey slept  when we left.")
GERMAN = ["Wir gingen nach Hause ,", "weil es den ganzen Tag regnete ."]


def annotated(verb):
    units = []
    for marker, other in product(["because", "when"], ["left", "ran", "slept"]):
        units += [f"We {verb}", f"{marker} they {other} ."]
    document = with_sentences(Document.of_units(units))
    sentences = tuple(
        tuple(
            replace(token, tag=tag, head=head, function=function)
            for token, (tag, head, function) in zip(sentence, SYNTAX, strict=True)
        )
        for sentence in document.sentences
    )
    return replace(document, sentences=sentences)


CORPUS = [annotated(verb) for verb in ("left", "ran", "slept", "ate")]


@pytest.fixture(scope="module")
def analyser():
    return Analyser.fit(CORPUS)[0]


def syntax_of(sentence):
    return [(token.tag, token.head, token.function) for token in sentence]


def retagged(document, **changes):
    sentences = tuple(tuple(replace(t, **changes) for t in s) for s in document.sentences)
    return replace(document, sentences=sentences)


def test_raw_text_gets_syntax_and_units_at_their_offsets(analyser):
    found = analyser.analyse(RAW)
    expected = ["We left", "because they ran.", "They slept", "when we left."]
    assert [unit.text for unit in found.units] == expected
    assert [RAW.text[unit.start : unit.end] for unit in found.units] == expected
    assert syntax_of(found.sentences[0]) == SYNTAX


def test_what_the_user_gave_is_kept(analyser):
    own = Document.of_units(["We", "left because they ran. We ate."])
    assert analyser.analyse(own).units == own.units
    tagged = retagged(CORPUS[0], tag="X")
    assert analyser.analyse(tagged) == tagged
    assert analyser.analyse(retagged(tagged, head=None, function=None)) == tagged
    assert analyser.analyse(tagged, ignore_tags=True) == CORPUS[0]


def test_training_documents_get_syntax_from_a_model_that_never_saw_them():
    _, (first, second) = Analyser.fit([CORPUS[0], retagged(CORPUS[1], tag="X")])
    assert {token.tag for sentence in first.sentences for token in sentence} == {"X"}
    assert second == CORPUS[1]


def test_syntax_is_borrowed_only_for_its_own_language(analyser):
    english = Document.of_units([unit.text for unit in CORPUS[0].units])
    german = Document.of_units(GERMAN)
    assert analyser.knows(english)
    assert not analyser.knows(german)
    assert syntax_of(Analyser.fit([english], fallback=analyser)[1][0].sentences[0]) == SYNTAX
    assert Analyser.fit([german], fallback=analyser)[0].syntax is None


def test_chinese_without_spaces_is_parted_into_known_words():
    trained, _ = Analyser.fit([Document.of_units(["因为 下雨 ，", "我们 回家 。"] * 10)])
    found = trained.analyse(Document("因为下雨，我们回家。"))
    assert [len(token.form) for token in found.sentences[0]] == [2, 2, 1, 2, 2, 1]
    assert [(unit.start, unit.end) for unit in found.units] == [(0, 5), (5, 10)]


def test_sentences_among_units_are_learnt():
    heading = with_sentences(Document("Weather\n\nWe left because it rained .\n\n" * 400))
    trained, _ = Analyser.fit([with_units(heading)])
    found = trained.analyse(Document.of_units(["Weather", "We left", "because it rained ."]))
    assert [len(sentence) for sentence in found.sentences] == [1, 6]


def with_units(document):
    parts = [part for s in document.sentences for part in (s[:2], s[2:]) if part]
    spans = [(part[0].start, part[-1].end) for part in parts]
    return replace(document, units=tuple(Segment(document.text[a:b], a, b) for a, b in spans))


def test_a_very_long_sentence_is_one_tree(analyser):
    (sentence,) = analyser.analyse(Document("we left because they ran, " * 100)).sentences
    assert is_dependency_tree(sentence)


def test_a_corpus_of_one_word_trains():
    trained, _ = Analyser.fit([Document.of_units(["Yes"])])
    assert len(trained.analyse(RAW).units) == 2


@pytest.mark.parametrize("text", ["", " \n", "... ---"])
def test_a_text_without_words_is_an_error(analyser, text):
    with pytest.raises(InputError, match=r"a\.txt: the text has no words"):
        analyser.analyse(Document(text, origin="a.txt"))


def test_the_same_corpus_gives_the_same_file_and_it_loads(analyser, tmp_path):
    for name, one in (("a", analyser), ("b", Analyser.fit(CORPUS)[0])):
        one.store(section := Section())
        write_model(tmp_path / name, section)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    with read_model(tmp_path / "a") as section:
        assert Analyser.restore(section).analyse(RAW) == analyser.analyse(RAW)


@pytest.mark.parametrize("name", ["syntax/tagger/rows", "syntax/tagger/columns", "segmenter/keys"])
def test_damaged_arrays_are_refused(analyser, name):
    analyser.store(section := Section())
    section.arrays[name] = np.full_like(section.arrays[name], 10**6)
    with pytest.raises(ValueError, match=r"exceeds|out of range"):
        Analyser.restore(section)


def test_the_tagger_finds_the_best_path_of_all():
    rng = np.random.default_rng(0)
    for size in [1, 2, 3, 4, 5] * 10:
        scores, moves = rng.normal(size=(size, 3)), rng.normal(size=(3, 3))
        totals = {
            path: scores[range(size), path].sum() + sum(moves[pair] for pair in pairwise(path))
            for path in product(range(3), repeat=size)
        }
        assert tuple(best_path(scores, moves)) == max(totals, key=totals.get)


def test_the_packaged_syntax_finds_a_verb_that_looks_like_a_noun():
    text = "If the river freezes, buses will cross at the mill instead."
    units = gp.packaged("documents").parse(Document(text)).document.units
    assert [unit.text for unit in units] == [text[:21], text[22:]]


def test_syntax_with_a_network_needs_no_tagger_and_survives_a_file(tmp_path):
    sentence = tuple(
        replace(token, tag=tag, head=head, function=function)
        for token, (tag, head, function) in zip(
            with_sentences(RAW).sentences[0], SYNTAX, strict=True
        )
    )
    contents = Section()
    Syntax.fit([sentence] * 5, network=Training(10)).store(contents)
    write_model(tmp_path / "m.gp", contents)
    with read_model(tmp_path / "m.gp") as stored:
        syntax = Syntax.restore(stored)
    assert syntax.tagger is None
    assert syntax.parse(with_sentences(RAW).sentences[0]) == sentence


def test_a_network_with_no_syntax_to_learn_gets_a_warning():
    with pytest.warns(gp.InputWarning, match="no syntax for the network"):
        Analyser.fit([Document.of_units(GERMAN)], network=Training(1))
