import random
from pathlib import Path

import pytest

import grammar_parsers as gp

EXPORT = """\
#FORMAT 4
%% a comment
#BOT ORIGIN
0\tmade up
#EOT ORIGIN
#BOS 7 2 900 0 %% checked
Darüber\tdarüber\tPROAV\t--\tMO\t500
muss\tmüssen\tVMFIN\t3.Sg\tHD\t501\t%% modal
(\t--\t$(\t--\t--\t0
New York\tNew York\tNE\tNom\tSB\t501\tSB\t500
#500\t#500\tXY\t--\tMO\t501
nachdenken\tnachdenken\tVVINF\t--\tHD\t500
#500\t--\tVP\t--\tOC\t501
#501\t--\tS\t--\t--\t0
#EOS 7
%% the end
"""
CROSSING = (
    "(ROOT (S (VP (PROAV 0=Darüber) (VVINF 5=nachdenken)) (VMFIN 1=muss) (NE 3=New York)"
    " (XY 4=#500)) ($( 2=())"
)
TIGER = """<?xml version="1.0" encoding="ISO-8859-1"?>
<corpus><body><s id="s1"><graph root="n2"><terminals>
<t id="1" word="Ruf" pos="V" lemma="rufen"/>
<t id="2" word="Jürgen" pos="NE"><secedge label="X" idref="n1"/></t>
<t id="3" word="an" pos="PTK"/><t id="4" word="!" pos="$."/></terminals><nonterminals>
<nt id="n1" cat="VP"><edge label="SVP" idref="3"/><edge label="HD" idref="1"/></nt>
<nt id="n2" cat="S"><edge label="HD" idref="n1"/><edge label="OA" idref="2"/></nt>
</nonterminals></graph></s></body></corpus>"""


def read(tmp_path, content):
    (tmp_path / "in").write_bytes(content if isinstance(content, bytes) else content.encode())
    return list(gp.read(tmp_path / "in"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("( (S (NP-SBJ-1 (-NONE- *T*-1)) (VP (VB go))))\n", ["*T*-1", "go"]),
        (
            "(NP (-LRB- -LRB-) (NNP New York) (CD 1\xa0000) (-RRB- -RRB-))\n",
            ["(", "New York", "1\xa0000", ")"],
        ),
        ("# first\n(S (# #) (X 1=2) (X y))\n;; last\n", ["#", "1=2", "y"]),
        ("(S (VP (V 0=wake) (RP 2=up)) (NP (PRP 1=him)))\n", ["wake", "him", "up"]),
    ],
)
def test_brackets_survive_a_round_trip(run, tmp_path, text, words):
    assert list(read(tmp_path, text)[0].words) == words
    assert run("convert", "in").stdout == text


def test_parentheses_as_they_stand_and_any_layout_are_read(tmp_path):
    first, second = read(tmp_path, "(S(P ()(N\n  friend(s))\n\n(P )) ($( -)) (X (Y z))")
    assert (first.words, first.tags) == (("(", "friend(s)", ")", "-"), ("P", "N", "P", "$("))
    assert second.origin.endswith("line 4")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_export_survives_a_round_trip(run, tmp_path, encoding):
    (sentence,) = read(tmp_path, EXPORT.replace("\n", "\r\n").encode(encoding))
    assert str(sentence.tree) == CROSSING
    assert sentence.tree.children[0].head_leaf.word == "muss"
    assert run("convert", "in").stdout == EXPORT


def test_export_3_may_be_aligned_with_spaces(tmp_path):
    (sentence,) = read(tmp_path, "#BOS 1\ngo   V  --  HD  500  X 500\n#500 S  --  --  0\n#EOS 1\n")
    note = gp.Note("HD", "--", None, None, (("X", 500),))
    assert sentence.tree.children[0].children[0] == gp.Tree("V", (gp.Leaf(0, "go"),), 0, note)


