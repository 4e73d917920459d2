"""Parts a post's own words from what it quotes: marked lines, BBCode, HTML and appended mail."""

import re
from typing import NamedTuple

_OPENING_TAG = re.compile(r"\[(?i:quote)")
_SIGNS = {
    sign: re.compile(rf"{sign}\b")
    for sign in ("wrote", "writes", "said", "schrieb", "crit", "escribi", "From", "Von")
}
# A line that also ends in a bar is a row of a table.
_MARKERS = re.compile(r"[ \t]*(?:(?:>|&gt;|\|(?!.*\|\s*$))[ \t]*)+")
_TAG = re.compile(r"\[(/?)quote([= ][^\]\n]{0,200})?\]|<(/?)blockquote[^>]{0,200}>", re.IGNORECASE)
_ATTRIBUTION = re.compile(r"\b(?:wrote|writes|said|schrieb\b.{0,120}|a .crit|escribi.) ?:\s*$")
_HEADER = re.compile(r"\s*\*?(?:From|Von|De) ?:\*? ")
_NEXT_HEADER = re.compile(r"\s*\*?(?:Sent|Date|To|Subject|Gesendet|Datum|Envoy.|Enviado) ?:")


class QuotedText(NamedTuple):
    """`quoted` is what the post quotes directly, `requoted` what that quotes in turn, and
    `attribution` the first words that say whom it quotes."""

    own: str
    quoted: str = ""
    requoted: str = ""
    attribution: str = ""


def split_quotes(text: str) -> QuotedText:
    if not _may_quote(text):
        return QuotedText(text)
    levels: tuple[list[str], ...] = ([], [], [])
    attributions: list[str] = []
    depth = end = 0
    for tag in _TAG.finditer(text):
        _split_lines(text[end : tag.start()], depth, levels, attributions)
        if tag[2] and not depth:
            attributions.append(tag[2])
        depth, end = max(depth - 1, 0) if tag[1] or tag[3] else depth + 1, tag.end()
    _split_lines(text[end:], depth, levels, attributions)
    own, quoted, requoted = ("\n".join(lines) for lines in levels)
    return QuotedText(own, quoted, requoted, attributions[0] if attributions else "")


def _may_quote(text: str) -> bool:
    """Most texts are ruled out by plain searches, which are quicker than patterns."""
    if ">" in text or "|" in text or "&gt;" in text:
        return True
    if "[" in text and _OPENING_TAG.search(text):
        return True
    return ":" in text and any(_SIGNS[sign].search(text) for sign in _SIGNS if sign in text)


def _split_lines(
    text: str, depth: int, levels: tuple[list[str], ...], attributions: list[str]
) -> None:
    lines = text.split("\n")
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        level = depth
        if markers := _MARKERS.match(line):
            level += sum(map(markers[0].count, ">;|"))
            line = line[markers.end() :]
        kept = levels[min(level, 2)]
        if ":" not in line:
            kept.append(line)
        elif len(line) < 300 and _ATTRIBUTION.search(line):
            # Mail programs wrap a long attribution.
            if kept and kept[-1].startswith(("On ", "Am ", "Le ", "El ")) and len(kept[-1]) < 120:
                line = f"{kept.pop()} {line}"
            attributions.append(line)
        elif not markers and _HEADER.match(line) and _NEXT_HEADER.match(following):
            attributions.append(line)
            depth += 1
        else:
            kept.append(line)
