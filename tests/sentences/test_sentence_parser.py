import json
import math
import shutil
from pathlib import Path

import nltk
import pytest
from nltk.corpus.reader import AlpinoCorpusReader, BracketParseCorpusReader
from sklearn.model_selection import cross_val_score

import grammar_parsers as gp

TREEBANK, GRAMMAR = gp.sample_path("treebank"), gp.sample_path("grammar")
AMBIGUOUS = "she opened the door with a key"
CROSSING = """\
(ROOT (S (VP (V 0=ruf) (P 3=an)) (N 1=ihn)) ($, 2=,))
(ROOT (S (VP (V 0=mach) (P 2=auf)) (N 1=es)))
(ROOT (S (V 0=geh) (N 2=du)) ($, 1=,))
"""


@pytest.fixture(scope="module")
def treebank():
    return list(gp.read(TREEBANK))


@pytest.fixture(
    scope="module", params=[("pcfg", None), ("plcfrs", None), ("pcfg", "paper")], ids=str
)
def parser(request, treebank):
    return gp.SentenceParser(request.param[0], preset=request.param[1]).fit(treebank * 20)


@pytest.fixture
def nltk_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(nltk.data, "path", [*nltk.data.path, str(tmp_path)])
    return tmp_path


def test_unknown_words_parse_with_no_tags(parser):
    result = parser.parse("The zebra hopped to the big tree .")
    assert result.tree.to_nltk() == nltk.Tree.fromstring(
        "(ROOT (S (NP (DT The) (NN zebra)) (VP (VBD hopped) (PP (IN to) (NP (DT the) (JJ big)"
        " (NN tree)))) (. .)))"
    )
    assert result.tree.head_leaf.word == "hopped"


def test_given_tags_are_kept_even_if_the_grammar_lacks_them(parser):
    tags = ("NNS", "VBD", "DT", "UNSEEN", ".")
    result = parser.parse(["cat", "door", "the", "key", "."], tags)
    assert (gp.Sentence.of_tree(result.tree).tags, result.fallback) == (tags, False)


def test_no_parse_gives_a_marked_flat_tree(parser):
    result = parser.parse([(".", "."), ("the", "DT")])
    assert (str(result.tree), result.logprob, result.fallback) == (
        "(NOPARSE (. 0=.) (DT 1=the))",
        None,
        True,
    )


def test_pruned_and_exact_search_agree_and_survive_a_file(parser, treebank, tmp_path):
    parser.save(tmp_path / "m.gp")
    exact = gp.load(tmp_path / "m.gp").set_params(exact=True)
    for sentence in treebank:
        best, pruned = exact.parse(sentence, nbest=2), parser.parse(sentence)
        assert best.exact
        assert (pruned.tree, pruned.logprob) == (best.tree, pytest.approx(best.logprob))
        assert all(
            other.tree != best.tree and other.logprob <= best.logprob for other in best.runners_up
        )
        marginals = exact.marginals(sentence)
        assert best.logprob <= marginals.logprob + 1e-9
        assert parser.marginals(sentence).logprob <= marginals.logprob + 1e-9
        assert marginals.spans["ROOT", tuple(range(len(sentence.words)))] == pytest.approx(1)


def test_latent_states_learn_what_the_plain_grammar_cannot():
    def trees(food):
        shapes = (
            f"(S (NP (N I)) (VP (V eat) (NP (NP (N {food})) (PP (P of) (NP (N peas))))))",
            f"(S (NP (N I)) (VP (VP (V eat) (NP (N {food}))) (PP (P at) (NP (N home)))))",
        )
        return list(map(nltk.Tree.fromstring, shapes))

    train, unseen = (trees("soup") + trees("pie")) * 100, trees("stew")
    plain, refined = (gp.SentenceParser(states=states).fit(train) for states in (1, 4))
    assert plain.score(unseen) < refined.score(unseen) == 1


