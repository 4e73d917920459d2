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
