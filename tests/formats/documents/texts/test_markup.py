"""Web pages, Markdown and the other text with marks in it."""
# ruff: noqa: E501

import json

import pytest
from text_files import INPUTS, seen

import grammar_parsers as gp

SWARM = "Bees swarm in May because the hive gets crowded."
AROUND = "passages around a page's main text"


def test_a_page_has_its_heading_and_prose(tmp_path):
    expected = ["# Keeping bees", SWARM, "Salt & sugar don't mix."]
    assert seen(tmp_path, "page", (INPUTS / "01-page.html").read_bytes()) == (expected, {})


@pytest.mark.parametrize("tag", ["article", "main", "div", "div class='with-sidebar'"])
def test_what_is_around_the_main_text_is_counted(tmp_path, tag):
    page = f"""<header>The Bee Post</header><ul><li><a href=/>Home</a><li><a href=/a>About</a></ul>
        <h1>Bees</h1><{tag}><p>{SWARM}<p>{SWARM}<div class=shareBar>Share this</div><h2>Later</h2>
        <p>{SWARM}</{tag.split()[0]}><div id=comments><p>What a fine post this is.</div>
        <footer>All rights are reserved.</footer><script>write("<p>No.")</script>"""
    assert seen(tmp_path, "a.html", page) == (
        ["# Bees", SWARM, SWARM, "## Later", SWARM],
        {AROUND: 6},
    )


@pytest.mark.parametrize(
    ("html", "expected"),
    [
        ("Un<b>believ</b>ably\n so.<br>Yes.<br> <br>Next.", ["Unbelievably so. Yes.", "Next."]),
        ('<p>In 1902.<sup><a href="#n">[1]</a></sup> 5 km<sup>2</sup>', ["In 1902. 5 km²"]),
        ('<p hidden>No.<p style="display: none">No.<p title="<b>">Yes.<!-- <p>No -->', ["Yes."]),
        ("<ul><li><p>One.<ol><li>Two.</ol></ul>", ["- One.", "- Two."]),
        (f"<table><tr><td>{SWARM}<td>Ann</table>", [SWARM, "Ann"]),
        ("<article>One is here.</article><article>And here is another.</article>", ["One is here.", "And here is another."]),
        ("<pre>All of it is typed.</pre>", ["All of it is typed."]),
        ("<div>" * 5000 + "Deep.", ["Deep."]),
    ],
    ids=range(8),
)  # fmt: skip
def test_a_page_reads_as_a_browser_shows_it(tmp_path, html, expected):
    assert seen(tmp_path, "a.htm", html) == (expected, {})


def test_a_page_is_decoded_as_it_declares(tmp_path):
    page = '<html><meta charset="iso-8859-2"><p>Świeży miód.'.encode("iso-8859-2")
    assert seen(tmp_path, "a.html", page)[0] == ["Świeży miód."]


def test_a_page_that_a_script_fills_is_refused(tmp_path):
    with pytest.raises(gp.InputError, match="If a script fills it in"):
        seen(tmp_path, "a.html", "<div id=app></div><noscript>Enable scripts.</noscript>")


def test_html_names_the_page_that_is_read_and_the_one_that_is_written(run):
    result = run("parse", "-", "--from", "html", "--to", "html", stdin="We <i>stayed</i> in.")
    assert "We stayed in." in result.stdout


def test_markdown_is_parsed_as_it_is_seen(run):
    found = json.loads(run("parse", INPUTS / "06-inline.md", "--to", "jsonl").stdout)
    units = " ".join(unit["text"] for unit in found["units"])
    assert units == "Jam is good, and unbelievably easy. See the guide. Stir it often."


@pytest.mark.parametrize(
    ("name", "text", "expected", "skipped"),
    [
        ("a.md", "---\n# note\ntitle: A\n---\nTop\n===\n\n1. `a_b` &amp; \\*", ["# Top", "- a_b & *"], 0),
        ("a.md", '+++\ntitle = "A"\n+++\n## Top {#top}\n![A bee](b.png)', ["## Top"], 0),
        ("a.md", "Jam.[^a] Yes.\n\n[^a]: Plum *jam*.", ["Jam. Yes.", "- Plum jam."], 0),
        ("a.md", "> [!NOTE]\n> Stir.\n\n- [x] Done.", ["Stir.", "- Done."], 0),
        ("a.md", '!!! tip "Hot"\n    Stir.\n\n:::note\nWait.\n:::', ["Hot", "Stir.", "Wait."], 0),
        ("a.md", "<details><summary>More</summary>\n\n*Go*.\n</details>", ["More", "Go."], 0),
        ("a.md", "Set <title> for $5 or $6, as $a_1*b_2*c$.", ["Set <title> for $5 or $6, as $a_1*b_2*c$."], 0),
        ("a.md", "Go.\n\n```\ncode\n```\n\n|a|b|\n|-|-|\n|1|2|\n\n$$\nx\n$$", ["Go."], 3),
        ("a.md", f"|Q|A|\n|-|-|\n|May|{SWARM}|", ["Q", "A", "May", SWARM], 0),
        ("a.rst", "===\nTop\n===\n\n.. image:: a.png\n   :alt: A\n\nSub\n---\nSee `the\nguide <u>`_ [1]_ and"
         " :func:`f`::\n\n  code\n\n.. note:: **Stir** it.\n\n* ``One``",
         ["# Top", "## Sub", "See the guide and f:", "Stir it.", "- One"], 2),
        ("a.adoc", "= Top\n:toc:\n\nSee *the* https://a.b[guide].\n\n[source]\n----\ncode\n----\n. One",
         ["# Top", "See the guide.", "- One"], 1),
        ("a.org", "#+AUTHOR: A\n* Top\nSee /the/ [[u][guide]].\n#+BEGIN_SRC c\nx\n#+END_SRC\n- One",
         ["# Top", "See the guide.", "- One"], 1),
        ("a.tex", "\\documentclass{book}\n\\begin{document}\n\\section{Top}\nIt is \\emph{5\\%}~\\cite{a}. % no\n"
         "\\begin{equation}\nx\n\\end{equation}\n\\end{document}", ["# Top", "It is 5%."], 1),
        ("a.txt", f"Top\n===\n{SWARM}\n\n* * *\n\nSub\n---\n\n{SWARM}", ["# Top", SWARM, "## Sub", SWARM], 0),
    ],
    ids=range(14),
)  # fmt: skip
def test_marks_are_not_prose(tmp_path, name, text, expected, skipped):
    blocks, counts = seen(tmp_path, name, text)
    assert (blocks, sum(counts.values())) == (expected, skipped)


def test_offsets_count_the_text_that_is_written(run):
    data = b"\xef\xbb\xbf" + (INPUTS / "17-crlf.txt").read_bytes()
    found = json.loads(run("parse", "-", "--to", "jsonl", stdin=data).stdout)
    assert [unit["start"] for unit in found["units"]] == [0, 14, 33]
    assert all(found["text"][u["start"] : u["end"]] == u["text"] for u in found["units"])
