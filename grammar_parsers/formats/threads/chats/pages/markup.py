"""Takes a page one message at a time, and gives the text that a browser would show of it."""

import os
import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

from grammar_parsers.formats.files.limits import MAX_RECORD, too_large
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.threads.chats.messages import blocks
from grammar_parsers.formats.threads.odd_records import until_damage
from grammar_parsers.structures.errors import InputError, warn

# HTML5 takes time by the square of the depth.
MAX_TAGS = 10_000
# A start tag that is cut in two at the end of a block is found again within this much.
_OVERLAP = 2**10
_END = re.compile(r"</html>|</body>|postamble__entry", re.IGNORECASE)
_BLOCKS = frozenset(
    {"div", "p", "pre", "blockquote", "li", "tr", "h1", "h2", "h3", "h4", "h5", "h6"}
)
_HIDDEN = frozenset({"script", "style", "svg", "-comment", "_comment"})
_QUOTES = frozenset({"quote", "chatlog__markdown-quote"})
_LAYOUT = re.compile(r"\n[ \t]*")
_NUMBER = re.compile(r"(\d{0,6})\.html?$")
_MAX_QUOTES = 10


def is_page(head: str) -> bool:
    return head.lstrip()[:1] == "<"


def page_number(name: str) -> int:
    """1 for messages.html, 2 for messages2.html, and 0 for what is not named as a page."""
    return int(found[1] or 1) if (found := _NUMBER.search(name[-20:])) else 0


def sections(source: Source, start: re.Pattern[str]) -> Iterator[tuple[str, str]]:
    """The page's HTML, cut before each `start`, with the place of each part. The first part is
    what comes before any."""
    return until_damage(_sections(source, start), source.reading)


def _sections(source: Source, start: re.Pattern[str]) -> Iterator[tuple[str, str]]:
    held, line, searched, is_first = "", 1, 0, True
    for _, block in blocks(source.pieces()):
        held += block
        at = 0
        for found in start.finditer(held, searched):
            if found.start() or is_first:
                yield source.place(line), held[at : found.start()]
                line += held.count("\n", at, found.start())
                at, is_first = found.start(), False
        held = held[at:]
        searched = max(len(held) - _OVERLAP, 0)
        if len(held) > MAX_RECORD:
            raise too_large(source.place(line), "message", f"{MAX_RECORD:,} characters")
    if not _END.search(held):
        source.tally.repaired("pages that are cut short")
        warn(f"{source.name}: the page is cut short. Messages may be missing from its end.")
    yield source.place(line), held


def parsed(html: str, place: str, source: Source) -> Any:
    """None for a message that is too large, and is skipped."""
    from selectolax.lexbor import LexborHTMLParser

    if html.count("<") <= MAX_TAGS:
        return LexborHTMLParser(html).root
    source.reading.skip(too_large(place, "message", f"{MAX_TAGS:,} tags"))
    return None


def folder_and_title(source: Source, title: re.Pattern[str], reach: int) -> tuple[str, str]:
    """What the pages of one chat share. The title is looked for in the first `reach` characters."""
    found = title.search(source.head[:reach])
    return os.path.dirname(source.name), label(found and parsed(found[1], source.name, source))


def no_messages(source: Source, what: str) -> InputError:
    return InputError(f"{source.name}: this page has no messages in the layout of {what}.")


def attribute(node: Any, name: str) -> str:
    return (node.attributes.get(name) or "") if node else ""


def classes(node: Any) -> list[str]:
    return attribute(node, "class").split()


def label(node: Any) -> str:
    """The words of a name or a title, on one line."""
    return " ".join(node.text().split()) if node else ""


def file_name(address: str) -> str:
    return unquote(address.partition("?")[0].replace("\\", "/").rpartition("/")[2])


def shown_text(top: Any, keeps_lines: bool) -> str:
    """Spaces are the writer's own, and so are line feeds if the page's style `keeps_lines`."""
    lines: list[str] = []
    pieces: list[str] = []
    depth, after_block = 0, False

    def end_line(even_if_empty: bool) -> None:
        line = "".join(pieces).rstrip()
        pieces.clear()
        if line or even_if_empty:
            lines.append("> " * min(depth, _MAX_QUOTES) + line)

    # A number stands for the end of a block, and is what it added to the depth of quotation.
    waiting: list[Any] = [top] if top else []
    while waiting:
        if isinstance(node := waiting.pop(), int):
            end_line(False)
            depth, after_block = depth - node, True
        elif (tag := node.tag) in ("-text", "br"):
            text = "\n" if tag == "br" else node.text_content
            if tag != "br" and not keeps_lines and node.parent.tag not in ("pre", "code"):
                text = _LAYOUT.sub(" " if pieces else "", text)
            first, *others = (text.removeprefix("\n") if after_block else text).split("\n")
            pieces += [first] if first else []
            after_block = False
            for other in others:
                end_line(True)
                pieces += [other] if other else []
        elif tag == "img":
            name = attribute(node, "alt")
            pieces.append(f":{name}:" if name.isascii() and name else name)
        elif tag not in _HIDDEN:
            names = classes(node)
            if tag in _BLOCKS or any(name.endswith("--multiline") for name in names):
                end_line(False)
                is_quote = int(
                    not _QUOTES.isdisjoint(names) or (keeps_lines and tag == "blockquote")
                )
                depth += is_quote
                waiting.append(is_quote)
                pieces += ["- "] if tag == "li" else []
            waiting += reversed(list(node.iter(include_text=True)))
    end_line(False)
    return "\n".join(lines).strip()
