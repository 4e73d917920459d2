"""One mail, as a post and what its header says of its thread."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import timezone
from email import message_from_bytes
from email.message import Message
from email.parser import BytesHeaderParser
from email.policy import Compat32
from email.utils import parsedate_to_datetime
from typing import NamedTuple

from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.files.times import epoch_seconds
from grammar_parsers.formats.threads.mail.discards import discarded_by_fields
from grammar_parsers.formats.threads.mail.senders import (
    ADDRESS,
    ORIGINAL_FIELDS,
    SHARED_FIELDS,
    author_of,
)
from grammar_parsers.formats.threads.mail.signatures import split_signature
from grammar_parsers.formats.threads.mail.text import (
    body_text,
    charset_of,
    decoded,
    header_text,
    wrapped_mail,
)

_FIELDS = frozenset({
    "message-id", "in-reply-to", "references", "from", "to", "cc", "date", "received", "subject",
    "list-id", "thread-index", "x-gm-thrid", "x-mozilla-status", "x-imap", "list-post",
    "x-gmail-labels", "x-status", "x-unsent", "x-mozilla-draft-info",
    *ORIGINAL_FIELDS, *SHARED_FIELDS,
})  # fmt: skip
_ID = re.compile(r"<([^<>]+)>")
_ID_OR_COMMENT = re.compile(r"(<[^<>]+>)|\([^()]*\)")
_ENVELOPE_DATE = re.compile(r"(\w{3}) +(\d\d?) (\d\d:\d\d(?::\d\d)?) (?:(\S+) )?(\d{4})(?: (\S+))?")
_THUNDERBIRD_DELETED = re.compile(r"[0-9a-f]{3}[89a-f]", re.IGNORECASE)
_STRAY_LINE = re.compile(rb"\n(?![ \t]|From |[!-9;-~]+:)")
_MAIN_FIELD = re.compile(rb"\n(?:From|Date|Subject|Message-ID|Content-Type):", re.IGNORECASE)
_MAX_FIELD = 2**16
_MAX_MIME_FIELD = 2**12
# Outlook's Thread-Index starts with 22 bytes that name the conversation: this much base 64.
_CONVERSATION_CHARACTERS = 29


class Mail(NamedTuple):
    """A tuple, so that it can wait on disk.

    `parent` is what In-Reply-To names, and `ancestors` is that and then References, nearest first.
    Any of the first `claims` of those may be the parent. `conversation` is the thread that Gmail or
    Outlook puts it in. `discarded` says whether it is a draft, spam or trash.
    """

    id: str
    text: str
    signature: str
    author: str | None
    time: float | None
    subject: str
    parent: str | None
    ancestors: list[str]
    claims: int
    sender: str
    recipients: list[str]
    is_to_list: bool
    conversation: str
    discarded: str
    place: str

    def settled(self, is_present: Callable[[str], object]) -> "Mail":
        """Where the headers disagree on the parent, a mail that is there beats one that is not."""
        for at, id_ in enumerate(self.ancestors[: self.claims] if self.claims > 1 else ()):
            if is_present(id_):
                return self._replace(parent=id_, ancestors=self.ancestors[at:], claims=1)
        return self


class _ShortFields(Compat32):
    """The library takes quadratic time over the parameters of a MIME field."""

    def header_source_parse(self, sourcelines: list[str]) -> tuple[str, str]:
        name, value = super().header_source_parse(sourcelines)
        return name, value[:_MAX_MIME_FIELD] if name.lower().startswith("content-") else value


def read_mail(data: bytes, place: str, tally: Tally) -> Mail | None:
    data = _refolded(data, tally)
    try:
        message = message_from_bytes(data, policy=_ShortFields())
        fields = _fields(message, charset_of(message), tally)
        if "x-imap" in fields or _THUNDERBIRD_DELETED.fullmatch(fields.get("x-mozilla-status", "")):
            tally.skipped("mails that the mail program has deleted or keeps for itself")
            return None
        if inner := wrapped_mail(message):
            fields.setdefault("x-original-from", _fields(inner, None, tally).get("from", ""))
        text = body_text(message, inner, tally)
    except (RecursionError, TypeError, ValueError):
        # One piece of spam must not stop a mailbox.
        tally.repaired("mails whose MIME is damaged or nests hundreds deep (read as plain text)")
        message = BytesHeaderParser().parsebytes(data)
        fields = _fields(message, None, tally)
        text = decoded(data.partition(b"\n\n")[2], None, tally).strip("\n")
    author, sender = author_of(fields, tally)
    text, signature = split_signature(text, author or "")
    subject = header_text(fields.get("subject", ""), tally)
    time = _time(fields, message.get_unixfrom() or "", tally)
    id_ = next(iter(_ids(fields.get("message-id", ""))), fields.get("message-id", "").strip("<> "))
    if not id_:
        tally.repaired("mails with no Message-ID (each gets one)")
        id_ = (
            "no-id-"
            + hashlib.sha256(ascii((author, time, subject, text)).encode()).hexdigest()[:16]
        )
    # Old programs write 'Message from Ada <ada@host> of Monday <id@host>'.
    answered = _ID_OR_COMMENT.sub(r"\1", fields.get("in-reply-to", "")).strip()
    parents = _ids(answered) if answered.startswith("<") else _ids(answered)[::-1]
    # Some have the id in the comment.
    parents = parents or _ID.findall(fields.get("in-reply-to", ""))[-1:]
    references = _ids(fields.get("references", ""))[::-1]
    ancestors = list(dict.fromkeys(parents + references))
    if id_ in ancestors:
        tally.repaired("mails that refer to themselves")
        ancestors.remove(id_)
    return Mail(
        id_, text, signature, author, time, subject,
        parent=ancestors[0] if ancestors and ancestors[0] in parents else None,
        ancestors=ancestors,
        claims=len({*parents, *references[:1]} - {id_}),
        sender=sender,
        recipients=ADDRESS.findall(f"{fields.get('to', '')} {fields.get('cc', '')}".lower()),
        is_to_list="list-id" in fields or "to" not in fields,
        conversation=fields.get("x-gm-thrid")
        or fields.get("thread-index", "")[:_CONVERSATION_CHARACTERS],
        discarded=discarded_by_fields(header_text(fields.get("x-gmail-labels", ""), tally), fields),
        place=place,
    )  # fmt: skip


def _refolded(data: bytes, tally: Tally) -> bytes:
    """The library ends a header at a stray line, and would take the other fields for the text."""
    end = data.find(b"\n\n", 0, _MAX_FIELD)
    header = data[: max(end, 0)]
    stray = _STRAY_LINE.search(header)
    if not (stray and _MAIN_FIELD.search(header, stray.end())):
        return data
    tally.repaired("mails with a stray line in their header")
    return _STRAY_LINE.sub(b"\n ", header) + data[end:]


def _fields(message: Message, charset: str | None, tally: Tally) -> dict[str, str]:
    fields: dict[str, str] = {}
    for name, value in message.raw_items():
        if (name := name.lower()) in _FIELDS and name not in fields:
            if not value.isascii():
                value = decoded(value.encode(errors="surrogateescape"), charset, tally)
            fields[name] = " ".join(value[:_MAX_FIELD].split())
    return fields


def _ids(value: str) -> list[str]:
    """Some programs fold a line inside an id, and some leave its brackets off."""
    ids = [found.replace(" ", "") for found in _ID.findall(value)]
    return list(filter(None, ids)) or [
        word for word in value.split() if "@" in word or word == value != "<>"
    ]


def _time(fields: dict[str, str], envelope: str, tally: Tally) -> float | None:
    if (time := _date(fields.get("date", ""))) is not None:
        return time
    time = _date(fields.get("received", "").rpartition(";")[2])
    if time is None and (found := _ENVELOPE_DATE.search(envelope)):
        month, day, clock, zone, year, late_zone = found.groups()
        time = _date(f"{day} {month} {year} {clock} {zone or late_zone or '+0000'}")
    remedy = "it is left out" if time is None else "the time of delivery is used"
    tally.repaired(f"mails whose Date is missing or cannot be read ({remedy})")
    return time


def _date(text: str) -> float | None:
    """A time in 1970 or before is that of a clock that was never set."""
    time = None
    try:
        moment = parsedate_to_datetime(text)
        time = moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp()
        if re.search(r"\b[AP]M\b", text, re.IGNORECASE):
            time += 3600 * (moment.hour % 12 + 12 * ("PM" in text.upper()) - moment.hour)
    except (IndexError, OverflowError, TypeError, ValueError):
        with suppress(ValueError):
            time = epoch_seconds(text)
    return int(time) if time and time > 365 * 86400 else None
