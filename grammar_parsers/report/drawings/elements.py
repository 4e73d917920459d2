"""What the SVG drawings are made of: escaped elements, measured text, and selectable parts."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

from grammar_parsers.formats.files.xml.text import xml_attributes, xml_text
from grammar_parsers.report.terminal.lines import cells_of, printable

MARGIN = 16
COLOURS = 8
# In ems, for Arial and the fonts that share its metrics.
_WIDTHS = {
    **dict.fromkeys(" !',./:;I[]|ijlft", 0.28),
    **dict.fromkeys('"()*-r', 0.35),
    **dict.fromkeys("ABCDEFGHKNOPQRSTUVXYZ&", 0.73),
    **dict.fromkeys("MWmw%@…—", 0.95),
}


@dataclass(frozen=True, slots=True)
class Part:
    """Something that a reader can select on the page.

    `units` are the runs of units or words that it covers, as (first, stop), and `other` those at
    the far end of its relation. `up` is the number of its parent part, or -1.
    """

    name: str
    units: list[tuple[int, int]]
    up: int = -1
    facts: list[tuple[str, str]] = field(default_factory=list)
    other: list[tuple[int, int]] = field(default_factory=list)
    differs: bool = False
    doubtful: bool = False


@dataclass(slots=True)
class Drawing:
    width: float = 0
    height: float = 0
    elements: list[str] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)

    def add(self, part: Part, style: str, *content: str) -> None:
        tip = "; ".join([part.name, *(f"{name}: {value}" for name, value in part.facts)])
        style += " differs" * part.differs + " doubtful" * part.doubtful
        self.parts.append(part)
        self.elements.append(element("g", f"part {style}", title(tip) + "".join(content)))

    def svg(self, first: str = "") -> str:
        width, height = round(self.width), round(self.height)
        return element(
            "svg",
            "gp-drawing",
            first + "".join(self.elements),
            xmlns="http://www.w3.org/2000/svg",
            width=width,
            height=height,
            viewBox=f"0 0 {width} {height}",
        )


class Lanes:
    """Gives each interval the lowest lane in which it meets no other."""

    def __init__(self) -> None:
        self._taken: dict[int, list[tuple[float, float]]] = defaultdict(list)

    def take(self, low: float, high: float, lane: int = 0) -> int:
        while True:
            taken = self._taken[lane]
            at = bisect_left(taken, (low, high))
            if (not at or taken[at - 1][1] < low) and (at == len(taken) or high < taken[at][0]):
                taken.insert(at, (low, high))
                return lane
            lane += 1


@cache
def asset(name: str) -> str:
    return (files("grammar_parsers.report") / "assets" / name).read_text("utf-8")


def element(name: str, style: str, content: str = "", **attributes: float | str) -> str:
    """`content` is markup, and so must come from the functions here."""
    values = {k: round(v) if isinstance(v, float) else v for k, v in attributes.items()}
    start = name + xml_attributes(**{"class": style or None}, **values)
    return f"<{start}>{content}</{name}>" if content else f"<{start}/>"


def title(words: str) -> str:
    return f"<title>{xml_text(printable(words))}</title>"


def text(words: str, x: float, y: float, style: str = "") -> str:
    return element("text", style, xml_text(printable(words)), x=x, y=y) if words.strip() else ""


def path(style: str, *steps: float | str) -> str:
    rounded = (step if isinstance(step, str) else str(round(step)) for step in steps)
    return element("path", style, d=" ".join(rounded))


def box(style: str, x: float, y: float, width: float, height: float) -> str:
    return element("rect", style, x=x, y=y, width=width, height=height, rx=5)


def width_of(words: str, size: float = 13) -> float:
    return size * sum(_WIDTHS.get(c) or (0.56 if c.isascii() else _em(c)) for c in words)


def _em(character: str) -> float:
    return (0, 0.64, 1.1)[min(cells_of(character), 2)]


def shortened(words: str, room: float, size: float = 13) -> str:
    words = " ".join(words.split())
    kept = _fitting(words, room, size)
    return words if kept == len(words) else words[: max(kept - 2, 1)].rstrip() + "…"


def wrapped(words: str, room: float, size: float = 13) -> list[str]:
    """Breaks at spaces, and inside a word that is wider than a line."""
    words, lines, at = " ".join(words.split()), [], 0
    while at < len(words):
        rest = words[at : at + int(room)]
        kept = max(_fitting(rest, room, size), 1)
        if kept < len(rest) and (space := rest.rfind(" ", 0, kept + 1)) > 0:
            kept = space + 1
        lines.append(rest[:kept].strip())
        at += kept
    return lines


def _fitting(words: str, room: float, size: float) -> int:
    room /= size
    for at, character in enumerate(words):
        room -= _WIDTHS.get(character) or (0.56 if character.isascii() else _em(character))
        if room < 0:
            return at
    return len(words)