def test_crossing_branches_and_loose_punctuation(tmp_path):
    (tmp_path / "t").write_text(CROSSING)
    crossing, continuous = (
        gp.SentenceParser(f).fit(gp.read(tmp_path / "t")) for f in ("plcfrs", "pcfg")
    )
    result = crossing.parse("mach ; ihn an")
    assert str(result.tree) == "(ROOT (S (VP (V 0=mach) (P 3=an)) (N 2=ihn)) ($, 1=;))"
    assert crossing.marginals("mach ; ihn an").spans["VP", (0, 3)] == pytest.approx(1, abs=0.01)
    assert (
        str(continuous.parse("mach ihn an").tree) == "(ROOT (S (VP (V 0=mach)) (N 1=ihn) (P 2=an)))"
    )


def test_nltks_bracket_reader_trains_it_without_traces_or_function_tags(nltk_folder):
    (nltk_folder / "a.mrg").write_text(
        "( (S (NP-SBJ (NNP New York)) (VP (VBD won) (NP (-NONE- *)))) )"
    )
    parser = gp.SentenceParser().fit(BracketParseCorpusReader(str(nltk_folder), r".*\.mrg"))
    assert (
        str(parser.parse(["New York", "won"]).tree) == "(S (NP (NNP 0=New York)) (VP (VBD 1=won)))"
    )


def test_nltks_alpino_reader_trains_it_with_the_words_in_order(nltk_folder):
    (nltk_folder / "alpino.xml").write_bytes(
        """<?xml version="1.0" encoding="ISO-8859-1"?>
<alpino>
<alpino_ds version="1.2" id="1">
  <node begin="0" cat="top" end="3" id="0" rel="top">
    <node begin="0" cat="smain" end="3" id="1" rel="--">
      <node begin="1" end="2" id="2" pos="verb" rel="hd" root="ben" word="is"/>
      <node begin="0" cat="ap" end="3" id="3" rel="predc">
        <node begin="2" end="3" id="4" pos="adj" rel="hd" root="mooi" word="mooi"/>
        <node begin="0" end="1" id="5" pos="adv" rel="mod" root="zo" word="zó"/>
      </node>
    </node>
  </node>
  <sentence>zó is mooi</sentence>
</alpino_ds>
</alpino>""".encode("latin-1")
    )
    parser = gp.SentenceParser("plcfrs").fit(AlpinoCorpusReader(str(nltk_folder)))
    assert (
        str(parser.parse("zó is mooi").tree)
        == "(ROOT (smain (ap (adv 0=zó) (adj 2=mooi)) (verb 1=is)))"
    )


def test_scikit_learn_can_cross_validate_it(treebank):
    assert min(cross_val_score(gp.SentenceParser(), treebank, cv=2, error_score="raise")) > 0.7


def test_a_given_grammars_trees_and_marginals():
    shared = 0.3 * 0.6 * (0.5 * 0.6 * 0.5) * (0.5 * 0.4 * 0.5)
    parser = gp.GrammarParser(GRAMMAR)
    best = parser.parse(AMBIGUOUS, nbest=5)
    assert [math.exp(p.logprob) for p in (best, *best.runners_up)] == pytest.approx(
        [0.4 * shared, 0.2 * shared]
    )
    marginals = parser.marginals(AMBIGUOUS)
    assert math.exp(marginals.logprob) == pytest.approx(0.6 * shared)
    assert marginals.spans["NP", (2, 3, 4, 5, 6)] == pytest.approx(1 / 3)
    assert parser.marginals("door she").logprob == -math.inf


