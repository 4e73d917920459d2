"""The text of a post that is written in HTML. Block quotes become lines that start with ">"."""

import re
from html.parser import HTMLParser

_HIDDEN = frozenset({"script", "style", "title", "template", "svg", "xml"})
_PARAGRAPHS = frozenset(
    {"p", "blockquote", "pre", "table", "ul", "ol", "dl", "hr", "h1", "h2", "h3", "h4", "h5", "h6"}
)
_LINES = frozenset(
    {"div", "li", "tr", "dt", "dd", "aside", "article", "section", "header", "footer", "summary"}
)
_SPACE = re.compile(r"[ \t\n\r\f]+")
# HTMLParser fails on Word's <![if ...]>, and takes quadratic time over tags that never close.
_CONDITION = re.compile(r"<!\[[^<>]*>")
_STRAY = re.compile(r"<(?![^<>]*>|!--)")
_LONG_NUMBER = re.compile(r"&#\d{20,}")
_MAX_MARKERS = 20


def html_text(html: str) -> str:
    html = _LONG_NUMBER.sub("\ufffd", _STRAY.sub("&lt;", _CONDITION.sub("", html)))
    closed, end, rest = html.rpartition("-->")
    writer = _Writer()
    writer.feed(closed + end + rest.replace("<!--", "&lt;!--"))
    writer.close()
    writer.end_line()
    return "\n".join(writer.lines).strip("\n")


class _Writer(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.lines: list[str] = []
        self._pieces: list[str] = []
        self._hidden_by = self._target = self._label = ""
        self._depth = self._last_depth = 0
        self._is_preformatted = self._wants_gap = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "body":
            self._hidden_by = ""
        if self._hidden_by or tag in _HIDDEN:
            self._hidden_by = self._hidden_by or tag
            return
        self._break_at(tag)
        if tag == "blockquote":
            self._depth += 1
        elif tag == "pre":
            self._is_preformatted = True
        elif tag == "br":
            self._new_line()
        elif tag == "a":
            self._target, self._label = dict(attrs).get("href") or "", ""
        elif tag == "img":
            self.handle_data(dict(attrs).get("alt") or "")
        elif tag in ("li", "td", "th"):
            self._pieces.append("- " if tag == "li" else " ")

    def handle_endtag(self, tag: str) -> None:
        if self._hidden_by:
            self._hidden_by = "" if tag == self._hidden_by else self._hidden_by
            return
        self._break_at(tag)
        if tag == "blockquote":
            self._depth = max(self._depth - 1, 0)
        elif tag == "pre":
            self._is_preformatted = False
        elif tag == "a":
            self._end_link()

    def handle_data(self, data: str) -> None:
        if self._hidden_by:
            return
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
