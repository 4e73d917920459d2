import pytest

from grammar_parsers.documents.semdok.model import RuleModel
from grammar_parsers.formats.documents.dimlex import read_dimlex
from grammar_parsers.formats.files.source import open_source
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.errors import InputError, InputWarning
from grammar_parsers.structures.rule_set import Marker

LEXICON = """<?xml version="1.0" encoding="UTF-8"?>
<dimlex>
<entry id="1" word="während">
  <orths>
    <orth type="cont"><part type="single">während</part></orth>
    <orth type="cont"><part type="single">Während</part></orth>
  </orths>
  <syn><cat>subj</cat>
    <sem><pdtb3_relation sense="Temporal.Synchronous" freq="30"/></sem>
    <sem><pdtb3_relation sense="Comparison.Contrast" freq="10"/></sem>
  </syn>
</entry>
<entry id="2" word="entweder oder">
  <orths><orth type="discont"><part>entweder</part><part>oder</part></orth></orths>
  <syn><cat>konj</cat><sem><pdtb2_relation sense="Expansion.Alternative"/></sem></syn>
</entry>
</dimlex>
"""


@pytest.fixture
def lexicon(tmp_path):
    def write(text=LEXICON, encoding="utf-8"):
        (tmp_path / "lexicon.xml").write_text(text, encoding)
        return tmp_path / "lexicon.xml"

    return write


def read(path):
    with open_source(path) as source:
        return read_dimlex(source)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_spellings_kinds_and_senses_are_read(lexicon, encoding):
    assert read(lexicon(encoding=encoding)) == (
        Marker(
            "während", "subordinator", (("Temporal.Synchronous", 30), ("Comparison.Contrast", 10))
        ),
        Marker("entweder ... oder", "conjunction", (("Expansion.Alternative", 1),)),
    )


@pytest.mark.parametrize(
    ("units", "roles"),
    [
        (["Wir lesen ,", "während es regnet ."], ["N=span", "S=circumstance"]),
        (["Während es regnet ,", "lesen wir ."], ["S=circumstance", "N=span"]),
        (["Entweder wir lesen ,", "oder wir gehen ."], ["N=disjunction"] * 2),
    ],
)
def test_a_sense_gives_the_relation_and_the_markers_place_the_nuclearity(lexicon, units, roles):
    parse = RuleModel.load(None, lexicon(), "de").parse(Document.of_units(units))
    assert [child.label for child in parse.tree.children] == roles


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LEXICON.replace('"30"', '"many"'), 'line 3: the frequency "many"'),
        (LEXICON.removesuffix("</dimlex>\n"), "the XML is broken"),
        ("<rst/>", "no <entry> has a spelling and a sense"),
    ],
)
def test_a_bad_lexicon_is_refused(lexicon, text, message):
    with pytest.raises(InputError, match=message):
        read(lexicon(text))


def test_an_unknown_sense_is_reported(lexicon):
    with pytest.warns(InputWarning, match="no relation is known for 'Odd'"):
        RuleModel.load(None, lexicon(LEXICON.replace("Expansion.Alternative", "Odd")), "de")


@pytest.mark.parametrize(
    ("name", "word", "sense"),
    [("en_dimlex.xml", "because", "cause"), ("DimLex.xml", "weil", "cause")],
)
def test_the_published_lexicons_are_read(data, name, word, sense):
    found = [m for m in read(data(f"corpora/discourse/lexicons/{name}")) if m.text == word]
    assert found[0].kind == "subordinator"
    assert sense in max(found[0].senses, key=lambda one: one[1])[0].lower()
