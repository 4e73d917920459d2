"""Each feature set in section 7 of Feng and Hirst (2014) decides a tree."""

from dataclasses import replace
from types import SimpleNamespace

import discourse_samples
import nltk
import pytest
from crf_samples import document, local_models

import grammar_parsers as gp
from grammar_parsers.documents import parser as document_parser
from grammar_parsers.documents.feng_hirst.entity_grid import EntityGrid, transitions
from grammar_parsers.documents.feng_hirst.model import Pass, extractor_of
from grammar_parsers.documents.feng_hirst.syntax import PhraseSyntax, suits
from grammar_parsers.documents.layout import clauses_of
from grammar_parsers.grammar.heads import find_heads

TREE = find_heads(
    gp.Tree.from_nltk(
        nltk.Tree.fromstring(
            """(ROOT (S (NP (NNP Ann)) (VP (VBD left) (SBAR (IN because) (S (NP (PRP she))
            (VP (VBD saw) (NP (NP (DT the) (NN dog))
            (SBAR (WHNP (WDT that)) (S (VP (VBD bit) (NP (NNP Tom)))))))))) (. .)))"""
        )
    )
)
GRAMMAR = SimpleNamespace(parse=lambda *_: SimpleNamespace(tree=TREE))


def with_syntax(given, *analyses):
    """Each sentence's analysis has "tag/head/function" for each token."""
    sentences = []
    for tokens, analysis in zip(given.sentences, analyses, strict=True):
        pairs = zip(tokens, (one.split("/") for one in analysis.split()), strict=True)
        sentences.append(
            tuple(replace(t, tag=tag, head=int(head), function=f) for t, (tag, head, f) in pairs)
        )
    return replace(given, sentences=tuple(sentences))


SENTENCE = with_syntax(
    document("Ann left", "because she saw the dog", "that bit Tom."),
    "NNP/1/nsubj VBD/-1/root IN/4/mark PRP/4/nsubj VBD/1/advcl DT/6/det NN/4/obj WDT/8/nsubj"
    " VBD/6/acl NNP/8/obj ./1/punct",
)


def spans(given, merging, grammar=None):
    models = local_models(merging)
    trees = Pass(models, models).parts(extractor_of(given, grammar), None)
    return {span for tree in trees for span in tree.spans.values()}


@pytest.mark.parametrize(
    ("feature", "grammar", "pair"),
    [
        pytest.param("first=False last=True", GRAMMAR, (1, 3), id="organisation"),
        pytest.param("R begins word that bit tom", GRAMMAR, (1, 3), id="word n-grams"),
        pytest.param("L ends tag VBD NNP", GRAMMAR, (0, 2), id="tag n-grams"),
        pytest.param("R dominates=True False governor tag=NP", GRAMMAR, (1, 3), id="dominance"),
        pytest.param("< R opens because", GRAMMAR, (1, 3), id="the pair before"),
        pytest.param("> R opens that", GRAMMAR, (0, 2), id="the pair after"),
        pytest.param("R subtree=SBAR", GRAMMAR, (1, 3), id="a syntactic subtree"),
        pytest.param("R to ancestor=4", GRAMMAR, (1, 3), id="the common ancestor"),
        pytest.param("R subtree=acl", None, (1, 3), id="dependencies"),
        pytest.param("entities SS=1", GRAMMAR, (0, 2), id="entity transitions"),
        pytest.param("R first cue because", GRAMMAR, (0, 2), id="cue phrases"),
    ],
)
def test_a_feature_decides_which_pair_of_a_sentence_merges(feature, grammar, pair):
    assert pair in spans(SENTENCE, {feature: 3}, grammar)
    assert pair not in spans(SENTENCE, {feature: -3}, grammar)


@pytest.mark.parametrize(
    "feature", ["more sentences=1", "more paragraphs=1", "L root=1", "bottom=False True"]
)
def test_a_feature_of_a_merged_constituent_decides_the_next_merge(feature):
    blocks = [gp.Block(start, start + 8) for start in range(0, 36, 9)]
    text = document("We swam.", "You ran.", "We rode.", "We slid.", blocks=blocks)
    assert spans(text, {"R opens you": 9, feature: 3}) == {(0, 2), (0, 3), (0, 4)}
    assert spans(text, {"R opens you": 9, feature: -3}) == {(0, 2), (2, 4), (0, 4)}


def test_head_nodes_and_subtrees_are_read_off_the_phrase_structure():
    way, features = PhraseSyntax(clauses_of(SENTENCE), {0: TREE}).describe(range(1), range(1, 3))
    assert way == "dominates=True False"
    assert [feature.replace(f"{way} ", "") for feature in features] == [
        "L head=left", "L head tag=ROOT", "L subtree=False", "L to ancestor=0",
        "R head=because", "R head tag=SBAR", "R subtree=SBAR", "R to ancestor=2",
        "R governor=left", "R governor tag=VP",
    ]  # fmt: skip


def test_the_grid_has_the_highest_role_and_a_passive_subject_is_an_object():
    text = with_syntax(
        document("His dog bit Tom.", "Near Tom, Tom sat.", "Tom was seen."),
        "PRP$/1/nmod NN/2/nsubj VBD/-1/root NNP/2/obj ./2/punct",
        "IN/1/case NNP/4/obl ,/4/punct NNP/4/nsubj VBD/-1/root ./4/punct",
        "NNP/2/nsubj:pass VBD/2/aux VBN/-1/root ./2/punct",
    )
    rows = EntityGrid.of_mentions(text, clauses_of(text)).sentences
    assert {"entities OS=1", "entities S-=1", "entities >OSO=1"} <= set(transitions(rows, 1))


def test_coreference_that_the_input_marks_is_used():
    [tokens] = SENTENCE.sentences
    marks = {"she": {"Entity": "(1)"}, "Tom": {"Entity": "(1)"}}
    marked = tuple(replace(token, layers=marks.get(token.form, {})) for token in tokens)
    assert (1, 3) in spans(replace(SENTENCE, sentences=(marked,)), {"entities SO=1": 3})


def test_a_stored_parser_keeps_its_own_sentence_grammar(tmp_path, monkeypatch):
    trees = list(gp.read(gp.sample_path("treebank")))
    grammar = gp.SentenceParser(states=1).fit(trees).model_
    monkeypatch.setattr(document_parser, "_packaged_grammar", lambda: grammar)
    monkeypatch.setattr("grammar_parsers.documents.feng_hirst.model.suits", lambda *_: True)
    train = list(discourse_samples.documents(2, 0))
    gp.DocumentParser(preset="paper", post_edit=False).fit(train).save(tmp_path / "a.gp")
    monkeypatch.undo()
    assert gp.load(tmp_path / "a.gp").model_.trees.grammar.lexicon.words == grammar.lexicon.words


def test_the_english_grammar_is_not_used_for_another_language():
    grammar = gp.packaged("sentences").model_
    assert suits(grammar, [SENTENCE])
    assert not suits(grammar, [document("Wir bleiben in der Stadt,", "weil es so stark regnet.")])
    assert not suits(grammar, [document("因为下雨", "我们不出去。")])
