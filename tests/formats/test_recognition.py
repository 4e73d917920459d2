import zipfile
from pathlib import Path

import pytest

import grammar_parsers as gp

PROSE = "We stayed in because it rained.\n"
FAQ = "Q: Why does it not set?\n\nA: You need more pectin.\n\nQ: Can I freeze it?\n\nA: Yes.\n"
THREAD = '{"posts": [{"text": "Tea?"}, {"text": "Yes."}]}\n'


def folder(**files):
    Path("in").mkdir()
    for name, content in files.items():
        data = content if isinstance(content, bytes) else content.encode()
        Path("in", name.replace("_", ".")).write_bytes(data)
    return "in"


@pytest.mark.parametrize("name", ["story.out", "story.rst", "draft v1.2", "story.log", "story.1"])
def test_prose_is_read_under_any_suffix(tmp_path, name):
    (tmp_path / name).write_text(PROSE)
    assert [document.text.strip() for document in gp.read(tmp_path / name)] == [PROSE.strip()]


@pytest.mark.parametrize("is_zipped", [False, True])
def test_skipped_files_have_no_bearing_on_the_others(run, is_zipped):
    path = folder(
        a_txt=PROSE, b_md="# Plans\n\nIf you call, we will come.\n", c_out=PROSE,
        style_css="body { margin: 0; }\n", logo_png=b"\x89PNG\r\n\x1a\n\0\0", d_json='{"a": 1}',
    )  # fmt: skip
    if is_zipped:
        with zipfile.ZipFile(path := "in.zip", "w") as archive:
            for file in Path("in").iterdir():
                archive.write(file)
    said = run("parse", path, "-o", "out/").stderr
    assert sorted(file.name for file in Path("out").iterdir()) == ["a.rs3", "b.rs3", "c.rs3"]
    assert "style.css: skipped, because it is program code" in said


def test_prose_beside_a_corpus_is_a_note(run):
    done = run("convert", folder(README_md="# Data\n\n" + PROSE, train_jsonl=THREAD))
    assert len(done.stdout.splitlines()) == 1
    assert "README.md: skipped" in done.stderr


def test_a_folder_with_nothing_to_read_is_not_called_empty(run):
    assert "nothing in this folder" in run("parse", folder(a_css="a { b: 0; }"), status=1).stderr


def test_the_suffix_and_the_output_settle_questions_and_answers(run):
    Path("faq.txt").write_text(FAQ)
    Path("faq.md").write_text("# Jam\n\n" + FAQ)
    assert type(next(gp.read("faq.txt"))) is gp.Dialogue
    assert type(next(gp.read("faq.md"))) is gp.Document
    run("parse", "faq.txt", "-o", "x.rs3")
    assert "pectin" in next(gp.read("x.rs3")).text


def test_a_chat_is_no_document_whatever_the_output(run):
    run("parse", gp.sample_path("chat"), "-o", "chat.rs3", status=2)


@pytest.mark.parametrize("bad", [{"b_mrg": "(S (NP owls"}, {"b_mrg_gz": b"\x1f\x8b\x08\0"}])
def test_a_bad_file_in_a_folder_can_be_skipped(run, bad):
    path = folder(a_mrg="(S (N a) (V b))", c_mrg="(S (N c) (V d))", **bad)
    assert "--skip-bad" in run("convert", path, "--to", "tokens", status=1).stderr
    done = run("convert", path, "--to", "tokens", "--skip-bad")
    assert done.stdout == "a b\nc d\n"
    assert "that cannot be read 1" in done.stderr


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.pst", b"!BDN\0\0\1", "Outlook mailbox. Export it as mbox"),
        ("chat.db", b"SQLite format 3\0", "SQLite database"),
        ("a.rtf", b"{\\rtf1\\ansi Hello there}", "RTF document. Save it as .docx"),
        ("a.tar", b"a.txt".ljust(257, b"\0") + b"ustar\0", "Unpack it"),
        ("a.mp4", b"\0\0\0\x18ftypmp42", "recording"),
        ("a.py", b"import os\nprint(os.name)\n", "program code"),
        ("script", b"#!/bin/sh\necho hello there\n", "program code"),
        ("a.pcfg", b"S -> NP VP [1.0]\nNP -> 'owls' [1.0]\n", "--grammar"),
        ("a.prm", b"LABELED 1\nDELETE_LABEL TOP\n", "EVALB"),
        ("a.json", b'{"name": "x", "version": 2}', "JSON .*name, version"),
        ("a.xml", b'<?xml version="1.0"?>\n<smses count="1"/>', "root <smses>"),
        ("a.txt", b"version https://git-lfs.github.com/spec/v1\noid sha256:ab\n", "git lfs pull"),
        ("a.md", b'```json\n{\n "name": "Garden",\n "messages": []\n}\n```\n', "code block"),
        ("a.txt", b'// my chat\n{\n "name": "Garden club",\n "type": "group"\n}\n', "comment"),
        ("a.log", b"gateway served the page at 10:02:03 without errors\n" * 5, "program's log"),
        ("a.dat", b"1\t2\t3\n4\t5\t6\n", "table"),
    ],
)
def test_a_refusal_says_what_the_file_is_and_what_to_do(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(gp.InputError, match=message) as caught:
        list(gp.read(tmp_path / name))
    assert "discbrackets" not in str(caught.value)


def test_a_model_given_as_input_is_named_as_one(run):
    gp.packaged().save("m.gp")
    assert "this is a model" in run("parse", "m.gp", status=1).stderr


def test_timed_lines_are_a_chat_where_only_a_chat_will_do(run):
    Path("a.txt").write_text(
        "[10:02] Ann Lee: Any tea?\n[10:03] Bo Lind: Yes.\n[10:04] Ann Lee: Ta.\n"
    )
    assert len(run("summary", "a.txt", "--by", "people").stdout.splitlines()) == 2
