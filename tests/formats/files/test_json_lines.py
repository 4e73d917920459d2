import io
import json
import pickle
import random

import pytest

import grammar_parsers as gp
from grammar_parsers.formats.files import source
from grammar_parsers.formats.files.json import deep
from grammar_parsers.formats.files.json import stream as json_stream
from grammar_parsers.formats.files.json.records import format_record, read_records


def records(text):
    return read_records(source.source_of(io.BytesIO(text.encode()), "f", None, None))


def random_value(rng, depth=3):
    if not depth or rng.random() < 0.3:
        return rng.choice([None, True, -12.5e-30, 1234567, 'a"\\ é😀]', "", [], {}, -float("inf")])
    values = [random_value(rng, depth - 1) for _ in range(rng.randrange(1, 4))]
    return values if rng.random() < 0.5 else {f"k{at}": one for at, one in enumerate(values)}


@pytest.mark.parametrize("indent", [None, 2])
def test_records_are_whole_wherever_the_reading_is_cut(monkeypatch, indent):
    rng = random.Random(0)
    for size in range(1, 30):
        monkeypatch.setattr(source, "_PIECE", size + 1)
        monkeypatch.setattr(json_stream, "_BLOCK", size)
        values = [random_value(rng) for _ in range(20)]
        text = json.dumps(values, indent=indent) + "[ ]" + json.dumps(values, indent=indent)
        assert [record for _, record in records(text)] == values * 2


def test_places_in_a_mixture_of_layouts():
    places = [place for place, _ in records('{"a":\n1}\n\n[1,\n2]\n{} {}\n')]
    in_array = [f"f, record {number} of the array on line 4" for number in (1, 2)]
    assert places == ["f, line 1", *in_array, "f, line 6", "f, line 6"]


def test_an_array_on_one_line_is_not_read_to_its_end_for_its_first_record():
    stream = io.BytesIO(b"[" + b'{"a": 1},' * 3_000_000)
    assert next(read_records(source.source_of(stream, "f", None, None)))[1] == {"a": 1}
    assert stream.tell() < 5_000_000


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ('{}\n{"a": [\n{}\n{}\n', "line 2, column 8"),
        ('[\n {"a": 1},\n {"a":\n  ?}]', "line 4, column 3: .* from line 3"),
        ("[{}\n {}]", "line 2, column 2"),
        ("[{},", "line 1, column 5"),
    ],
)
def test_a_fault_is_placed(text, place):
    with pytest.raises(gp.InputError, match=place):
        list(records(text))


def test_the_stack_agrees_with_the_standard_library():
    rng = random.Random(1)
    for _ in range(300):
        value = random_value(rng)
        text = json.dumps(value, indent=rng.choice([None, 1]))
        assert deep._decode_with_stack(text, 0) == (value, len(text))
        assert "".join(deep._encode_with_stack(value)) == json.dumps(value, ensure_ascii=False)


@pytest.mark.parametrize("depth", [150, 400, 4_999])
def test_deep_keys_pass_through_and_can_be_sent_to_a_worker(depth):
    line = '{"a": [' * depth + '"é"' + ", 2]}" * depth + "\n"
    ((_, record),) = records(line)
    assert format_record(record) == format_record(pickle.loads(pickle.dumps(record))) == line
    assert str(record).count("[") == depth


def skipping(text):
    reading = source.Reading(skip_bad=True)
    with pytest.warns(gp.InputWarning):
        found = list(read_records(source.source_of(io.BytesIO(text.encode()), "f", None, reading)))
    return [record for _, record in found], sum(reading.tally.counts["skipped"].values())


@pytest.mark.parametrize("block", [3, 2**16])
@pytest.mark.parametrize("layout", ["{}\n{}\n{}\n", "[\n {},\n {}\n {}\n]\n"])
def test_only_the_record_is_lost_wherever_its_line_is_cut(monkeypatch, block, layout):
    monkeypatch.setattr(json_stream, "_BLOCK", block)
    line = '{"a": [1, {"b": "x\\n"}], "c": null}'
    for size in range(1, len(line)):
        text = layout.format('{"n": 1}', line[:size], '{"n": 2}')
        assert skipping(text) == ([{"n": 1}, {"n": 2}], 1)
        with pytest.raises(gp.InputError, match="--skip-bad"):
            list(records(text))


def test_a_broken_record_among_indented_ones_is_skipped():
    text = json.dumps([{"n": n, "of": [{"m": n}]} for n in range(3)], indent=2)
    found, skipped = skipping(text.replace('"n": 1,', '"n": ?'))
    assert ([record["n"] for record in found], skipped) == ([0, 2], 1)


@pytest.mark.parametrize("end", ["", ",", ', {"n": "tw', ', {"n": [tr'])
def test_an_array_that_is_cut_short_keeps_its_whole_records(end):
    assert skipping('[{"n": 0}, {"n": 1}' + end) == ([{"n": 0}, {"n": 1}], 1)


def test_the_rest_of_a_line_of_many_records_is_not_skipped_as_one():
    with pytest.raises(gp.InputError, match="column 18") as raised:
        list(records('[{"n": 0}, {"n": ?}, {"n": 2}, {"n": 3}]'))
    assert "--skip-bad" not in str(raised.value)


def test_the_limit_on_commas_holds_for_a_record_that_ends_just_past_it(monkeypatch):
    monkeypatch.setattr(json_stream, "MAX_JSON_VALUES", 100)
    assert len(list(records(json.dumps({"a": [0] * 99})))) == 1
    with pytest.raises(gp.InputError, match="over 100 commas"):
        list(records(json.dumps({"a": [0] * 100})))
