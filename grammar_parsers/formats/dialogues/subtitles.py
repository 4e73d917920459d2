"""Subtitles and captions (WebVTT, SubRip and SubViewer) as a dialogue of their words alone."""

import html
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from grammar_parsers.converters.discourse_units import split_units
from grammar_parsers.formats.files.limits import RecordSize
from grammar_parsers.formats.files.source import Source
from grammar_parsers.structures.dialogue import Dialogue, Unit
from grammar_parsers.structures.errors import InputError, warn

_TIME = r"-?(?:\d{1,4}:)?\d\d?:\d\d?(?:[.,:]\d{1,7})?"
_TIMING = re.compile(rf"\s*({_TIME})(?:\s*--?>\s*|(?<=\.\d{{3}}),)({_TIME})(?:\s.*)?")
_BROKEN_TIMING = re.compile(
    r"[\d:.,\s]{0,30}\d\s?--?>.{0,60}|\d:\d\d:[\w.]{2,8},\d:\d\d:[\w.]{2,8}"
)
_NOT_A_CUE = re.compile(r"(?:WEBVTT|NOTE|STYLE|REGION)(?:\s|$)")
_INVISIBLE = re.compile(r"[\x00\x1a\u200b\u200e\u200f\u202a-\u202e\ufeff]")
_VOICE = re.compile(r"<v(?:\.[^\s<>]{1,100})?\s([^<>]{1,200})>")
# Tags, timings inside a cue, the readings of ruby text, and SubStation's overrides.
_MARKUP = re.compile(
    r"<rt>[^<]{0,100}|</?(?:[biuvc]|font|lang|ruby|rt|span|br)(?:[\s./][^<>]{0,200})?>"
    r"|<\d[\d:.]{4,14}>|\{(?:\\|[yY]:)[^{}]{0,200}\}|\{/?[biu]\}",
    re.IGNORECASE,
)
_NEW_SPEAKER = re.compile(r"(?:>>+|[-–—](?![-\d]))\s*")
_LABEL = re.compile(
    r"(?:\[(?P<bracketed>(?i:speaker)[ _]?\w{1,10}|[^\[\]]{1,40}(?=\]:))\]:?"
    r"|(?P<name>[^\s:\[(<♪\"][^:：?!\"]{0,79}?)\s?(?::(?=\s|$)|：))\s*"
)
_SOUND = re.compile(r"\[[^\[\]]{0,100}\]|\([^a-z()\d]{3,100}\)|^\([^()]{0,100}\)$|[♪♫]+")
_ENDS = re.compile(r"[.!?…。！？؟।][\"'”’»)\]]*$")
# In seconds and characters. Past these, two cues are not one sentence.
_LONGEST_PAUSE, _LONGEST_SENTENCE = 2, 400


@dataclass(slots=True)
class _Speech:
    """What one person says in a cue. `is_new` is for a dash or >> that marks another speaker."""

    line: int
    start: str
    end: str
    text: str
    voice: str | None = None
    is_new: bool = False


def looks_like_subtitles(head: str) -> bool:
    first = [line for line in head[:2000].split("\n") if line.strip()][:3]
    return head.lstrip().startswith("WEBVTT") or any(map(_TIMING.fullmatch, first))


def read_subtitles(source: Source, ignore_links: bool = False) -> Iterator[Dialogue]:
    speeches = list(_speeches(source))
    _find_speakers(speeches)
    for speech in speeches:
        text, sounds = _SOUND.subn(" ", speech.text.strip())
        source.tally.skipped("descriptions of sounds", sounds)
        speech.text = " ".join(text.split())
    turns = list(_sentences([speech for speech in speeches if speech.text]))
    if not turns:
        raise InputError(
            f"{source.name}: there are no words under a timing such as 00:01:02.000 -->"
            " 00:01:03.500. Check that these are subtitles."
        )
    if not any(turn.voice for turn in turns):
        warn(
            f'{source.name}: no cue names its speaker, as "Ann: Hello." or "<v Ann>" would, so'
            " the units have none."
        )
    units = tuple(
        Unit(text, turn.voice, {"line": turn.line, "time": turn.start}, passage)
        for passage, turn in enumerate(turns)
        for text in split_units(turn.text)
    )
    yield Dialogue(units, id=source.stem or "dialogue", origin=source.place(turns[0].line))


