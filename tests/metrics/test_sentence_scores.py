import json
from pathlib import Path

import pytest

GOLD = "(TOP (S (NP-SBJ (NP (PRP I))) (VP (VB give) (PRT (RP up)) (NP (-NONE- *))) (. .)))\n"
PARSED = "(TOP (S (NP (PRP I)) (VP (VB give) (ADVP (RB up)) (. .))))\n"
PARAMETERS = """# a comment
CUTOFF_LEN 3
LABELED 1
DELETE_LABEL TOP
DELETE_LABEL -NONE-
DELETE_LABEL .
EQ_LABEL ADVP PRT
"""


def scores(run, gold, parsed, parameters=None):
    Path("gold").write_text(gold)
    Path("parsed").write_text(parsed)
    Path("prm").write_text(parameters or "")
    result = run("evaluate", "gold", "parsed", "--json", *(["-p", "prm"] if parameters else []))
    return json.loads(result.stdout), result.stderr


def counts(found):
    return [found[f"{side}_brackets"] for side in ("gold", "parsed", "matched")]


def test_by_default_only_traces_and_function_tags_go(run):
    found, _ = scores(run, GOLD, PARSED)
    assert (counts(found), counts(found["labels"]["NP"])) == ([6, 5, 3], [2, 1, 1])
    assert found["tagging_accuracy"] == 75


def test_a_parameter_file_deletes_and_equates(run):
    found, _ = scores(run, GOLD, PARSED, PARAMETERS)
    assert (counts(found), found["short"]["sentences"]) == ([5, 4, 4], 0)
    assert counts(scores(run, GOLD, PARSED, "LABELED 0\nDELETE_LABEL -NONE-")[0]) == [6, 5, 4]


def test_crossing_brackets_are_counted(run):
    found, _ = scores(run, "(S (A (T a) (T b)) (T c))", "(S (T a) (A (T b) (T c)))")
    assert found["average_crossing"] == 1


def test_a_sentence_with_other_tokens_is_named_and_counted(run):
    found, warnings = scores(run, GOLD * 2, PARSED + PARSED.replace("give", "gave"))
    assert (found["sentences"], found["mismatched_sentences"], found["mismatched"]) == (1, 1, [2])
    assert 'parsed, line 2: sentence 2 is not scored: it has "gave"' in warnings
    assert "not scored, as their tokens differ" in run("evaluate", "gold", "parsed").stdout


@pytest.mark.parametrize(("name", "suffix"), [("pcfg", "mrg"), ("plcfrs", "export")])
def test_counts_equal_the_reference(run, data, name, suffix):
    files = (data(f"reference/{name}/{side}.{suffix}") for side in ("gold", "parsed"))
    found = json.loads(run("evaluate", *files, "--json").stdout)
    expected = dict(
        line.split("\t") for line in data(f"reference/{name}/eval.tsv").read_text().splitlines()
    )
    del expected["unparsed"]
    assert {key: round(found[key], 2) for key in expected} == {
        k: float(v) for k, v in expected.items()
    }


def files(gold, parsed):
    return ((Path(__file__).parents[1] / "inputs" / name).read_text() for name in (gold, parsed))


def lines(words):
    return [f"(S (N {word}) (V nap))" for word in words]


@pytest.mark.parametrize(
    "names",
    [
        ("10-gold.mrg", "10-parsed.mrg"),
        ("skip-gold.mrg", "skip-blank.mrg"),
        ("skip-gold.mrg", "skip-empty.mrg"),
    ],
)
def test_a_failed_sentence_is_skipped(run, names):
    found, warnings = scores(run, *files(*names))
    assert (found["skipped"], found["sentences"], found["f1"]) == ([2], 2, 100)
    assert "sentence 2 is not scored: it has no parse" in warnings
    assert "skipped, with no parse" in run("evaluate", "gold", "parsed").stdout


