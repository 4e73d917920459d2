"""Tells a column of HTML from one of plain texts that happen to mention a tag."""

import html
import re
from collections.abc import Callable, Sequence
from typing import Any

from grammar_parsers.formats.threads.html_text import html_text
from grammar_parsers.formats.threads.tables.name_parts import parts_of

_TAG = re.compile(r"</(?:p|div|a|span|b|i|em|strong|li|pre|code|blockquote|at)>|<(?:br ?/?|p)>")
_OPENS_A_BLOCK = re.compile(r"\s*<(?:p|div|blockquote|pre|ul|ol|h\d)[ >]")
_ENTITY = re.compile(r"&(?:amp|lt|gt|quot|apos|nbsp|#\d{1,6}|#x[\da-fA-F]{1,5});")
_UNESCAPED = re.compile(r"<(?![/a-zA-Z!])|&(?!#?\w{1,8};)|^>|```", re.MULTILINE)


def plain_text_of(
    column: str, sample: Sequence[Any], is_export: bool
) -> Callable[[str], str] | None:
    """What makes the column's texts plain, if they are not. In a table of the user's own, one
    tag or entity may be meant as it stands."""
    least = 1 if is_export else 2
    texts = [text for text in sample if isinstance(text, str)]
    tagged = [text for text in texts if _TAG.search(text)]
    escaped = sum(bool(_ENTITY.search(text)) for text in texts)
    blocks = sum(bool(_OPENS_A_BLOCK.match(text)) for text in tagged)
    is_escaped = not any(map(_UNESCAPED.search, texts))
    if (
        "html" in parts_of(column)
        or 2 * blocks > len(texts)
        or (is_escaped and len(tagged) >= least)
    ):
        return _plain
    return _unescaped if is_escaped and escaped >= least and not tagged else None


def _plain(text: str) -> str:
    return html_text(text) if "<" in text else _unescaped(text)


def _unescaped(text: str) -> str:
    return _ENTITY.sub(lambda found: html.unescape(found[0]), text)
