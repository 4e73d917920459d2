"""The models and files that 0.1.0 wrote give what they gave then. record.py made them."""

import json
from pathlib import Path
from unittest.mock import ANY

import pytest

import grammar_parsers as gp

RELEASE = Path(__file__).parent / "0.1.0"
RESULTS = json.loads((RELEASE / "results.json").read_text())
PARSES = [command for command in RESULTS if command.startswith("parse")]
# 0.1.0 misread the times of a log with no date in its own table. They are those of its JSON.
for thread, right in zip(
    *(RESULTS[f"convert written/chat-{one}.{one} --to jsonl"] for one in ("csv", "jsonl")),
    strict=True,
):
    for post, same in zip(thread["posts"], right["posts"], strict=True):
        post |= {"time": same["time"]} if "time" in same else {}
# A parse's keywords are chosen by the code, and are no part of a model.
KEYWORDS = ("topic_words", "branch_words")


def arguments(command):
    return [RELEASE / word if "/" in word else word for word in command.split()]


def records(output):
    return [json.loads(line) for line in output.stdout.splitlines()]


def roughly(value, is_parsed=True):
    """The same JSON, with room for another processor's rounding."""
    if isinstance(value, dict):
        return {
            key: ANY if is_parsed and key in KEYWORDS else roughly(inner, is_parsed)
            for key, inner in value.items()
        }
    if isinstance(value, list):
        return [roughly(inner, is_parsed) for inner in value]
    return pytest.approx(value, abs=2e-3, rel=0) if isinstance(value, float) else value


@pytest.mark.parametrize("command", RESULTS)
def test_a_command_gives_what_it_gave(run, command):
    assert records(run(*arguments(command))) == roughly(RESULTS[command], command in PARSES)


@pytest.mark.parametrize("command", PARSES)
def test_a_model_that_is_saved_again_loses_nothing(run, command):
    parse, flag, model, *rest = arguments(command)
    gp.load(model).save("again.gp")
    assert records(run(parse, flag, "again.gp", *rest)) == roughly(RESULTS[command])


def test_the_document_parser_still_answers_to_crf(run):
    (command,) = [one for one in PARSES if "documents-crf.gp" in one]
    assert records(run(*arguments(command), "--formalism", "crf")) == roughly(RESULTS[command])
    parser = gp.load(RELEASE / "models/documents-crf.gp")
    documents = list(gp.read(RELEASE / "inputs/documents.jsonl"))
    assert parser.predict(documents) == parser.set_params(formalism="crf").predict(documents)
