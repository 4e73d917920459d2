import pytest

import grammar_parsers as gp
from grammar_parsers.formats.dialogues.transcript import looks_like_transcript


@pytest.fixture
def read(tmp_path):
    def read_text(text, *format):
        (tmp_path / "talk.txt").write_text(text, "utf-8")
        return list(gp.read(tmp_path / "talk.txt", *format))

    return read_text


def said(dialogue):
    return [(unit.speaker, unit.text) for unit in dialogue.units]


@pytest.mark.parametrize(
    "layout",
    [
        "{}: {}\n",
        "{}:{}\n",
        "{} : {}\r\n\r\n",
        "{}:\t{}\n",
        "{}:\n{}\n\n",
        "    {}: {}\n",
        "{}：{}\n",
        "**{}:** {}\n",
        "**{}**: {}\n",
        "- {}: {}\n",
        "\x1b[32m{}:\x1b[0m {}\n",
        "12. {}: {}\n",
        "[00:01:02] {}: {}\n",
        "(10:32) {}: {}\n",
        "10:32 PM {}: {}\n",
        "{} (10:32): {}\n",
        "{} [00:01:02.5]: {}\n",
        "\u200e[03/04/25, 10:32:01] {}: {}\n",
        "3/4/25, 10:32\u202fPM - {}: {}\n",
    ],
)
def test_layouts(read, layout):
    turns = [("Dr. Ann Lee", "Is it 10:30?"), ("Bo", "See http://a.example"), ("Dr. Ann Lee", "Ok")]
    # WhatsApp's layouts are those of a chat log, unless a transcript is asked for.
    format = ["transcript"] if "/25" in layout else []
    (dialogue,) = read("".join(layout.format(*turn) for turn in turns), *format)
    assert said(dialogue) == turns


@pytest.mark.parametrize(
    "line",
    [
        "by the door",
        "https://a.example/b",
        "10:30 or later",
        "at 10:30 or later",
        "Note: it is blue",
        "this: the blue one",
        "One more thing: the blue one",
        "C:\\Users",
        "fine :)",
        "    Blue: the big one",
    ],
)
def test_a_line_with_no_speaker_continues_the_turn(read, line):
    (dialogue,) = read(f"Ann: Where?\nBo: Look\nover here\n{line}\nAnn: Ok\nBo: Good\n")
    assert " ".join(text for speaker, text in said(dialogue) if speaker == "Bo") == (
        f"Look over here {line.strip()} Good"
    )
    assert {unit.speaker for unit in dialogue.units} == {"Ann", "Bo"}


def test_a_speaker_may_speak_once(read):
    names = [
        "Ann",
        "Bo",
        "Ann",
        "z3r0-0n3",
        "`di[away]",
        "Speaker 2",
        "Eva van Dam",
        "Cy (host)",
        "李明",
        "Bo",
    ]
    (dialogue,) = read("".join(f"{name}: Hello.\n" for name in names))
    assert [unit.speaker for unit in dialogue.units] == names


def test_a_name_is_the_same_in_any_case(read):
    (dialogue,) = read("Ann: Hi.\nBo: Hello\nthere.\nann: Bye.\nBO: Bye.\n")
    assert [unit.speaker for unit in dialogue.units] == ["Ann", "Bo", "Ann", "Bo"]


@pytest.mark.parametrize(
    "text",
    [
        "From: ann@a.example\nTo: bo@a.example\nSubject: Hello?\n\nSee you.\n",
        "Colour: red\nSize: 4\nWeight: 2 kg\n",
        "- name: ann\n  city: Oslo\n- name: bo\n  city: Rome\n",
        "Package: a\nDepends: b\nDepends: c\nPackage: d\nDepends: e\n",
        "INFO: started\nERROR: failed\nINFO: stopped\n",
        "x: 1\ny: 2\nx: 3\ny: 4\n",
        "There was one rule: be kind.\nShe put it simply: never shout.\nWe agreed.\n",
        "Warning: the floor is wet.\nWalk slowly.\n",
        "Ann: a monologue.\nAnn: it goes on.\n",
        "[10:02] ann: hi\n[10:03] bo: hello\n[10:04] ann: bye\n",
        "<ann> bo: hi\n<bo> ann: hello\n<ann> bo: bye\n",
    ],
)
def test_headers_prose_and_logs_are_not_transcripts(text):
    assert not looks_like_transcript(text)


def test_headings_rules_and_empty_turns(read):
    text = "Title: Lunch\nDate: Monday\n---\nAnn: Hi.\nBo:\nAnn: Bo?\n\nHello\n-----\nBo: Here.\n"
    with pytest.warns(gp.InputWarning, match="line 5: empty turns"):
        first, second = read(text)
    assert first.extra["heading"] == "Title: Lunch\nDate: Monday"
    assert said(first) == [("Ann", "Hi."), ("Ann", "Bo?"), ("Ann", "Hello")]
    assert (second.id, said(second), second.units[0].extra) == (
        "talk_2",
        [("Bo", "Here.")],
        {"line": 10},
    )


def test_a_text_with_no_speaker_is_refused(read):
    with pytest.raises(gp.InputError, match="line 2: nobody speaks"):
        read("\nJust prose.\n", "transcript")
    with pytest.warns(gp.InputWarning, match="line 3: the text from here on has no speaker"):
        read("Ann: Hi.\n---\nThe end.\n", "transcript")


def test_a_name_is_the_same_in_either_unicode_form(read):
    (dialogue,) = read("Zo\u00eb: Hi.\nBo: Hello.\nZoe\u0308: Bye.\nBo: Bye.\n")
    assert [unit.speaker for unit in dialogue.units] == ["Zoë", "Bo", "Zoë", "Bo"]


def test_a_name_and_a_recordings_time_may_stand_above_a_turn(read):
    (dialogue,) = read("Ann Lee   0:03\nTea?\n\nBo  0:59\nYes.\n\nAnn Lee  41:10\nGood.\n")
    assert said(dialogue) == [("Ann Lee", "Tea?"), ("Bo", "Yes."), ("Ann Lee", "Good.")]
