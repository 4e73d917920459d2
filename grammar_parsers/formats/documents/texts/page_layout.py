"""Joins the lines of printed pages into headings, paragraphs and list items."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from grammar_parsers.formats.documents.texts import parts
from grammar_parsers.formats.documents.texts.parts import Part, ends_sentence

# Word's bullets are in the private range of the Symbol font.
_BULLET = re.compile("[•●○◦▪■□‣∙·►▶➢✓\uf000-\uf0ff\ufffd\x7f] ?")
_MARKER = re.compile(r"(?:[-–*]|\(?(?:\d{1,3}|[a-z])[.)]|\[\d{1,3}\]) (?=\S)")
_LEADER = re.compile(r"(?:\. ?){5} ?[\divx]{1,4}$")
_WORD = re.compile(r"[^\W\d_]+(?:-[^\W\d_]+)*")
_UNSPACED = re.compile("[\u3000-\u30ff\u3400-\u9fff\uff00-\uffef]{2}")
_TITLE = re.compile(r"(?:[\d.]{1,9} )?[^\W\d_a-z](?:\S* ){0,9}\S*\w")
_CAPTION = re.compile(r"(?:Fig|Tab|Abb)\w*\.? \d")
_OWN_HYPHEN = frozenset({"well", "self", "non", "half", "ill", "so"})
# How many captions and notes may stand between the two halves of a paragraph.
_MOST_BETWEEN = 40


@dataclass(frozen=True, slots=True)
class Line:
    """In points. `y` grows downwards. `gaps` counts the spaces as wide as those in a table."""

    text: str
    page: int
    left: float
    right: float
    y: float
    size: float
    is_bold: bool = False
    gaps: int = 0


def usual_size(lines: Iterable[Line]) -> float:
    sizes: Counter[float] = Counter()
    for line in lines:
        sizes[line.size] += len(line.text)
    return max(sizes, key=sizes.__getitem__, default=1)


def parts_of(lines: list[Line]) -> list[Part]:
    layout = _Layout(lines)
    runs = layout.paragraphs()
    words = Counter(word.lower() for line in lines for word in _whole_words(line.text))
    texts = [_joined(run, words) for run in runs]
    ranks = [layout.rank(run, text) for run, text in zip(runs, texts, strict=True)]
    is_uniform = not any(ranks)
    for at, (run, below) in enumerate(pairwise(runs)):
        is_above_prose = ends_sentence(texts[at + 1]) and (is_uniform or len(below) > 1)
        if not ranks[at] and is_above_prose and _may_be_title(run, below[0]):
            ranks[at] = 1
    levels = {rank: at for at, rank in enumerate(sorted(set(ranks), reverse=True), 1)}
    found = []
    for run, text, rank in zip(runs, texts, ranks, strict=True):
        bullet = _BULLET.match(text)
        text = text[bullet.end() if bullet else 0 :].replace("\ufffd", "")
        if _LEADER.search(text[-30:]):
            found.append(Part(text, not_prose=parts.CONTENTS))
        elif (all(map(_is_row, run)) and not ends_sentence(text)) or not _WORD.search(text):
            found.append(Part(text, not_prose=parts.TABLES))
        elif rank:
            found.append(Part(text, "heading", min(levels[rank], 6)))
        else:
            found.append(Part(text, "item" if bullet or _MARKER.match(text) else "paragraph"))
    return found


class _Layout:
    def __init__(self, lines: list[Line]) -> None:
        self._lines, self._size = lines, usual_size(lines)
        self._is_all_bold = 2 * sum(line.is_bold for line in lines) > len(lines) > 4
        steps: dict[float, Counter[int]] = defaultdict(Counter)
        self._pages: dict[int, list[Line]] = defaultdict(list)
        for line in lines:
            self._pages[line.page].append(line)
        for above, line in pairwise(lines):
            # Only a line that stops in mid-sentence shows the spacing inside a paragraph.
            is_cut = len(above.text) > 25 and not ends_sentence(above.text) and not above.gaps
            if is_cut and _is_alike(above, line) and _is_below(above, line, 3):
                steps[line.size][round(line.y - above.y)] += 1 + line.text[0].islower()
        self._steps = {size: max(seen, key=seen.__getitem__) for size, seen in steps.items()}

    def paragraphs(self) -> list[list[Line]]:
        runs: list[list[Line]] = []
        for at, line in enumerate(self._lines):
            if runs and runs[-1][-1] is self._lines[at - 1] and self._goes_on(runs[-1], at):
                runs[-1].append(line)
            else:
                runs.append([line])
        whole: list[list[Line]] = []
        for run in runs:
            if (first_half := self._first_half(whole, run[0])) is not None:
                first_half += run
            else:
                whole.append(run)
        return whole

    def rank(self, run: list[Line], text: str) -> float:
        """0 for what is no heading, and more for a larger one."""
        first = run[0]
        if len(run) > 3 or parts.count_words(text) > 25 or _BULLET.match(text):
            return 0
        if sum(map(str.isalpha, text)) < 2:
            return 0
        if first.size > 1.12 * self._size and not (text.endswith(".") and run[1:]):
            return round(first.size)
        is_bold = all(line.is_bold for line in run) and not self._is_all_bold
        is_large = first.size > 0.88 * self._size
        return round(first.size) - 0.5 if is_bold and is_large and text[-1] not in ".,;" else 0

    def _goes_on(self, run: list[Line], at: int) -> bool:
        above, line = run[-1], self._lines[at]
        is_cut = not ends_sentence(above.text) and not above.text.endswith(":")
        runs_on = is_cut and line.text[0].islower()
        if _BULLET.match(line.text) or _LEADER.search(above.text[-30:]):
            return False
        if line.text[0] in "¹²³⁴⁵⁶⁷⁸⁹" and line.size < self._size:
            return False
        if not _is_alike(above, line):
            # Small capitals, or a word of code, may fill most of a line.
            is_near = abs(above.size - line.size) < 0.25 * line.size and _is_below(above, line, 1.5)
            return (
                is_near and is_cut and bool(run[1:]) and not (above.is_bold or self._had_room(at))
            )
        if _is_row(above) != _is_row(line):
            return runs_on and _is_below(above, line, 1.5)
        is_short = self._had_room(at)
        if _MARKER.match(line.text) and (not is_cut or is_short or _MARKER.match(run[0].text)):
            return False
        if above.is_bold != line.is_bold and not runs_on and (len(run) == 1 or not is_cut):
            return False
        if above.page != line.page or line.y < above.y or line.left > above.right:
            following = self._lines[min(at + 1, len(self._lines) - 1)]
            is_indented = (
                _is_below(line, following, 3) and line.left > following.left + line.size / 2
            )
            is_full = not is_short and len(above.text) > 25
            return runs_on or (is_full and (is_cut or (bool(run[1:]) and not is_indented)))
        step = self._steps.get(line.size, 1.35 * line.size)
        if line.y - above.y > step * 1.15 + 0.7:
            return runs_on and not is_short and _is_below(above, line, 2.5)
        if runs_on or (is_cut and line.size > 1.12 * self._size):
            return True
        shift = line.left - above.left
        if run[1:] and not is_cut and abs(shift) > line.size / 2:
            return False
        return not is_short

    def _had_room(self, at: int) -> bool:
        """Whether this line's first word would have fitted on the line before it."""
        above, line = self._lines[at - 1], self._lines[at]
        near = (
            one.right
            for one in self._lines[max(at - 6, 0) : at + 4]
            if one.page == above.page and abs(one.left - above.left) < 4 * above.size
            and _is_alike(one, above)
        )  # fmt: skip
        word = 1 if _UNSPACED.match(line.text) else len(line.text.split()[0])
        width = (line.right - line.left) / len(line.text)
        # Some programs break lines by a count of letters, which leaves a ragged edge.
        slack = (4 if ends_sentence(above.text) else 14) * width
        is_brief = above.right - above.left < 12 * above.size and parts.count_words(above.text) < 4
        return is_brief or above.right + word * width + slack < max(near)

    def _first_half(self, runs: list[list[Line]], line: Line) -> list[Line] | None:
        """The unfinished paragraph that this line goes on with, past notes and captions."""
        if len(line.text) < 8 or _MARKER.match(line.text) or _BULLET.match(line.text):
            return None
        is_lower = line.text[0].islower()
        for run in runs[: -_MOST_BETWEEN - 1 : -1]:
            last = run[-1]
            if not is_lower and (line.is_bold or last.size > 1.07 * line.size):
                return None
            if _is_alike(last, line) and not (_is_row(last) or _CAPTION.match(run[0].text)):
                is_apart = 0 < line.page - last.page < 3 or line.y < last.y
                is_full = run[1:] and last.right > run[-2].right - 6 * last.size
                is_open = is_lower or (run is not runs[-1] and line.size == self._size)
                if is_apart and is_full and is_open and not ends_sentence(last.text):
                    return run
                if run[1:] or not is_lower:
                    return None
        return None


