import pytest

import grammar_parsers as gp
from grammar_parsers.documents.semdok.model import RuleModel
from grammar_parsers.formats.files.tally import Tally

BOOK = """<?xml version="1.0"?>
<!DOCTYPE book PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN" "docbookx.dtd" [
  <!ENTITY name "Hive"> <!ENTITY app "<application>&name; &amp; Co</application>">
  <!-- It's not <!ENTITY more "this">. --> <!ENTITY more SYSTEM "more.xml">
]>
<book><bookinfo><title>Bees</title><author><surname>Lee</surname></author></bookinfo>
<chapter id="swarms"><title>Swarms</title>
  <para>They swarm<indexterm><primary>swarm</primary></indexterm> in
    <emphasis role="month">May</emphasis><footnote><para>Or in June.</para></footnote>
    &mdash; ask &app;.<programlisting>hive --open</programlisting>See <xref linkend="swarms"/>.
    <itemizedlist><listitem><para>Press <keycombo>Ctrl<keycap>B</keycap></keycombo>.</para>
    </listitem></itemizedlist></para>
  <sect1><title>Counts</title><informaltable><tgroup><tbody><row><entry>1</entry><entry>2</entry>
    </row></tbody></tgroup></informaltable><para>Say <quote>many</quote>.</para></sect1>
</chapter>&more;</book>"""


@pytest.fixture
def read(tmp_path):
    def read_text(text, **more):
        (tmp_path / "a.xml").write_text(text, "utf-8")
        (tmp_path / "more.xml").write_text("<para>Not to be read.</para>")
        return next(iter(list(gp.read(tmp_path / "a.xml", **more))))

    return read_text


def blocks(document):
    return [(one.kind, one.level, document.text[one.start : one.end]) for one in document.blocks]


def test_a_book_gives_its_prose_and_counts_the_rest(read):
    document = read(BOOK, tally=(tally := Tally()))
    assert blocks(document) == [
        ("heading", 1, "Bees"),
        ("heading", 2, "Swarms"),
        ("paragraph", 0, "They swarm in May — ask Hive & Co."),
        ("paragraph", 0, "See Swarms."),
        ("item", 0, "Press Ctrl+B."),
        ("paragraph", 0, "Or in June."),
        ("heading", 3, "Counts"),
        ("paragraph", 0, "Say “many”."),
    ]
    assert {what.split(" (")[0]: n for what, n in tally.counts["skipped"].items()} == {
        "blocks of code": 1, "tables of data": 1, "included files": 1,
    }  # fmt: skip
    (month,) = [one for one in document.annotations if one.attributes == {"role": "month"}]
    assert (month.name, document.text[month.start : month.end]) == ("emphasis", "May")


def test_a_layer_over_the_files_whole_text_finds_the_words_that_were_kept(read, tmp_path):
    document = read(BOOK, tally=Tally())
    marked = BOOK.replace("June", "<w>June</w>").replace("many", "<w>many</w>")
    (tmp_path / "w.xml").write_text(marked.replace("--open", "<w>--open</w>"), "utf-8")
    found = gp.with_layers(document, tmp_path / "w.xml").annotations
    assert [document.text[one.start : one.end] for one in found if one.name == "w"] == [
        "June", "many",
    ]  # fmt: skip


def test_version_5_is_read_and_its_citation_sets_off_a_rule(read):
    with pytest.warns(gp.InputWarning, match='"kde"'):
        document = read(
            '<d:article xmlns:d="http://docbook.org/ns/docbook"><d:info><d:title>&kde;</d:title>'
            "</d:info><d:para><d:citation>Lee</d:citation> is clear: bees swarm.</d:para>"
            "</d:article>"
        )
    assert document.text == "kde\n\n[Lee] is clear: bees swarm."
    units = [gp.Segment(document.text[a:b], a, b) for a, b in ((0, 3), (5, 20), (21, 32))]
    document = gp.Document(
        document.text, units, blocks=document.blocks, annotations=document.annotations
    )
    for language in ("en", "de"):
        assert "cited-source" in RuleModel.shipped(language).parse(document).evidence[1, 2].rule


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<!DOCTYPE book [\n]>\n<book>\n<para>a</book>", "line 4.*broken"),
        ('<!DOCTYPE book [<!ENTITY a "&a;">]><book><para>&a;</para></book>', "deeply nested"),
        ("<!DOCTYPE book [\n<book><para>a</para></book>", "line 1: the DOCTYPE has no end"),
        ("<book><para/><xi:include href='b.xml'/></book>", "no prose"),
    ],
)
def test_a_bad_file_is_refused_with_the_reason(read, text, message):
    with pytest.raises(gp.InputError, match=message):
        read(text)
