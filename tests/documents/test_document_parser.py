from dataclasses import replace

import discourse_samples
import pytest

import grammar_parsers as gp
from grammar_parsers.converters.rst_binary import attachments
from grammar_parsers.converters.rst_labels import coarse
from grammar_parsers.models import PACKAGED


@pytest.fixture(scope="module")
def sample():
    return list(gp.read(gp.sample_path("documents")))


@pytest.fixture(scope="module")
def packaged():
    return gp.packaged("documents")


@pytest.fixture(scope="module")
def paper(sample):
    return gp.DocumentParser(preset="paper").fit(sample)


@pytest.mark.parametrize("params", [{}, {"preset": "paper"}, {"formalism": "rules"}])
def test_a_model_generalises_and_survives_a_file(tmp_path, params):
    unseen = list(discourse_samples.documents(6, 1))
    parser = gp.DocumentParser(**params).fit(discourse_samples.documents(12, 0))
    assert parser.score(unseen) > 0.8
    parser.save(tmp_path / "a.gp")
    assert gp.load(tmp_path / "a.gp").predict(unseen) == parser.predict(unseen)


@pytest.mark.parametrize("formalism", ["crf", "rules"])
def test_the_packaged_model_parses_raw_text(packaged, formalism):
    text = "If it rains tomorrow, the match will be cancelled."
    result = packaged.set_params(formalism=formalism).parse(gp.Document(text))
    assert [text[u.start : u.end] for u in result.document.units] == [text[:21], text[22:]]
    [one] = attachments(result.tree)
    assert (one.nuclearity, one.relation) == ("SN", "contingency-condition")
    assert list(result.evidence) == [(0, 1)]
    assert PACKAGED["documents"].stat().st_size < 15e6


def test_the_tree_of_the_input_is_never_looked_at(packaged, sample):
    packaged.set_params(formalism="crf")
    assert packaged.parse(sample[0]) == packaged.parse(replace(sample[0], tree=None))
    assert packaged.parse(sample[0]).document.units == sample[0].units


@pytest.mark.parametrize(
    "texts", [["Hello."], ["It is.", "", "?", "So it is."], ["and it was,"] * 320]
)
def test_odd_documents_get_a_whole_tree(packaged, paper, texts):
    for parser in (packaged.set_params(formalism="crf"), paper):
        tree = parser.parse(gp.Document.of_units(texts)).tree
        assert [leaf.position for leaf in tree.leaves()] == list(range(len(texts)))


def test_only_an_unpruned_search_is_exact(sample):
    parser = gp.packaged("documents")
    assert not parser.parse(sample[0]).exact
    assert parser.set_params(exact=True).parse(sample[0]).exact


def test_coarse_labels_are_classes(sample):
    tree = gp.packaged("documents").set_params(labels="coarse").parse(sample[0]).tree
    assert all(one.relation == coarse(one.relation) for one in attachments(tree))


def test_another_language_is_warned_of(packaged):
    text = "Weil es gestern stark geregnet hat, bleiben wir heute lieber zu Hause und lesen. " * 9
    with pytest.warns(gp.InputWarning, match="language"):
        packaged.set_params(formalism="crf").parse(gp.Document(text))


def test_a_corpus_without_trees_is_refused(sample):
    with pytest.raises(gp.InputError, match="no document has relations"):
        gp.DocumentParser().fit([document.without_links() for document in sample])


def test_the_rules_need_no_training(packaged, sample):
    parser = gp.DocumentParser(formalism="rules")
    assert parser.parse(sample[0]) == packaged.set_params(formalism="rules").parse(sample[0])


@pytest.mark.parametrize("parser", [gp.DocumentParser, gp.DialogueParser, gp.ThreadParser])
def test_a_parser_names_the_type_that_it_wants(parser):
    with pytest.raises(TypeError, match=r"parses a [A-Z]\w+, not a str"):
        parser().parse("Some text.")
