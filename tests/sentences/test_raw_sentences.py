"""Raw text and CoNLL-U as sentences, in Python and in the commands."""

import json
import textwrap
from itertools import product
from pathlib import Path

import pandas as pd
import pytest

import grammar_parsers as gp
from grammar_parsers.formats.treebanks.plain_text import passages
from grammar_parsers.sentences.raw_text import sentences_of_text

INPUTS = Path(__file__).parent.parent / "inputs"
RELEASED = Path(__file__).parent.parent / "compatibility/0.1.0/models/treebank-pcfg.gp"
CAT, TOKENS = "The cat didn't sit, and it left.", "The cat did n't sit , and it left ."
PROSE = [
    "The old ferry to the island, which Mr. Brown of the U.S. Navy built, runs all winter.",
    "“Is it safe?” Ann asked.",
    "It cost $3.50 in 1950.",
    "Nobody in North Haven or South Haven has ever missed it (or so they say).",
]
CONLLU = """\
# sent_id = s1
1-2\tIt's\t_\t_\t_\t_\t_\t_\t_\t_
1\tIt\tit\tPRON\t{}\t_\t3\tnsubj\t_\t_
2\t's\tbe\tAUX\t{}\t_\t3\tcop\t_\t_
2.1\tis\tbe\tAUX\tVBZ\t_\t_\t_\t3:cop\t_
3\tlight\tlight\tNOUN\t{}\t_\t0\troot\t_\tSpaceAfter=No
4\t.\t.\tPUNCT\t{}\t_\t3\tpunct\t_\t_
"""


@pytest.fixture(scope="module")
def parser():
    return gp.packaged("sentences")


@pytest.fixture(autouse=True)
def _loaded_once(parser, monkeypatch):
    monkeypatch.setattr("grammar_parsers.models.packaged", lambda kind: parser)


def texts(text):
    return [" ".join(one.text.split()) for one in sentences_of_text(text, False)]


