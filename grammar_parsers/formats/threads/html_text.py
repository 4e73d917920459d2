"""The text of a post that is written in HTML. Block quotes become lines that start with ">"."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

_HIDDEN = frozenset({"script", "style", "title", "template", "svg", "xml"})
_PARAGRAPHS = frozenset(
    {"p", "blockquote", "pre", "table", "ul", "ol", "dl", "hr", "h1", "h2", "h3", "h4", "h5", "h6"}
)
_LINES = frozenset(
    {"div", "li", "tr", "dt", "dd", "aside", "article", "section", "header", "footer", "summary"}
)
_SPACE = re.compile(r"[ \t\n\r\f]+")
# Mail is often XHTML or broken, and HTML5 would take all that follows one of these for its content.
_STRAY = re.compile(r"<(?![^<>]*>|!--)")
_EMPTY = re.compile(r"<(script|style|title|xml|template|blockquote|pre)\b[^<>]*/>", re.I)
_UNCLOSED = re.compile(r"<title\b[^<>]*>[^<]*|<xml>(?:(?!</?xml>|<body).)*", re.I | re.S)
# None of these changes the text. HTML5 repeats formatting that is left open in every later
# paragraph, and does not read the tags inside the others.
_AS_SPAN = re.compile(
    r"(</?)(?:b|big|code|em|font|i|nobr|s|small|strike|strong|tt|u"
    r"|frameset|iframe|noembed|noframes|textarea)(?=[\s/>])",
    re.I,
)
_TAG = re.compile(r"<(/?)([a-z][^\s/<>]*)", re.I)
_NEVER_NESTED = frozenset({"br", "hr", "img", "meta", "wbr", "a", "p", "li", "tr", "td", "th"})
_MAX_OPEN = 1000
_MAX_MARKERS = 20


def html_text(html: str) -> str:
    from selectolax.lexbor import LexborHTMLParser

    html = _EMPTY.sub(r"<\1></\1>", _STRAY.sub("&lt;", html))
    html = _AS_SPAN.sub(r"\1span", _UNCLOSED.sub("", html))
    closed, end, rest = html.rpartition("-->")
    writer = _Writer()
    for part in shallow_parts(closed + end + rest.replace("<!--", "&lt;!--")):
        writer.write(LexborHTMLParser(part).body)
    writer.end_line()
    return "\n".join(writer.lines).strip("\n")


def shallow_parts(html: str) -> Iterator[str]:
    """Cut where very many tags are open, as HTML5 takes time by the square of the depth."""
    start = depth = 0
    opened: Counter[str] = Counter()
    for tag in _TAG.finditer(html) if html.count("<") > _MAX_OPEN else ():
        name = tag[2].lower()
        if name in _NEVER_NESTED or (tag[1] and not opened[name]):
            continue
        step = -1 if tag[1] else 1
        if depth + step > _MAX_OPEN:
            yield html[start : tag.start()]
            start, depth, opened = tag.start(), 0, Counter()
        opened[name] += step
        depth += step
    yield html[start:]


class _Writer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self._pieces: list[str] = []
        self._target = self._label = ""
        self._depth = self._last_depth = 0
        self._is_preformatted = self._wants_gap = False

    def write(self, top: Any) -> None:
        # A name stands for the end of that element.
        waiting = [top] if top else []
        while waiting:
            if isinstance(node := waiting.pop(), str):
                self._end(node)
            elif (tag := node.tag) == "-text":
                self._text(node.text_content)
            elif tag and tag not in _HIDDEN:
                self._start(tag, node)
                waiting += [tag, *reversed(list(node.iter(include_text=True)))]

    def _start(self, tag: str, node: Any) -> None:
        self._break_at(tag)
        if tag == "blockquote":
            self._depth += 1
        elif tag == "pre":
            self._is_preformatted = True
        elif tag == "br":
            self._new_line()
        elif tag == "a":
            self._target, self._label = node.attributes.get("href") or "", ""
        elif tag == "img":
            self._text(node.attributes.get("alt") or "")
        elif tag in ("li", "td", "th"):
            self._pieces.append("- " if tag == "li" else " ")

    def _end(self, tag: str) -> None:
        self._break_at(tag)
        if tag == "blockquote":
            self._depth -= 1
        elif tag == "pre":
            self._is_preformatted = False
        elif tag == "a":
            self._end_link()

    def _text(self, data: str) -> None:
        self._label = data.strip() or self._label
        first, *others = data.split("\n") if self._is_preformatted else [data]
        self._pieces.append(first)
        for line in others:
            self._new_line()
            self._pieces.append(line)

    def end_line(self) -> bool:
        """Whether the line had any text."""
        line = "".join(self._pieces)
        self._pieces.clear()
        if not self._is_preformatted:
            line = _SPACE.sub(" ", line).lstrip(" ")
        line = line.replace("\xa0", " ").rstrip()
        if line:
            if self._wants_gap:
                self.lines.append(_markers(min(self._depth, self._last_depth)).rstrip())
            self.lines.append(_markers(self._depth) + line)
            self._wants_gap, self._last_depth = False, self._depth
        return bool(line)

    def _new_line(self) -> None:
        if not self.end_line():
            self._wants_gap = True

    def _break_at(self, tag: str) -> None:
        is_bullet_alone = tag == "p" and "".join(self._pieces[:3]).strip() == "-"
        if (tag in _LINES or tag in _PARAGRAPHS) and not is_bullet_alone:
            self.end_line()
            self._wants_gap |= tag in _PARAGRAPHS

    def _end_link(self) -> None:
        target, self._target = self._target, ""
        if not target.startswith(("http://", "https://")) or not self._label:
            return
        shown = self._label.rstrip(".…")
        if not target.partition("://")[2].startswith(shown.rpartition("://")[2]):
            self._pieces.append(f" ({target})")
        elif shown != self._label and self._pieces:
            # Forums shorten a long address.
            self._pieces[-1] = self._pieces[-1].replace(self._label, target)


def _markers(depth: int) -> str:
    return ">" * min(depth, _MAX_MARKERS) + " " if depth else ""
