from itertools import groupby
from pathlib import Path

import pytest

import grammar_parsers as gp
from grammar_parsers.formats.files.tally import Tally

INPUTS = Path(__file__).parents[2] / "inputs"


def turns(path, **options):
    (dialogue,) = gp.read(path, tally=Tally(), **options)
    runs = groupby(dialogue.units, lambda unit: (unit.speaker, unit.extra["line"]))
    return [(speaker, " ".join(unit.text for unit in run)) for (speaker, _), run in runs]


def srt(tmp_path, *texts):
    cues = (
        f"{n}\n00:00:0{n},000 --> 00:00:0{n},900\n{text}\n\n" for n, text in enumerate(texts, 1)
    )
    (tmp_path / "talk.txt").write_text("".join(cues), "utf-8")
    return tmp_path / "talk.txt"


def test_zoom_and_teams_give_turns_of_words_only():
    talk = [("Ann King", "Does anyone have a ladder?"), ("Bob Lind", "Yes, I have one.")]
    assert turns(INPUTS / "04-teams.vtt") == talk
    more = [("Ann King", "Can I borrow it?"), ("Bob Lind", "Sure.")]
    assert turns(INPUTS / "04-zoom.vtt") == talk + more


def test_webvtt_has_notes_names_of_cues_settings_and_markup(tmp_path):
    (tmp_path / "a.vtt").write_text(
        "WEBVTT - a talk\nKind: captions\n\nSTYLE\n::cue { color: red }\n\n"
        "a1/12-0\n00:01.000 --> 00:02.000 align:start\n"
        "<v.loud Lee, Ann>Tea <i>&amp;</i> jam?</v>\n\n"
        "NOTE check this\nlater\n\n"
        "a1/13-0\n00:02.000 --> 00:03.000\n<v Bo>Note: <00:02.500><c>yes</c>.</v> <v Cy>No.\n"
    )
    assert turns(tmp_path / "a.vtt") == [
        ("Lee, Ann", "Tea & jam?"),
        ("Bo", "Note: yes."),
        ("Cy", "No."),
    ]


def test_a_sentence_runs_over_cues_and_sounds_are_no_words(tmp_path):
    path = srt(
        tmp_path, "ANN: I think the ladder", "{\\an8}is in the\nshed.", "[music]", "BO: Good."
    )
    assert turns(path) == [("ANN", "I think the ladder is in the shed."), ("BO", "Good.")]


def test_subtitles_with_no_speakers_are_read_with_a_warning(tmp_path):
    path = srt(tmp_path, "- Tea?\n- Yes.", "There is one rule: be kind.", "42")
    with pytest.warns(gp.InputWarning, match="no cue names its speaker"):
        found = turns(path)
    assert found == [(None, "Tea? Yes."), (None, "There is one rule: be kind."), (None, "42")]


def test_rolling_captions_are_read_once(tmp_path):
    path = srt(tmp_path, "Ann: tea<00:00:01.500><c> time</c>", "Ann: tea time\nBo: yes")
    assert turns(path) == [("Ann", "tea time"), ("Bo", "yes")]


def test_google_meet_writes_subviewer(tmp_path):
    (tmp_path / "a").write_text(
        "00:00:01.000,00:00:04.000\nAnn Lee: tea?\n\n00:00:05.000,00:00:08.000\nBo: yes\n"
    )
    assert turns(tmp_path / "a") == [("Ann Lee", "tea?"), ("Bo", "yes")]


def test_a_broken_timing_can_be_skipped(tmp_path):
    path = srt(tmp_path, "Ann: Tea?", "Bo: Yes.", "Ann: Good.")
    path.write_text(path.read_text().replace("00:00:02,900", "00:0x"))
    with pytest.raises(gp.InputError, match=r"line 6: .* is no timing.*--skip-bad"):
        turns(path)
    with pytest.warns(gp.InputWarning, match="line 6"):
        assert turns(path, skip_bad=True) == [("Ann", "Tea?"), ("Ann", "Good.")]
