"""What a notebook shows: the picture, or the whole page where a picture would not do."""

from html import escape
from typing import Any

from grammar_parsers.report.page import format_page
from grammar_parsers.report.svg import draw_svg
from grammar_parsers.structures.records import record_of

_MOST_DRAWN = 40


def notebook_html(item: Any) -> str:
    record = record_of(item)
    size = len(getattr(record, "posts", None) or getattr(record, "units", ()))
    if size <= _MOST_DRAWN and not getattr(item, "runners_up", None):
        return f'<div style="overflow:auto;max-height:640px">{draw_svg(item)}</div>'
    return (
        '<iframe sandbox="allow-scripts allow-downloads" title="Parse"'
        ' style="width:100%;height:640px;border:0"'
        f' srcdoc="{escape("".join(format_page([item])))}"></iframe>'
    )
