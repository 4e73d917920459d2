"""The text of a mail's header fields and MIME parts, whatever their charsets claim."""

import re
from collections.abc import Iterator
from contextlib import suppress
from email.errors import HeaderParseError
from email.header import decode_header
from email.message import Message
from typing import Any, cast

from grammar_parsers.formats.files.code_pages import WESTERN, guess
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.html_text import html_text

# Mail programs name the standard, and write Windows' extension of it.
_SUPERSETS = {
    "iso-8859-1": "cp1252", "iso-8859-9": "cp1254", "iso-8859-8-i": "cp1255", "gb2312": "gb18030",
    "gbk": "gb18030", "ks_c_5601-1987": "cp949", "euc-kr": "cp949", "shift_jis": "cp932",
    "windows-31j": "cp932", "big5": "cp950", "windows-874": "cp874", "tis-620": "cp874",
}  # fmt: skip
_WORD = r"=\?[^?\s]{1,40}\?[bBqQ]\?[ ->@-~]{0,2000}\?="
_ENCODED_WORDS = re.compile(rf"{_WORD}(?: ?{_WORD})*")
_HTML_CHARSET = re.compile(rb"""<meta[^<>]*charset=["']?([\w-]+)""", re.IGNORECASE)
_SCRUBBED = re.compile(
    r"^-{14} next part -{14}\n.* scrubbed\.\.\.(?:\n(?:Name|Type|Size|Desc|URL|Url) ?:.*)*", re.M
)


def decoded(data: bytes, charset: str | None, tally: Tally) -> str:
    """Other text is hardly ever valid UTF-8, so that goes before what the mail declares. It also
    reads a mailbox that was saved again in Unicode with its old declarations."""
    declared = _SUPERSETS.get(charset or "", charset or "utf-8")
    is_wide = declared.startswith(("utf-16", "utf-32")) and (b"\0" in data or data[:1] > b"\xfd")
    for codec in (declared, "utf-8") if data.isascii() or is_wide else ("utf-8", declared):
        with suppress(LookupError, ValueError):
            # Some codecs let half of a surrogate pair through.
            return data.decode(codec).encode(errors="replace").decode().removeprefix("\ufeff")
    tally.repaired("texts in mail whose charset is wrong or not known")
    with suppress(LookupError, ValueError):
        text = data.decode(declared, "replace").encode(errors="replace").decode()
        if 2 * text.count("\ufffd") <= sum(not letter.isascii() for letter in text):
            return text
    return data.decode(guess(data) or WESTERN, "replace")


def header_text(value: str, tally: Tally) -> str:
    """With the encoded words of RFC 2047 decoded, wherever they stand."""

    def text_of(words: re.Match[str]) -> str:
        try:
            parts = decode_header(words[0])
        except HeaderParseError:
            return words[0]
        return "".join(
            part if isinstance(part, str) else decoded(part, name and name.split("*")[0], tally)
            for part, name in parts
        )

    return " ".join(_ENCODED_WORDS.sub(text_of, value).split())


def charset_of(message: Message) -> str | None:
    """That of the first part that names one, which is the best guess for a raw 8-bit header."""
    return next(filter(None, message.get_charsets()), None)


def wrapped_mail(message: Message) -> Message | None:
    """The mail that is this one's body: a list may wrap it, between a header and a footer."""
    parts: Any = [message]
    if message.get_content_type() == "multipart/mixed" and message.is_multipart():
        parts = message.get_payload()
    mails = [part for part in parts if part.get_content_type() == "message/rfc822"]
    if len(mails) != 1 or not mails[0].is_multipart():
        return None
    if len(parts) > 1 and " via " not in str(message.get("from")):
        return None
    is_attached = mails[0].get_content_disposition() == "attachment"
    return None if is_attached else cast(Message, mails[0].get_payload(0))


def body_text(message: Message, wrapped: Message | None, tally: Tally) -> str:
    texts = [_part_text(part, tally) for part in _shown_parts(message, wrapped, tally)]
    text, scrubbed = _SCRUBBED.subn("", "\n\n".join(text.strip("\n") for text in texts))
    tally.skipped("attachments", scrubbed)
    return text.rstrip().lstrip("\n")


def _shown_parts(message: Message, wrapped: Message | None, tally: Tally) -> Iterator[Message]:
    waiting: list[Any] = [message]
    while waiting:
        part = waiting.pop()
        kind = part.get_content_type()
        disposition = part.get_content_disposition()
        is_attached = disposition == "attachment" or (disposition is None and part.get_filename())
        if kind == "multipart/alternative" and part.is_multipart():
            best, *others = sorted(part.get_payload(), key=_rank, reverse=True)
            kinds = [inner.get_content_maintype() for other in others for inner in other.walk()]
            tally.skipped("attachments", sum(one not in ("text", "multipart") for one in kinds))
            waiting.append(best)
        elif kind.startswith("multipart/") and part.is_multipart():
            waiting += reversed(part.get_payload())
        elif kind == "message/rfc822" and part.get_payload() == [wrapped]:
            waiting.append(wrapped)
        elif kind.startswith("multipart/"):
            tally.repaired("mails whose MIME parts cannot be told apart")
            yield part
        elif kind in ("text/plain", "text/html", "text/markdown") and not is_attached:
            yield part
        else:
            tally.skipped("attachments")


def _rank(alternative: Message) -> tuple[bool, bool, bool]:
    kind = alternative.get_content_type()
    has_text = alternative.is_multipart() or bool(_bytes(alternative).strip())
    return has_text, kind == "text/plain", kind == "text/html" or alternative.is_multipart()


def _bytes(part: Message) -> bytes:
    # The library does not know an encoding that has space after its name.
    if encoding := part.get("content-transfer-encoding"):
        part.replace_header("content-transfer-encoding", str(encoding).strip(' \t\n";'))
    data = part.get_payload(decode=True)
    return data if isinstance(data, bytes) else b""


def _part_text(part: Message, tally: Tally) -> str:
    data, charset = _bytes(part), part.get_content_charset()
    is_html = part.get_content_type() == "text/html"
    if is_html and not charset and (declared := _HTML_CHARSET.search(data)):
        charset = declared[1].decode().lower()
    text = decoded(data, charset, tally).replace("\r\n", "\n")
    if is_html:
        return html_text(text)
    if str(part.get_param("format")).lower() == "flowed":
        return _unflowed(text, str(part.get_param("delsp")).lower() == "yes")
    return text


def _unflowed(text: str, deletes_space: bool) -> str:
    """RFC 3676: a line that ends in a space runs on, within one depth of quotation."""
    pieces: list[str] = []
    open_depth = None
    for line in text.split("\n"):
        content = line.lstrip(">")
        depth, content = len(line) - len(content), content.removeprefix(" ")
        if depth != open_depth or content in ("-- ", ""):
            pieces.append("\n" + ">" * depth + (" " if depth and content else ""))
        flows = content.endswith(" ") and content != "-- "
        pieces.append(content[:-1] if flows and deletes_space else content)
        open_depth = depth if flows else None
    return "".join(pieces)
