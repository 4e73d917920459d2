"""Transcripts: lines of "speaker: text". docs/reference/formats.md says which forms are read."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from grammar_parsers.converters.discourse_units import split_units
from grammar_parsers.formats.files.limits import RecordSize
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.threads.chats.irc import looks_like_log
from grammar_parsers.formats.threads.chats.text.layouts import infer_layout, is_timed
from grammar_parsers.structures.dialogue import Dialogue, Unit
from grammar_parsers.structures.errors import InputError, warn

_TIME = (
    r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?:,?\ |T))?\d?\d:\d\d(?::\d\d)?(?:[.,]\d+)?"
    r"(?:\ ?[AaPp]\.?[Mm]\b\.?)?(?:Z|[+-]\d\d:?\d\d)?"
)
_LABEL = re.compile(
    rf"""(?:[-*•]\ |\d{{1,5}}[.)]\ )?                       # a bullet or a line number
    (?:[\[(]?(?P<before>{_TIME})[\])]?\ (?:-\ )?)?
    (?P<bold>\*\*|__)?
    (?P<speaker>[@`^]{{0,2}}\w[^\s:：,;?!"“<>()\[\]{{}}*=/]{{0,39}}?
        (?:\ [\w#][\w.'’-]{{0,19}}){{0,3}}?
        (?:\ ?[\[(][^\W\d][^()\[\]:]{{0,29}}[\])])??)       # a role, as in Ann (host)
    (?:\ ?[\[(](?P<after>{_TIME})[\])])?
    (?(bold)(?:(?P=bold)\ ?[:：]|[:：](?P=bold))|\ ?[:：])""",
    re.VERBOSE,
)
_HEADER = re.compile(r"([^\s:,]{1,40}(?: [^\sa-z:,][^\s:,]{0,19}){0,3}) (\d\d?:\d\d(?::\d\d)?)")
_RULE = re.compile(r"([-=*_])\1{2,}")
_INVISIBLE = re.compile(r"[\x00\u200b\u200e\u200f]|\x1b\[[0-9;]*m")
_SPEECH = re.compile(
    r"[?!。？！](?:\s|$)|(?<!\S)[:;]-?[()DP]"
    r"|(?<!\S)(?:i|im|you|u|we|me|my|your|yes|yeah|no|nope|ok|okay|hi|hello|hey|thanks|sorry|lol)"
    r"(?![\w/-])",
    re.IGNORECASE,
)
_PARTICLES = {"de", "da", "del", "der", "den", "di", "van", "von", "la", "le", "al", "bin"}
# What stands before a colon in headers, settings, logs and prose.
_FIELDS = {
    "abstract", "address", "agenda", "attendees", "author", "bcc", "cc", "comment", "content-type",
    "copyright", "credit", "date", "debug", "description", "duration", "email", "error", "example",
    "files", "format", "from", "id", "info", "key", "keywords", "language", "licence", "license",
    "location", "message-id", "name", "nb", "note", "participants", "path", "phone", "present",
    "ps", "re", "recorded", "reply-to", "sent", "source", "speakers", "status", "subject",
    "summary", "tags", "time", "tip", "title", "to", "todo", "topic", "transcript", "type", "url",
    "value", "version", "warn", "warning",
}  # fmt: skip


@dataclass(slots=True)
class _Turn:
    """Each paragraph is a list of lines."""

    line: int
    speaker: str
    time: str | None
    paragraphs: list[list[str]] = field(default_factory=list)

    @property
    def texts(self) -> list[str]:
        return [text for lines in self.paragraphs if (text := " ".join(lines).strip())]

    @property
    def sounds_spoken(self) -> bool:
        """Whether it opens as talk does, or is short and ends as a sentence."""
        lines = [line for lines in self.paragraphs for line in lines if line.strip()] or [""]
        return bool(_SPEECH.search(lines[0])) or (len(lines) <= 3 and lines[-1].endswith("."))


def looks_like_transcript(head: str) -> bool:
    """Two speakers or more, who talk. The less often each speaks, the more must show it."""
    lines = head.split("\n")
    heading, turns = _read_turns(enumerate(lines, 1))
    speakers = Counter(turn.speaker for turn in turns)
    written = sum(bool(line.strip()) for line in lines)
    if len(speakers) < 2 or 12 * len(turns) < written or len(heading) > 2 * len(turns) + 2:
        return False
    if 3 * sum(turn.speaker.lower() in _FIELDS for turn in turns) >= len(turns):
        return False
    # A chat log has this shape too if it has times, but its nicks have no spaces.
    if not any(" " in speaker for speaker in speakers) and (looks_like_log(head) or is_timed(head)):
        return False
    # A program's log has colons too, but nobody who speaks twice.
    if len(speakers) == len(turns) > 2 and is_timed(head) and not infer_layout(head):
        return False
    spoken = sum(turn.sounds_spoken for turn in turns)
    if 5 * len(speakers) <= len(turns) and 2 * len(turns) > written:
        return 12 * spoken >= len(turns)
    if 4 * len(speakers) <= 3 * len(turns):
        return 3 * spoken >= len(turns)
    return 2 * spoken >= len(turns) and 2 * len(turns) > written - len(heading) >= len(heading)


def read_transcript(source: Source, ignore_links: bool = False) -> Iterator[Dialogue]:
    """A rule, such as "---", ends a dialogue. Text before the first turn is kept as a heading."""
    heading: list[str] = []
    count = first_line = 0
    size = RecordSize(source.name, "dialogue")
    for is_rule, lines in groupby(
        size.watch(source.lines()), lambda one: bool(_RULE.fullmatch(one[1].strip()))
    ):
        part = [] if is_rule else list(lines)
        above, turns = _read_turns(part)
        if above and not heading:
            first_line = next(number for number, line in part if line.strip())
        heading += above
        if empty := [turn for turn in turns if not turn.texts]:
            warn(f"{source.place(empty[0].line)}: empty turns are left out ({len(empty):,} here).")
        if units := tuple(_units(turns)):
            count += 1
            size.restart()
            name = source.path.name.split(".")[0] if source.path else "dialogue"
            extra = {"transcript": source.path.name if source.path else "-"}
            if heading:
                extra["heading"], heading = "\n".join(heading), []
            id_ = name if count == 1 else f"{name}_{count}"
            yield Dialogue(units, id=id_, extra=extra, origin=source.place(turns[0].line))
    if heading and not count:
        raise InputError(
            f"{source.place(first_line)}: nobody speaks here or below. Start each turn with its"
            ' speaker, as in "Ann: Hello.", or name the format with --from.'
        )
    if heading:
        warn(f"{source.place(first_line)}: the text from here on has no speaker, and is left out.")


def is_from_transcript(dialogue: Dialogue) -> bool:
    """Whether it was just read from one. A file of results keeps the key, but is another file."""
    name = dialogue.extra.get("transcript")
    file = dialogue.place.rpartition(", line ")[0]
    return name == ("-" if file == "standard input" else Path(file).name) and not dialogue.relations


def _units(turns: list[_Turn]) -> Iterator[Unit]:
    paragraphs = ((turn, paragraph) for turn in turns for paragraph in turn.texts)
    for passage, (turn, paragraph) in enumerate(paragraphs):
        for text in split_units(paragraph):
            extra = {"line": turn.line, **({"time": turn.time} if turn.time else {})}
            yield Unit(text, turn.speaker, extra, passage)


def _read_turns(numbered: Iterable[tuple[int, str]]) -> tuple[list[str], list[_Turn]]:
    """The lines before the first turn, and the turns. A line with no speaker continues a turn."""
    raw = list(numbered)
    lines = [_composed(" ".join(_INVISIBLE.sub("", line).split())) for _, line in raw]
    lines = _with_colons(lines)
    labels = _labels(lines, [len(line) - len(line.lstrip()) for _, line in raw])
    heading: list[str] = []
    turns: list[_Turn] = []
    spellings: dict[str, str] = {}
    for (number, _), line, label in zip(raw, lines, labels, strict=True):
        if label:
            time, text = label["before"] or label["after"], line[label.end() :]
            speaker = spellings.setdefault(label["speaker"].casefold(), label["speaker"])
            turns.append(_Turn(number, speaker, time, [[text]]))
        elif turns and line:
            turns[-1].paragraphs[-1].append(line)
        elif turns:
            turns[-1].paragraphs.append([])
        elif line:
            heading.append(line)
    return heading, turns


def _with_colons(lines: list[str]) -> list[str]:
    """Teams and Otter put "Ann Lee 0:03" above a turn. A recording's clock starts near zero."""
    headers = [_HEADER.fullmatch(line) for line in lines]
    times = [header[2] for header in headers if header]
    if len(times) < 2 or not times[0].startswith(("0:", "00:")):
        return lines
    return [
        unicodedata.normalize("NFC", f"{header[1]} ({header[2]}):") if header else line
        for header, line in zip(headers, lines, strict=True)
    ]


def _composed(line: str) -> str:
    """A name is the same in either Unicode form. What is said stays as it was written."""
    name, colon, text = line.partition(": ")
    composed = unicodedata.normalize("NFC", name)
    return composed + colon + text if composed != name and _LABEL.match(composed + colon) else line


def _labels(lines: list[str], indents: list[int]) -> list[re.Match[str] | None]:
    """The speaker's label on each line. One that occurs only once must look like the others."""
    labels = [
        label if (label := _LABEL.match(line)) and not _is_inside_a_word(label) else None
        for line in lines
    ]
    counts = Counter(label["speaker"].casefold() for label in labels if label)
    regular = [
        (label, indent)
        for label, indent in zip(labels, indents, strict=True)
        if label and counts[label["speaker"].casefold()] > 1
    ]
    deepest = max((indent for _, indent in regular), default=max(indents, default=0))
    in_capitals = bool(regular) and not any(one["speaker"][0].islower() for one, _ in regular)
    all_spaced = bool(regular) and all(_is_spaced(one) for one, _ in regular)
    are_all_labelled = all(label or not line for label, line in zip(labels, lines, strict=True))

    def is_speaker(label: re.Match[str], indent: int) -> bool:
        name = label["speaker"]
        if counts[name.casefold()] > 1 or label["before"] or label["after"] or label["bold"]:
            return True
        first, *others = name.split(" (")[0].split()
        return not (
            name.lower() in _FIELDS
            or indent > deepest + 1
            or (in_capitals and first[0].islower() and not are_all_labelled)
            or (all_spaced and not _is_spaced(label) and not are_all_labelled)
            or any(word[0].islower() and word not in _PARTICLES for word in others)
        )

    return [
        label if label and is_speaker(label, indent) else None
        for label, indent in zip(labels, indents, strict=True)
    ]


def _is_spaced(label: re.Match[str]) -> bool:
    return label[0][-1] == "：" or label.string[label.end() : label.end() + 1] in ("", " ")


def _is_inside_a_word(label: re.Match[str]) -> bool:
    """Whether the colon is that of a URL, a time, a path or a smiley."""
    rest = label.string[label.end() :]
    if _is_spaced(label):
        return False
    return (
        rest[0] in "/\\:()-=|"
        or (rest[0].isdigit() and label["speaker"][-1].isdigit())
        or label[0].endswith(" :")
        or label["speaker"] in ("mailto", "tel", "doi")
    )
