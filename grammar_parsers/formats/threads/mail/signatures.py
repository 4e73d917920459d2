"""Tells a mail's signature or list footer from its text."""

import re

_MARK = re.compile(
    r"^(?:-- ?\n|(?:_{20,}|-{20,})\n(?=.*(?:[Mm]ailing list|To unsubscribe)))", re.MULTILINE
)
_FOOTER = re.compile(
    r"unsubscribe|mailing list|you (?:received|are receiving) this|^sent (?:from|with|via)\b"
    r"|^this (?:message|e-?mail) (?:was|has|is)\b|^reply to this e-?mail|^view this message"
    r"|^(?:best|kind|warm)? ?regards\b",
    re.IGNORECASE | re.MULTILINE,
)
_CONTACT = re.compile(r"https?://|www\.|\w@\w|\+\d[\d ().-]{8}|\d{3}[ .-]\d{4}\b")
# The end of a sentence of three words or more, or of a line of code.
_STATEMENT = re.compile(r"\S \S{1,40} [^\sA-Z]{1,40}[.?!:]$|[;{}]$|^[$#] ", re.MULTILINE)
_NAME = re.compile(r"[^\W\d_]{2,}")
_MAX_LINES = 15
_MAX_CHARACTERS = 2_000


def split_signature(text: str, author: str) -> tuple[str, str]:
    """The text, and the signature or list footer that follows it."""
    start = len("\n".join(text.rsplit("\n", 2 * _MAX_LINES)[:1]))
    has_divider = False
    for mark in _MARK.finditer(text, start):
        above, tail = text[: mark.start()].rstrip(), text[mark.start() :]
        lines = list(filter(None, tail.split("\n")))
        if len(lines) > _MAX_LINES or any(line.startswith((">", "From:")) for line in lines):
            continue
        below = _MARK.split(text[mark.end() :], maxsplit=1)[0].strip()[:_MAX_CHARACTERS]
        is_in_doubt = mark[0] == "--\n" or has_divider or above.endswith(":")
        if len(mark[0]) > len("-- \n") or not is_in_doubt or _is_signature(above, below, author):
            return above, tail
        has_divider = True
    return text, ""


def _is_signature(above: str, below: str, author: str) -> bool:
    """The mark is "-- ". Many programs drop its space, but people also divide a text with "--"."""
    lines = list(filter(None, below.split("\n")))
    if not lines or _FOOTER.search(below):
        return True
    names = set(_NAME.findall(author.partition("@")[0].casefold()))
    # The author's name is in the signature, or ends the text above it.
    around = [above[-_MAX_CHARACTERS:].rpartition("\n")[2], *lines[:3]]
    short = " ".join(line for line in around if len(line.split()) <= 4 and line[-1:] != ":")
    if names.intersection([*_NAME.findall(short.casefold()), lines[0].split(" ")[0].casefold()]):
        return True
    if above.endswith(":"):
        return False
    is_name = len(lines) <= 2 and len(lines[0].split()) <= 3 and lines[0][0].isupper()
    return not _STATEMENT.search(below) and (is_name or bool(_CONTACT.search(below)))
