import json

import pytest

import grammar_parsers as gp
from grammar_parsers.formats.files.json import stream as json_stream
from grammar_parsers.formats.files.json.head import opening_fields
from grammar_parsers.formats.files.json.stream import JsonStream

VALUES = [1.5e10, -12345, 'a "b" \\ é 😀' * 9, {"k": [True, None, {}]}, [], False]


@pytest.mark.parametrize("indent", [None, 1])
def test_the_values_are_the_same_wherever_the_text_is_cut(monkeypatch, indent):
    monkeypatch.setattr(json_stream, "_BLOCK", 1)
    text = json.dumps({"a": VALUES, "b": VALUES}, indent=indent)
    for size in range(1, 40):
        stream = JsonStream(((1, text[at : at + size]) for at in range(0, len(text), size)), "x")
        found = [(key, [value for _, value in stream.records()]) for key in stream.keys()]  # noqa: SIM118
        assert found == [("a", VALUES), ("b", VALUES)]
        assert stream.peek() == ""


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ('[\n{"a": 1},\n{"a":\n nope}]', "x, line 4, column 2: this is not JSON.*'nope"),
        ('[\n{"a": 1}\n{"a": 2}]', "x, line 3, column 1: this is not JSON"),
        ('[\n{"a": 1}', "x, line 2, column 9: .*cut short.*the end"),
        ("[\n" + "[" * 10**6, "x, line 2: the JSON nests"),
    ],
    ids=range(4),
)
def test_a_fault_is_placed(text, error):
    with pytest.raises(gp.InputError, match=error):
        list(JsonStream(enumerate(text.splitlines(keepends=True), 1), "x").records())


def test_a_record_with_no_end_is_refused(monkeypatch):
    monkeypatch.setattr(json_stream, "MAX_LINE", 10**6)
    with pytest.raises(gp.InputError, match="x, line 1: the record has over 1,000,000"):
        JsonStream(((1, '"' if at == 0 else "a" * 1000) for at in range(10**12)), "x").value()


def test_only_a_strict_stream_refuses_a_control_character():
    assert JsonStream([(1, '"a\tb"')], "x").value() == "a\tb"
    with pytest.raises(gp.InputError, match=r"column 3: .*control character"):
        JsonStream([(1, '"a\tb"')], "x", strict=True).value()


def test_a_head_shows_the_fields_that_it_reaches():
    assert opening_fields(' {"a": {"c": 1}, "b": [1, ') == {"a": {"c": 1}, "b": None}
    assert opening_fields('[{"a": "x"}, {"b": 1}]', "[") == {"a": "x"}
    assert opening_fields("[]", "[") == opening_fields("text") == {}
