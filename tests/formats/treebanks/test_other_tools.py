"""Treebanks as other programs and projects write them."""

import re
from pathlib import Path

import pytest

import grammar_parsers as gp

INPUTS = Path(__file__).parents[2] / "inputs"


def tokens(run, text, *options, status=0):
    Path("in").write_text(text)
    return run("convert", "in", "--to", "tokens", *options, status=status)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("11-traces.mrg", "Go home .\n"),
        ("15-historical.psd", "The miller that sang left .\nslept .\n"),
        ("16-smiley.mrg", "I won :) .\n"),
        ("comment.discbracket", "is tea warm\n"),
        ("escapes.discbracket", "( tea )\n"),
    ],
)
def test_the_tokens_are_the_words_alone_after_a_round_trip_too(run, name, words):
    assert run("convert", INPUTS / name, "--to", "tokens").stdout == words
    assert tokens(run, run("convert", INPUTS / name).stdout).stdout == words


@pytest.mark.parametrize(
    "word", [":)", ":-)", ";)", ":))", ":(", ":-(", ":'(", ":((", "(:", "=)", "8)", ":D", ":\\"]
)
@pytest.mark.parametrize(
    "tree",
    [
        "(S (NP (N I)) (VP (V won) (SYM {})) (: :))",
        "(S (N I) (V won) (SYM {} ) (: :) )",
        "( (S (NP (N I))\n     (VP (V won) (SYM {}))\n     (: :)))",
        "(S\n  (N I) (V won)\n  (SYM {})\n  (: :))",
        "(S (N 0=I) (: 3=:) (V 1=won) (SYM 2={}))",
    ],
)
def test_a_face_is_a_word(run, tree, word):
    assert tokens(run, f"{tree.format(word)}\n(S (N a))\n").stdout == f"I won {word} :\na\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (r"(S (P \() (N tea) (P \)))", "( tea )"),
        (r"(S (N friend\(s\)) (UH :\)) (N x))", "friend(s) :) x"),
        ("(S (UH :)) (N a) (UH :() (UH ;-)))", ":) a :( ;-)"),
        ("(S (LST (LS 1))) (N tea))", "1) tea"),
        ("(S (NP *T*-1) (V go) (-DFL- E_S) (SYM *) (CD 0))", "go * 0"),
        ("(S (VP (V 0) (A 2)) (N 1))\tis tea warm", "is tea warm"),
        ("(S(VP(V 1)(A 3))(N 2))\tis tea warm", "is tea warm"),
        ("(S (N 1=tea) (V 2=cools))\tprob=0.1 (best)", "tea cools"),
        ("(())\n(S (N a))\n(ROOT ())\nSENTENCE_SKIPPED_OR_UNPARSABLE\n()", "a"),
        (
            "/*\nPREFACE: (a search\n*/\n/~*\n0 ears (A,1)\n*~/\n( (CODE <P_1>))\n"
            "( (IP-MAT (CODE {COM:x}) (C 0) (NUM 0) (NP *pro*-D) (N ears) (PUNC *))\n  (ID A,1))",
            "0 ears *",
        ),
        ("( (VERSION (FORMAT dash)))\n( (IP (N men-man) (N a-b-a-b) (, ---)) (ID A))", "men a-b -"),
        ("(S (ID card) (CODE x) (C 0))", "card x 0"),
    ],
)
def test_words_are_told_from_the_rest(run, text, words):
    assert tokens(run, text + "\n").stdout == words + "\n"


def test_what_is_left_out_or_guessed_is_counted(run):
    result = tokens(run, "(())\n( (IP (CODE <p>) (UH :))) (ID A))\n")
    for note in ("no parse, such as (()) 1", "CODE 1", "part of a word 1"):
        assert note in result.stderr


def test_a_spare_parenthesis_is_no_smile_after_a_colon(run):
    assert "closes nothing" in tokens(run, "(S (N a) (: :)))\n", status=1).stderr


def test_ids_and_remarks_are_kept(run):
    assert [one.id for one in gp.read(INPUTS / "15-historical.psd")] == ["MILL,1.1", "MILL,1.2"]
    remarked = INPUTS / "comment.discbracket"
    assert run("convert", remarked).stdout == remarked.read_text()
    assert "#BOS 1 %% id=7" in run("convert", remarked, "--to", "export").stdout


def test_export_numbers_are_unique(run):
    one = INPUTS / "one.export"
    assert re.findall(r"#BOS (\d+)", run("convert", one, one).stdout) == ["1", "2"]
    Path("in").write_text(
        "".join(one.read_text().replace("OS 1", f"OS {n}") for n in (5, 3, 4, 4, 0, 2, 1, 6, 9))
    )
    assert "".join(re.findall(r"#BOS (\d+)", run("convert", "in").stdout)) == "534602179"


def _export(word, parent=0, end="#EOS 1\n"):
    return f"#BOS 1\n{word}\tN\t--\t--\t{parent}\n{end}"


def _tiger(word, edge=""):
    return f'<s><graph><t id="1" word="{word}"/>{edge}</graph></s>'


_DANGLING = '<nt id="2"><edge idref="9"/></nt>'
_ALPINO = '<alpino_ds><node><node word="{}" begin="{}"/></node></alpino_ds>'


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("(S (N a))\n(S (N b)\n(S (N c))\n", ()),
        ("(S (N a))\n(S (N b)))\n(S (N c))\n", ()),
        ("(S (N a))\nstray words\n(S (N c))\n", ()),
        ("(S\n  (N a))\n(S\n  (N b)\n\n# note\n(S\n  (N c)\n)\n", ()),
        ("( (S (N a)))\n( (S (N b))\n( (S (N c)))\n", ()),
        (_export("a") + _export("b", 500) + _export("c"), ()),
        (_export("a") + _export("b", end="") + _export("c"), ()),
        (_export("a") + _export("c") + _export("b", end=""), ()),
        (_export("a") + _export("b")[7:] + _export("c"), ()),
        (f"<corpus>{_tiger('a')}{_tiger('b', _DANGLING)}{_tiger('c')}</corpus>", ()),
        (f"<corpus>{_tiger('a')}{_tiger('c')}<s><gra", ()),
        (f"<all>{''.join(map(_ALPINO.format, 'abc', '0x0'))}</all>", ()),
        ('{"words": ["a"]}\n{"words": ["b"], "tree": "(S"}\n{"words": ["c"]}\n', ()),
        ("a/N\nb\nc/N\n", ("--from", "tagged")),
    ],
)
def test_a_bad_sentence_can_be_skipped(run, text, options):
    assert "--skip-bad" in tokens(run, text, *options, status=1).stderr
    result = tokens(run, text, "--skip-bad", *options)
    assert result.stdout == "a\nc\n"
    assert "that cannot be read 1" in result.stderr
