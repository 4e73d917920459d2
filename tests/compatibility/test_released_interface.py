"""A program written against 0.1.0 finds every name, parameter and flag that it knew."""

import json
from functools import cache
from pathlib import Path

import pytest
from compatibility import public_interface

from grammar_parsers.cli.main import main

RELEASE = Path(__file__).parent / "0.1.0"
NAMES = json.loads((RELEASE / "names.json").read_text())
FLAGS = json.loads((RELEASE / "flags.json").read_text())
# A default may take a new name that means the same. test_released_files.py runs the old one.
RENAMED = {"formalism='crf'": "formalism='chart'"}

names, flags = cache(public_interface.names), cache(public_interface.flags)


def positional(parameters):
    stop = next((at for at, text in enumerate(parameters) if text[0] == "*"), len(parameters))
    return [text.partition("=")[0] for text in parameters[:stop]]


@pytest.mark.parametrize("name", NAMES)
def test_a_name_takes_the_arguments_that_it_took(name):
    assert name in names()
    if NAMES[name] is None:
        return
    old, new = [RENAMED.get(text, text) for text in NAMES[name]], names()[name]
    assert positional(new)[: len(positional(old))] == positional(old)
    # A parameter keeps its default, and a required one may gain one.
    assert set(old) <= {"*", *new, *(text.partition("=")[0] for text in new)}
    required = {text for text in new if "=" not in text and text[0] != "*"}
    assert required <= set(old)


@pytest.mark.parametrize("command_and_flag", FLAGS)
def test_a_flag_takes_the_values_that_it_took(command_and_flag):
    old = FLAGS[command_and_flag]
    if isinstance(old, str):
        assert flags()[command_and_flag] == old
        return
    command, flag = command_and_flag.split()
    (option,) = [one for one in main.commands[command].params if flag in one.opts]
    for value in old:
        assert option.type.convert(value, option, None) in (value, {"crf": "chart"}.get(value))
