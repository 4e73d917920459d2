import json
from pathlib import Path

import pytest

import grammar_parsers as gp
from grammar_parsers.documents.semdok.model import RuleModel

UNITS = ["We rowed a boat.", "Yet it sank."]
INLINE = """<text><zone type="method old">We  rowed <np id="m1">a boat</np>.<cite/></zone>
<zone type="result"><dm>Yet</dm><ana ref="#m1">it</ana> sank.</zone></text>"""
STAND_OFF = """<text><zone type="method old" start="0" end="16"/><np id="m1" from="9" to="15"/>
<cite start="16" end="16"/><zone type="result" begin="17" end="29"/>
<dm start="17" end="20" text="Yet"/><ana ref="#m1" start="21" end="23">A remark.</ana></text>"""


@pytest.fixture
def layered(tmp_path):
    def read(xml):
        (tmp_path / "a.mine.xml").write_text(xml)
        return gp.with_layers(gp.Document.of_units(UNITS), tmp_path / "a.mine.xml")

    return read


@pytest.mark.parametrize("xml", [INLINE, STAND_OFF], ids=["inline", "stand-off"])
@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("right.dm", True), ("left.dm", False), ("right.first.dm=yet", True),
        ("right.last.dm", False), ("left.last.cite", True), ("right.cite", False),
        ("left.zone@type=old right.zone@type=result", True), ("left.zone@type=result", False),
        ("right.mine/dm", True), ("right.other/dm", False),
        ("shared.np@id|ana@ref", True), ("shared.np@id", False),
        ("repeats.first.np@id|ana@ref", False), ("repeats.subject.np@id|ana@ref", True),
    ],
)  # fmt: skip
def test_a_rule_tests_the_elements_of_a_layer(layered, tmp_path, xml, condition, holds):
    (tmp_path / "rules.txt").write_text(f"rule yes a NS {condition}\nrule no b NS")
    parse = RuleModel.load(tmp_path / "rules.txt").parse(layered(xml))
    assert parse.evidence[1, 2].rule == ("yes" if holds else "no")


@pytest.mark.parametrize(
    ("xml", "message"),
    [
        ("<t>We rowed a <b>raft</b>. Yet it sank.</t>", 'not that of .* first at "boat'),
        ('<t><dm start="17" end="99"/></t>', 'end="99">: these are not offsets'),
        ('<t><dm start="17"/></t>', "not offsets"),
        ('<t><dm start="16" end="19" text="Yet"/></t>', 'has " Ye" there'),
        ("<t><dm/></t>", "neither text nor offsets"),
        ("<t>\n<dm></t>", "line 2.*broken"),
    ],
)
def test_a_layer_that_does_not_fit_is_refused(layered, xml, message):
    with pytest.raises(gp.InputError, match=f"a.mine.xml.*{message}"):
        layered(xml)


def test_the_commands_take_each_documents_layers_from_a_folder(run):
    Path("layers").mkdir()
    Path("layers/a.mine.xml").write_text(INLINE)
    Path("layers/b.xml").write_text('<t><np start="0" end="2"/></t>')
    Path("rules.txt").write_text("rule yes contrast NN p=0.2 right.dm\nrule no joint NN")
    for name in "abc":
        Path(f"{name}.edus").write_text("\n".join(UNITS))
    Path("idle.xml").write_text('<t><w start="0" end="2"/></t>')
    given = "--rules", "rules.txt", "--layers", "layers", "--layers", "idle.xml"
    result = run("parse", "a.edus", "b.edus", "c.edus", *given, "--to", "jsonl")
    trees = [json.loads(line)["tree"] for line in result.stdout.splitlines()]
    assert [tree[2]["rule"] for tree in trees] == ["yes", "no", "no"]
    assert "no layer for c.edus" in result.stderr
    assert 'no rule tests the layer "idle"' in result.stderr
    assert '"mine"' not in result.stderr
    Path("a.jsonl").write_text(result.stdout.splitlines()[0])
    run("train", "--formalism", "rules", "a.jsonl", *given, "-o", "m.gp")
    # One of one, with the given score counted as three more attachments.
    assert gp.load("m.gp").rule_model().rules.rules[0].probability == (1 + 3 * 0.2) / 4
