"""Users' text as safe lines that fit a terminal."""

import re

import click

# Control characters, and those that reorder text, would let a post take over the terminal.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")

# A text and its style.
Span = tuple[str, str | None]


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def cells_of(text: str) -> int:
    if text.isascii():
        return len(text)
    from wcwidth import width

    return width(printable(text))


def fit_spans(spans: tuple[Span, ...], width: int, colour: bool) -> str:
    """Join the spans, cut to the width between two grapheme clusters."""
    from wcwidth import iter_graphemes

    parts, room = [], width - 1
    for text, style in spans:
        text, kept = printable(text), 0
        for cluster in text if text.isascii() else iter_graphemes(text):
            if (cells := cells_of(cluster)) > room:
                break
            room -= cells
            kept += len(cluster)
        shown = text[:kept] + ("…" if kept < len(text) else "")
        if colour and style and shown:
            shown = click.style(shown, dim=True) if style == "dim" else click.style(shown, fg=style)
        parts.append(shown)
        if kept < len(text):
            break
    return "".join(parts).rstrip()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