def test_the_commands_train_parse_and_score(run):
    lines = TREEBANK.read_text().splitlines(keepends=True)
    Path("train.mrg").write_text("".join(lines[2:]))
    Path("test.mrg").write_text("".join(lines[:2]))
    assert "Trained on 8 sentences" in run("train", "--formalism", "pcfg", "train.mrg").stderr
    for jobs in "12":
        run("parse", "-m", "model.gp", "--ignore-tags", "test.mrg", "-j", jobs, "-o", f"{jobs}.mrg")
    assert Path("1.mrg").read_text() == Path("2.mrg").read_text()
    assert json.loads(run("evaluate", "test.mrg", "1.mrg", "--json").stdout)["f1"] > 80
    drawn = run(
        "parse",
        "-m",
        "model.gp",
        "-",
        "--from",
        "tagged",
        "--to",
        "tree",
        stdin="We/PRP sang/VBD ./.",
    )
    assert drawn.stdout.split("\n")[-4].split() == ["We", "sang", "."]


def test_a_sentence_with_no_parse_keeps_its_place_in_the_output(run):
    result = run("parse", "--grammar", GRAMMAR, "-", stdin=f"she sang\n{AMBIGUOUS}\n")
    first, second = map(json.loads, result.stdout.splitlines())
    assert (first["logprob"], first["fallback"], second["exact"]) == (None, True, True)
    assert 'line 1: no parse, as the grammar lacks "sang"' in result.stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> 'a' [1.0]\nS 'b'\n", "g, line 2: "),
        ("S -> 'a' [0.5]\n", "g, line 1: .*add up to 1"),
        ("S\ta\tb\t1\nS\ta\tb\tmany\n", "g, line 2: this is no rule"),
        ("S\ta\tb\t0,1\t1\n", "g: the yield function"),
        ("\n", "empty"),
    ],
)
def test_a_bad_grammar_is_refused(tmp_path, text, message):
    (tmp_path / "g").write_text(text)
    with pytest.raises(gp.InputError, match=message):
        gp.GrammarParser(tmp_path / "g")


@pytest.mark.parametrize(("name", "gold"), [("pcfg", "gold.mrg"), ("plcfrs", "gold.export")])
def test_the_reference_grammars_parse_from_the_command_line(run, data, name, gold):
    shutil.copy(data(f"reference/{name}/{gold}"), gold)
    grammar = data(f"reference/{name}/grammar.tsv.gz")
    output = run("parse", "--grammar", grammar, gold, "--to", "jsonl").stdout
    expected = [
        line.split("\t")[1] for line in data(f"reference/{name}/dev.tsv").read_text().splitlines()
    ]
    found = [json.loads(line)["logprob"] for line in output.splitlines()]
    assert found == pytest.approx(list(map(float, expected)), abs=1e-4)
    # Derivations tie, so a few trees differ.
    theirs = data(f"reference/{name}/{gold.replace('gold', 'parsed')}")
    assert json.loads(run("evaluate", theirs, "-", "--json", stdin=output).stdout)["f1"] > 97


@pytest.mark.parametrize("exact", [False, True])
def test_a_search_for_crossing_branches_that_outgrows_its_budget_does_without(
    tmp_path, monkeypatch, exact
):
    (tmp_path / "g").write_text("S\tS\tS\t01\t1\nS\ta\t\t0\t1\nS\tP\tS\t010\t8\nP\tS\tS\t0,1\t1\n")
    whole = gp.GrammarParser(tmp_path / "g").parse("a " * 9)
    assert (whole.exact, whole.logprob) == (True, pytest.approx(math.log(0.8**4 * 0.1**9)))
    monkeypatch.setattr("grammar_parsers.sentences.inference.CROSSING_BYTES", 1)
    found = gp.GrammarParser(tmp_path / "g", exact=exact).parse("a " * 9)
    assert (found.exact, found.fallback) == (exact, False)
    assert found.logprob == pytest.approx(whole.logprob if exact else math.log(0.1**17))


def test_tags_that_allow_no_tree_get_the_tree_of_the_words(parser):
    result = parser.parse("The cat slept .", ["DT", "DT", "VBD", "."])
    assert str(result.tree) == "(ROOT (S (NP (DT 0=The) (DT 1=cat)) (VP (VBD 2=slept)) (. 3=.)))"
    assert result.fallback