def records(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_a_sentence_parses_with_no_training(run, parser):
    output = run("parse", "-", "--to", "brackets", stdin=CAT + "\n").stdout
    assert "(NP (DT The) (NN cat))" in output
    assert "(VBD did) (RB n't)" in output
    result = parser.parse(CAT)
    assert result.tree.to_nltk().pformat(margin=1000) == output.strip()
    assert [CAT[start:end] for start, end in result.sentence.offsets] == TOKENS.split()
    assert result.sentences == (result,)


@pytest.mark.parametrize("width", range(35, 100, 4))
def test_wrapping_changes_no_sentence(width):
    assert texts(textwrap.fill(" ".join(PROSE), width)) == PROSE


def test_wrapped_text_needs_no_full_stop():
    text = "The ferry to the island runs all winter, in any weather, under the following rules"
    assert texts(textwrap.fill(text, 40) + "\n\nNo dogs") == [text, "No dogs"]


def test_tags_may_be_given_for_the_tokens_of_raw_text(parser):
    assert "(NNS 1=cat)" in str(parser.parse("The cat sat.", ["DT", "NNS", "VBD", "."]).tree)


def test_text_that_is_named_as_json_sentences_is_told_the_way(run):
    result = run("parse", "-", "--from", "sentences", stdin=CAT, status=1)
    assert "pass -m sentences" in result.stderr


@pytest.mark.parametrize(
    "lines",
    [
        PROSE,
        ["The ferry", *PROSE, "Fares", "- one way", "- return"],
        ["the cat sat on the mat by the door all day", "the dog lay on the rug by the fire too"],
    ],
)
def test_each_line_may_be_a_sentence(lines):
    assert texts("\n".join(lines)) == lines


@pytest.mark.parametrize(
    "sentences",
    [
        ["i went home.", "it was fun!", "was it?"],
        ["Wait... I use .NET, e.g. for tests.", "Prof. Li does not."],
        ['He said, "Go."', "We went."],
    ],
)
def test_sentences_end_where_a_reader_ends_them(sentences):
    assert texts(" ".join(sentences)) == sentences


def test_tokenised_lines_stay_as_they_are():
    lines = ["Yes . I cannot say and/or guess .", "a well-known 50% cut", "`` Yahoo! rose , '' ."]
    found = sentences_of_text("\n".join([*lines, CAT]), True)
    assert [" ".join(one.words) for one in found] == [*lines, TOKENS]


def test_a_finished_line_needs_no_next_line():
    lines = iter([(1, "It rained.\n"), (2, "We stayed in.\n")])
    assert (next(passages(lines)).text, next(lines)[0]) == ("It rained.\n", 2)


def test_several_sentences_hang_from_one_root(parser):
    text = "I saw a man with a dog.  He left."
    result = parser.parse(text, nbest=4)
    first, second = result.sentences
    assert (first.sentence.text, second.sentence.offsets[0]) == (
        "I saw a man with a dog.",
        (25, 27),
    )
    assert [child.label for child in result.tree.children] == ["S", "S"]
    assert gp.Sentence.of_tree(result.tree).words == result.sentence.words
    pairs = product(*([one, *one.runners_up] for one in (first, second)))
    sums = sorted((a.logprob + b.logprob for a, b in pairs), reverse=True)
    assert [one.logprob for one in (result, *result.runners_up)] == pytest.approx(sums[:4])
    assert parser.marginals(text).spans["NP", (8,)] == pytest.approx(
        parser.marginals("He left.").spans["NP", (0,)]
    )


def test_a_text_is_written_sentence_by_sentence_with_its_offsets(parser, tmp_path):
    result = parser.parse("It rained. We left.")
    for name in ("out.jsonl", "out.export"):
        gp.write(result, tmp_path / name)
    _, again = gp.read(tmp_path / "out.jsonl")
    assert (again.text, again.offsets) == ("We left.", ((11, 13), (14, 18), (18, 19)))
    assert "#BOS 2 %% offsets 11-13 14-18 18-19\n" in (tmp_path / "out.export").read_text()
    assert gp.to_networkx(again).nodes[1]["start"] == 14


def test_a_frame_is_tokenised_and_an_empty_text_is_refused(parser):
    (tree,) = parser.predict(pd.DataFrame({"text": [CAT]}))
    assert [leaf.word for leaf in tree.leaves()] == TOKENS.split()
    with pytest.raises(gp.InputError, match="no tokens"):
        parser.parse(" \n")


def test_offsets_count_the_characters_of_the_file(run):
    text = (
        "Rain\n\n  It rained all day in the hills, and so\nwe left. Café’s shut .\n\nIt did n't .\n"
    )
    Path("note.txt").write_text(text, "utf-8")
    found = records(run("parse", "note.txt", "-m", "sentences"))
    assert [(one["document"], len(one["words"])) for one in found] == [
        ("note", size) for size in (1, 13, 4, 4)
    ]
    assert all([text[a:b] for a, b in one["offsets"]] == one["words"] for one in found)


@pytest.mark.parametrize("name", ["01-bees.docx", "01-bees.pdf", "01-page.html"])
def test_any_document_can_be_had_as_sentences(run, name):
    lines = run("convert", INPUTS / name, "--to", "tokens").stdout.splitlines()
    assert "Bees swarm in May because the hive gets crowded ." in lines


def test_markup_and_rows_are_not_parsed_as_words(run):
    Path("a.md").write_text("# Jam\n\nIt is *good*. Stir it.\n")
    assert run("parse", "a.md", "--to", "tokens").stdout == "Jam\nIt is good .\nStir it .\n"
    Path("a.csv").write_text("id,text\nr1,It rained. We left.\nr2,Fine.\n")
    found = gp.parse_all("a.csv", model="sentences")
    assert [one.sentence.document for one in found] == ["r1", "r1", "r2"]


def test_a_released_model_takes_text_as_it_is_and_warns_once(run):
    result = run("parse", "-", "-m", RELEASED, "--to", "tokens", stdin=f"{TOKENS}\n{CAT}\n{CAT}\n")
    assert result.stdout == f"{TOKENS}\n{CAT}\n{CAT}\n"
    assert result.stderr.count("untokenised") == 1
    assert 'line 2: the text looks untokenised, and "didn\'t"' in result.stderr
    asked = run("parse", "-", "-m", RELEASED, "--from", "text", "--to", "tokens", stdin=CAT)
    assert asked.stdout == TOKENS + "\n"
    for verbatim in (gp.load(RELEASED), gp.GrammarParser(gp.sample_path("grammar"))):
        with pytest.warns(gp.InputWarning, match="untokenised"):
            assert verbatim.parse(CAT).sentence.words == tuple(CAT.split())


def test_a_token_that_the_grammar_has_is_no_sign_of_raw_text(run):
    Path("g").write_text('S -> "I" "don\'t" [1.0]\n')
    assert "untokenised" not in run("parse", "-", "--grammar", "g", stdin="I don't\n").stderr


@pytest.mark.parametrize("leaves", ["(JJ well-fed)", "(RB well) (HYPH -) (VBN fed)"])
def test_a_trained_model_tokenises_as_its_treebank_does(run, leaves):
    Path("t.mrg").write_text(f"(ROOT (S (NP {leaves} (NNS cats)) (VP (VBP sit)) (. .)))\n")
    run("train", "--formalism", "pcfg", "--preset", "paper", "--tokenise", "t.mrg", "-o", "m.gp")
    output = run("parse", "-m", "m.gp", "-", "--to", "brackets", stdin="well-fed cats sit.").stdout
    assert output == Path("t.mrg").read_text()


def test_conllu_gives_its_words_and_keeps_penn_tags(run):
    Path("a.conllu").write_text(CONLLU.format("PRP", "VBZ", "NNS", "."))
    (sentence,) = gp.read("a.conllu", "conllu-sentences")
    assert (sentence.id, sentence.text) == ("s1", "It's light.")
    assert sentence.offsets == ((0, 2), (2, 4), (5, 10), (10, 11))
    result = run("parse", "a.conllu", "--to", "brackets")
    assert "(NNS light)" in result.stdout
    assert "Warning" not in result.stderr


@pytest.mark.parametrize(
    ("tags", "leaf", "warning"),
    [
        ("_ _ _ _", "(PRP It)", ""),
        ("PPER VAFIN NN $.", "(PRP It)", "words alone"),
        ("ODD VBZ NN .", "(ODD It)", 'no tag "ODD"'),
    ],
)
def test_tags_that_the_model_lacks_are_not_forced_on_it(run, tags, leaf, warning):
    Path("a.conllu").write_text(CONLLU.format(*tags.split()))
    result = run("parse", "a.conllu", "--to", "brackets")
    assert leaf in result.stdout
    assert warning in result.stderr if warning else "Warning" not in result.stderr


def test_the_packaged_model_does_not_pass_for_another_formalism(run):
    result = run("parse", gp.sample_path("treebank"), "--formalism", "plcfrs", status=2)
    assert "Train one with --formalism plcfrs" in result.stderr