def _may_be_title(run: list[Line], below: Line) -> bool:
    """Not every font says that it is bold, and a typewriter has only one."""
    line = run[0]
    is_close = _is_below(line, below, 4) and line.size > 0.97 * below.size and len(run) == 1
    is_title = _TITLE.fullmatch(line.text) and not _CAPTION.match(line.text)
    return is_close and bool(is_title) and line.text != line.text.lower() and not line.gaps


def _is_alike(one: Line, other: Line) -> bool:
    return abs(one.size - other.size) < 0.07 * one.size


def _is_below(above: Line, line: Line, sizes: float) -> bool:
    return above.page == line.page and 0 < line.y - above.y < sizes * line.size


def _is_row(line: Line) -> bool:
    return line.gaps > 1 and (4 * sum(map(str.isdigit, line.text)) > len(line.text) / 2)


def _whole_words(text: str) -> Iterator[str]:
    """Those that no line's end can have cut."""
    words = _WORD.findall(text)
    yield from words[1 : -1 if text.endswith("-") else None]


def _joined(run: list[Line], words: Counter[str]) -> str:
    texts = [run[0].text]
    for line in run[1:]:
        above, text = texts[-1], line.text
        if above[-1] in "-\u2010" and above[-2:-1].isalnum():
            if _is_one_word(above[-80:-1], text, words):
                texts[-1] = above[:-1]
        elif above[-1] not in "\xad—" and not _UNSPACED.match(above[-1] + text[0]):
            texts.append(" ")
        texts.append(text)
    return "".join(texts)


def _is_one_word(above: str, below: str, words: Counter[str]) -> bool:
    """Whether a hyphen at a line's end is the printer's. The rest of the text is the dictionary."""
    if not (above[-1].isalpha() and (after := _WORD.match(below))):
        return False
    head, tail = (_WORD.findall(above) or [""])[-1].lower(), after[0].lower()
    if words[head + tail] or words[f"{head}-{tail}"]:
        return words[head + tail] >= words[f"{head}-{tail}"]
    is_compound = (
        "-" in head or head in _OWN_HYPHEN or (len(head) > 3 and words[head] and words[tail])
    )
    return below[0].islower() == above[-1].islower() and not is_compound