@pytest.mark.parametrize("suffix", ["mrg", "dbr", "jsonl"])
def test_a_format_that_holds_less_keeps_the_tree_and_says_what_it_drops(run, tmp_path, suffix):
    read(tmp_path, EXPORT)
    assert "secondary edges" in run("convert", "in", "-o", f"out.{suffix}").stderr
    run("convert", f"out.{suffix}", "-o", "back.export")
    assert str(next(gp.read("back.export")).tree) == CROSSING


def test_tiger_xml_is_read_in_its_declared_encoding(tmp_path):
    (sentence,) = read(tmp_path, TIGER.encode("latin-1"))
    assert str(sentence.tree) == "(ROOT (S (VP (V 0=Ruf) (PTK 2=an)) (NE 1=Jürgen)) ($. 3=!))"
    phrase, name = sentence.tree.children[0].children
    assert name.note.secondary == (("X", phrase.note.number),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(S (N a))\n(S (N b)\n(S (N c))\n", "line 2: .*not closed"),
        ("(S (N a))\n\n(S (N b)))\n", 'line 3: this "\\)" closes nothing'),
        ("(S (N a))\nstray\n", "line 2: .*outside any tree"),
        ("(S (N 0=a) (N 2=b))", "line 1: number the leaves"),
        (EXPORT.replace("#EOS 7", ""), 'line 6: .*"#EOS"'),
        (EXPORT.replace("OC\t501", "OC\t500"), "line 6: .*circle"),
        (EXPORT.replace("OC\t501", "OC\t777"), "line 6: the parent 777"),
        (EXPORT.replace("\tMO\t500", ""), "line 7: a row needs"),
        (TIGER.replace('idref="3"', 'idref="9"'), 'line 2: "9" is no node'),
        (TIGER[:-5], "line 8, .*XML is broken"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><corpus>&a;</corpus>', "line 1: the entity"),
    ],
    ids=lambda text: text[-25:],
)
def test_an_error_names_the_line(tmp_path, text, message):
    with pytest.raises(gp.InputError, match=message):
        read(tmp_path, text)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("text", [EXPORT, TIGER, gp.sample_path("treebank").read_text()], ids=len)
def test_damaged_input_is_read_or_refused(tmp_path, text):
    rng, refused = random.Random(0), 0
    for _ in range(400):
        start = rng.randrange(len(text))
        noise = rng.choice(["", "(", ")", "\n", "\t", "0", "#500", "0=", '"', "%%"])
        try:
            read(tmp_path, text[:start] + noise + text[start + rng.randrange(12) :])
        except gp.InputError:
            refused += 1
    assert 40 < refused < 400


def test_a_tree_can_be_50_000_deep(run, tmp_path):
    text = "(X " * 50_000 + "w" + ")" * 50_000 + "\n"
    read(tmp_path, text)
    assert run("convert", "in").stdout == text


@pytest.mark.parametrize("name", ["gum/dev.mrg", "alpino/dev.export", "alpino/xml", "pcc/train"])
def test_real_treebanks_survive_export(run, data, name):
    source = data(f"corpora/syntax/{name}")
    run("convert", source, "-o", "out.export")
    for before, after in zip(gp.read(source), gp.read("out.export"), strict=True):
        assert str(before.tree) == str(after.tree)
        edges = (
            [n.note.secondary for n in s.tree.subtrees() if n.note and n.note.secondary]
            for s in (before, after)
        )
        assert next(edges) == next(edges)
    if source.suffix == ".export":
        assert Path("out.export").read_bytes() == source.read_bytes()


def test_alpino_xml_gives_the_trees_of_its_export(data):
    exported = gp.read(data("corpora/syntax/alpino/dev.export"))
    pairs = list(zip(gp.read(data("corpora/syntax/alpino/xml")), exported, strict=False))
    assert [str(ours.tree) for ours, _ in pairs] == [str(theirs.tree) for _, theirs in pairs]
    assert len(pairs) == 20