def _cues(source: Source) -> Iterator[tuple[int, str, str, list[str]]]:
    """The line, start, end and text of each. Many files have stray blank lines, or none."""
    cue: tuple[int, str, str, list[str]] | None = None
    block: list[str] = []
    for number, line in RecordSize(source.name, "dialogue").watch(source.lines()):
        line = _INVISIBLE.sub("", line).rstrip("\n")
        timing = _TIMING.fullmatch(line)
        is_broken = not timing and _BROKEN_TIMING.fullmatch(line)
        if not (timing or is_broken):
            block.append(line)
            continue
        # The line above a timing names the cue, unless it is the last cue's own text.
        if block and (block[-1].strip().isdecimal() or (block[1:] and not block[-2].strip())):
            block.pop()
        if cue:
            yield *cue[:3], _without_notes(block)
        elif not source.head.lstrip().startswith("WEBVTT"):
            source.tally.skipped("lines outside any cue", sum(map(bool, block)))
        cue, block = (number, timing[1], timing[2], []) if timing else None, []
        if is_broken:
            problem = f'{source.place(number)}: "{line.strip()}" is no timing.'
            source.reading.skip(
                InputError(f"{problem} Write 00:01:02.000 --> 00:01:03.500."), "cues"
            )
    if cue:
        yield *cue[:3], _without_notes(block)


def _without_notes(block: list[str]) -> list[str]:
    lines, is_note = [], False
    for above, line in pairwise(["-", *block]):
        # The number of a cue that has lost its timing.
        if not above.strip() and line.strip().isdecimal():
            continue
        is_note = is_note if above.strip() else bool(_NOT_A_CUE.match(line))
        if line.strip() and not is_note:
            lines.append(line.strip())
    return lines


def _speeches(source: Source) -> Iterator[_Speech]:
    # YouTube's own captions roll: each cue shows the last line again.
    is_rolling, last = "><c>" in source.head, ""
    for number, start, end, lines in _cues(source):
        source.tally.read("cues")
        parts = _VOICE.split("\n".join(lines))
        for name, part in zip([None, *parts[1::2]], parts[::2], strict=True):
            voice = name and _spelling(html.unescape(name))
            speech = None
            for line in part.split("\n"):
                line = html.unescape(_MARKUP.sub("", line.replace("<br>", " "))).strip()
                if not line or (is_rolling and line == last):
                    source.tally.skipped("repeated lines of rolling captions", bool(line))
                    continue
                last, mark = line, _NEW_SPEAKER.match(line)
                line = line[mark.end() :] if mark else line
                label = not voice and _LABEL.match(line)
                if speech and not mark and not (label and _ENDS.search(speech.text[-9:])):
                    speech.text += f" {line}"
                else:
                    yield (speech := _Speech(number, start, end, line, voice, bool(mark)))


def _spelling(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())


def _find_speakers(speeches: list[_Speech]) -> None:
    """A label names a speaker if most cues have one, or it recurs, or it is in capitals."""
    labels = [None if speech.voice else _LABEL.match(speech.text) for speech in speeches]
    names = [_spelling(label["name"] or label["bracketed"]) if label else "" for label in labels]
    counts = Counter(names)
    is_usual = 2 * counts[""] < len(names)
    for speech, label, name in zip(speeches, labels, names, strict=True):
        words = re.sub(r"\(.*", "", name).split()
        is_name = 0 < len(words) <= 4 and not any(word.islower() for word in words)
        is_sure = name.isupper() or speech.is_new or counts[name] > 1 or is_usual
        is_regular = is_usual and (counts[name] > 1 or len(words) <= 2 or not counts[""])
        if label and (label["bracketed"] or is_regular or (is_name and is_sure)):
            speech.voice, speech.text = name, speech.text[label.end() :]
    named = [speech for speech in speeches if speech.voice]
    # Some files name a speaker only where another takes over.
    repeats = sum(bool(a.voice) and a.voice == b.voice for a, b in pairwise(speeches))
    names_changes = 10 * repeats < len(named) and 10 * len(named) >= len(speeches)
    for earlier, later in pairwise(speeches):
        goes_on = names_changes or not _ENDS.search(earlier.text[-9:])
        if not (later.voice or later.is_new) and goes_on:
            later.voice = earlier.voice


def _sentences(speeches: list[_Speech]) -> Iterator[_Speech]:
    """Joins the cues over which a sentence runs. Without punctuation, that cannot be known."""
    is_punctuated = 5 * sum(bool(_ENDS.search(one.text[-9:])) for one in speeches) >= len(speeches)
    turn = None
    for speech in speeches:
        if (
            turn
            and is_punctuated
            and (speech.voice, speech.is_new) == (turn.voice, False)
            and not _ENDS.search(turn.text[-9:])
            and len(turn.text) < _LONGEST_SENTENCE
            and _seconds(speech.start) - _seconds(turn.end) <= _LONGEST_PAUSE
        ):
            turn.text, turn.end = f"{turn.text} {speech.text}", speech.end
            continue
        if turn:
            yield turn
        turn = speech
    if turn:
        yield turn


def _seconds(time: str) -> int:
    figures = re.split("[.,]", time)[0].split(":")[:3]
    return sum(int(figure) * 60**place for place, figure in enumerate(reversed(figures)))
