import json
from dataclasses import replace
from pathlib import Path

import pytest

import grammar_parsers as gp
from grammar_parsers.converters.rst_binary import attachments, from_attachments
from grammar_parsers.formats.documents.dis import format_dis
from grammar_parsers.formats.documents.jsonl import format_document
from grammar_parsers.formats.documents.rs3_writing import format_rs3
from grammar_parsers.formats.documents.rsd import format_rsd
from grammar_parsers.structures.errors import InputError

SAMPLE = Path(gp.__file__).parent / "models/data/documents.jsonl"
ODD = """<rst><body><segment id="9">Title</segment>
<segment id="1" parent="7" relname="list">a &amp; b</segment>
<segment id="2" parent="7" relname="list">c</segment>
<segment id="3" parent="2" relname="cause">d</segment>
<segment id="4" parent="2" relname="means">e</segment>
<group id="7" type="multinuc"/></body></rst>"""


def read(folder, text, name="in"):
    (folder / name).write_text(text, "utf-8")
    return next(gp.read(folder / name))


def test_a_headline_bare_satellites_and_undeclared_nuclei_are_read(tmp_path):
    assert str(read(tmp_path, ODD).tree) == (
        "(ROOT (UNATTACHED 0) (UNATTACHED (N=list 1) (N=list (N=span 2) (S=cause 3) (S=means 4))))"
    )


def test_broken_xml_is_an_error(tmp_path):
    with pytest.raises(InputError, match="XML is broken"):
        read(tmp_path, ODD.replace("&amp;", "&"))


@pytest.mark.parametrize("corpus", ["gum", "pcc", "gcdt"])
def test_corpus_trees_survive_each_format(data, tmp_path, corpus):
    for one in gp.read(data(f"corpora/discourse/{corpus}/dev")):
        back = read(tmp_path, format_rs3(one, enhanced=True))
        assert (back.signals, back.secondary_edges) == (one.signals, one.secondary_edges)
        assert (back.tree, back.units) == (one.tree, one.units)
        for write in (format_dis, format_rsd, format_document):
            assert read(tmp_path, write(one)).tree == one.tree, write
        joined = attachments(one.tree)
        assert set(attachments(from_attachments(len(one.units), joined))) == set(joined)


def test_a_span_group_of_nuclei_is_multinuclear(run):
    result = run("convert", Path(__file__).parents[2] / "inputs/14-span-group.rs3", "--to", "dis")
    assert result.stdout.count("( Nucleus") == result.stdout.count("(rel2par list)") == 2
    assert "groups whose type disagrees with their children 1" in result.stderr


def test_a_multinuclear_group_with_one_span_is_a_span(run):
    Path("a.rs3").write_text(
        '<rst><body><segment id="1" parent="3" relname="span">We left,</segment>'
        '<segment id="2" parent="3" relname="cause">as it rained.</segment>'
        '<group id="3" type="multinuc"/></body></rst>'
    )
    written = run("convert", "a.rs3", "--to", "dis").stdout
    assert "Nucleus (leaf 1) (rel2par span)" in written
    assert "Satellite (leaf 2) (rel2par cause)" in written


def test_a_folder_of_documents_is_scored_under_both_parsevals(run):
    run("convert", SAMPLE, "-o", "gold/")
    documents = list(gp.read("gold"))
    wrong = [replace(a, relation="x") for a in attachments(documents[0].tree)]
    documents[0] = replace(documents[0], tree=from_attachments(4, wrong))
    Path("p.jsonl").write_text("".join(map(format_document, reversed(documents))))
    scores = json.loads(run("evaluate", "gold", "p.jsonl", "--json", "--against", "gold").stdout)
    # 3 of 16 attachments have a wrong relation: two satellites and two nuclei, of 32 nodes.
    assert (scores["span"], scores["relation"]) == (100, 100 * 13 / 16)
    assert scores["rst_parseval"]["relation"] == 100 * 28 / 32
    assert scores["against"]["relation"]["other"] == 100
    assert "RST-Parseval" in run("evaluate", "gold", "p.jsonl").stdout
    assert "S causal-cause because" in run("convert", "gold", "--to", "tree").stdout
    assert run("convert", "gold/bridge.rs3", "--to", "rst-hp").stdout.count("</hypo>") == 2
    run("convert", "gold", "-o", "gold", status=1)


def test_gums_own_conversions_give_the_same_attachments(data):
    for path in sorted(data("corpora/discourse/gum/dev").glob("*.dis"))[:3]:
        with pytest.warns(UserWarning, match="signals are not read"):
            found = [next(gp.read(path.with_suffix(end))) for end in (".rs4", ".dis", ".rsd")]
        assert len({frozenset(attachments(one.tree)) for one in found}) == 1


def test_syntax_comes_from_the_file_beside_unless_it_is_another_text(tmp_path):
    row = "{}\t{}\t_\tX\t{}\t_\t{}\tdep\t_\t_\n".format
    (tmp_path / "a.conllu").write_text(row(1, "Go", "VB", 0) + row(2, "on", "RP", 1))
    found = read(tmp_path, "Go\n\non\n", "a.edus")
    assert [(t.start, t.tag, t.head) for t in found.sentences[0]] == [(0, "VB", -1), (4, "RP", 0)]
    with pytest.warns(UserWarning, match="not used"):
        assert read(tmp_path, "Go\nup\n", "a.edus").sentences == ()