@pytest.mark.parametrize("failure", ["", "()", "(())", "( ())", "(TOP ())", "(S1)", "null"])
@pytest.mark.parametrize("between", ["\n", "\n\n"])
@pytest.mark.parametrize("words", ["abcde", "aaaaa"])
def test_a_failure_may_stand_anywhere(run, failure, between, words):
    parsed = [failure, *lines(words[1]), failure, *lines(words[3]), failure]
    found, _ = scores(run, between.join(lines(words)), "\n".join(parsed) + "\n")
    assert (found["skipped"], found["sentences"]) == ([1, 3, 5], 2)


@pytest.mark.parametrize("words", ["aaa", "a" * 900, range(900)], ids=len)
@pytest.mark.parametrize("between", ["\n\n", " ", "\n" * 500], ids=len)
def test_blank_lines_that_part_trees_are_no_failures(run, words, between):
    trees = lines(words)[: 5 if len(between) > 2 else None]
    found, _ = scores(run, "\n".join(trees), between.join(trees) + "\n\n")
    assert (found["skipped"], found["sentences"]) == ([], len(trees))


@pytest.mark.parametrize("words", ["a" * 900, range(900)], ids=["alike", "distinct"])
def test_failures_are_found_all_through_a_long_file(run, words):
    parsed = ["" if at % 97 == 3 else tree for at, tree in enumerate(lines(words))]
    found, _ = scores(run, "\n".join(lines(words)), "\n".join(parsed))
    assert found["skipped"] == list(range(4, 900, 97))


def test_the_fragments_of_one_line_are_one_sentence(run):
    found, _ = scores(run, "\n".join(lines("ab")), "(N a) (VP (V nap))\n" + lines("b")[0])
    assert (found["sentences"], counts(found)) == (2, [2, 2, 1])


def test_a_missing_sentence_is_still_an_error(run):
    Path("gold").write_text("\n".join(lines("abc")))
    Path("parsed").write_text("\n".join(lines("ab")))
    assert "line 3: this sentence is not" in run("evaluate", "gold", "parsed", status=1).stderr


def test_a_bad_tree_that_is_skipped_keeps_its_place(run):
    Path("gold").write_text("\n".join(lines("abcd")).replace("b)", "b"))
    Path("parsed").write_text("\n".join(lines("abcd")).replace("c)", "c))"))
    found = json.loads(run("evaluate", "gold", "parsed", "--json", "--skip-bad").stdout)
    assert (found["skipped"], found["sentences"], found["f1"]) == ([2, 3], 2, 100)


def test_equal_labels_go_by_pairs(run):
    gold, parsed = files("eq-gold.mrg", "eq-parsed.mrg")
    chain, _ = files("eq-chain.prm", "eq-chain.prm")
    assert scores(run, gold, parsed, chain)[0]["f1"] == 100
    assert scores(run, gold.replace("PRT", "ADVP"), parsed, chain)[0]["f1"] == 50
    assert scores(run, gold.replace("PRT", "ADVP"), parsed, chain + "DISC_ONLY 0")[0]["f1"] == 100


def test_discontinuous_trees_lose_punctuation_by_the_gold_tag(run):
    rules = "DELETE_LABEL ROOT\nDELETE_LABEL $."
    found, _ = scores(run, *files("punct-gold.dbr", "punct-parsed.dbr"), rules)
    assert (found["sentences"], counts(found)) == (2, [2, 2, 1])


def test_a_quote_label_keeps_a_mark_that_one_side_deletes(run):
    gold = "(S (NP (N cats) (POS ')) (N nap))\n(S (N a))"
    parsed, rules = gold.replace("POS", "''"), "DELETE_LABEL ''\n"
    found, warnings = scores(run, gold, parsed, rules)
    assert found["mismatched"] == [1]
    assert "the parameters delete only one" in warnings
    found, _ = scores(run, gold, parsed, rules + "QUOTE_LABEL ''\nQUOTE_LABEL POS")
    assert (counts(found), found["tagging_accuracy"]) == ([3, 3, 3], 75)
