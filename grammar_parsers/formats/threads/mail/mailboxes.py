"""Finds the messages in mbox files, .eml files and the folders of mail programs."""

import os
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from grammar_parsers.formats.files.limits import too_large
from grammar_parsers.formats.files.source import Reading, Source, open_source
from grammar_parsers.formats.threads.mail.discards import discarded_by_path
from grammar_parsers.formats.threads.mail.message import Mail, read_mail
from grammar_parsers.formats.threads.mail.threads import mail_threads
from grammar_parsers.formats.threads.odd_records import until_damage
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Thread

MAX_MESSAGE_BYTES = 2**28
MAX_MESSAGE_LINES = 4_000_000
_FIELD = re.compile(r"([!-9;-~]{1,100}) ?:")
_KNOWN_FIELDS = frozenset({
    "from", "to", "date", "subject", "message-id", "in-reply-to", "references", "received",
    "return-path", "delivered-to", "mime-version", "content-type", "x-mozilla-status",
    "x-gm-thrid", "dkim-signature", "arc-seal",
})  # fmt: skip
_MEMO_FIELDS = {"from", "to", "date", "subject"}
_DATED = re.compile(rb"From .{0,999}\d:\d\d.{0,20} \d{4}\b|From .{0,999}\d{4}.{0,9}\d\d:\d\d:")
# git format-patch gives every patch this date.
_PATCH = re.compile(rb"From \w{40,64} Mon Sep 17 00:00:00 2001")
_ESCAPED_FROM = re.compile(rb"^>(>*From )", re.MULTILINE)
# Apple Mail keeps a message between a count of its bytes and a property list.
_EMLX_COUNT = re.compile(r"\d+ *\n")
# LISTSERV's logs have this in place of a "From " line.
_LISTSERV_RULE = "=" * 73 + "\n"
_THUNDERBIRD_INDEX = "// <!-- <mdb:mork"
_INDEX = re.compile(
    r".*\.(msf|plist|dat|json|html)|table_of_contents|dovecot.*|courier.*|maildir(folder|size)"
    r"|subscriptions|\..*"
)
_HEADER_BYTES = 2**16


def looks_like_mail(head: str) -> bool:
    """A memo has From and To as well, but no address, and no field that only programs write."""
    if not _starts_as_mail(head):
        return False
    header = head[:_HEADER_BYTES].lstrip().partition("\n\n")[0]
    is_memo = _FIELD.match(header) and "@" not in header and _known_fields(header) <= _MEMO_FIELDS
    return not is_memo


def _starts_as_mail(head: str) -> bool:
    head = head[:_HEADER_BYTES].lstrip()
    if head.startswith(("From ", _LISTSERV_RULE)) or _EMLX_COUNT.match(head):
        fields = _known_fields(head.partition("\n")[2])
        return len(fields) > (0 if _DATED.match(head[:999].encode(errors="replace")) else 1)
    fields = _known_fields(head)
    is_message = len(fields) > 1 and not fields.isdisjoint({"from", "received", "message-id"})
    return is_message or head.startswith(_THUNDERBIRD_INDEX)


def _known_fields(text: str) -> set[str]:
    """Those of the header that the text starts with, which may have one stray line."""
    names, strays = set(), 0
    for line in text.partition("\n\n")[0].split("\n"):
        if field := _FIELD.match(line):
            names.add(field[1].lower())
        elif not (names and line.startswith((" ", "\t"))):
            strays += 1
            if strays > 1 or not (names or line.startswith(">From ")):
                break
    return names & _KNOWN_FIELDS


def is_mail_folder(path: Path) -> bool:
    """A mailbox, or a folder that holds only mailboxes, as an account does."""
    if not path.is_dir():
        return False
    inside = [one for one in path.iterdir() if one.name[0] != "."]
    return (
        _is_mailbox(path)
        or any(one.suffix == ".msf" for one in inside)
        or (bool(inside) and all(map(_is_mailbox, inside)))
    )


def _is_mailbox(path: Path) -> bool:
    return os.path.isdir(path if path.suffix == ".mbox" else path / "cur")


def read_folder(path: Path, reading: Reading, ignore_links: bool) -> Iterator[Thread]:
    return mail_threads(_mails_under(path, reading), str(path), reading.tally, ignore_links)


def _mails_under(top: Path, reading: Reading) -> Iterator[Mail]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: {error.strerror}. Check the folder's permissions.")

    for folder, folders, names in os.walk(top, onerror=refuse):
        folders.sort()
        is_unfinished = Path(folder).name == "tmp" and _is_mailbox(Path(folder).parent)
        for name in sorted(names):
            path = os.path.join(folder, name)
            if is_unfinished:
                reading.tally.skipped("files in a Maildir's tmp, which are not yet delivered")
            elif _INDEX.fullmatch(name) or not os.path.isfile(path):
                reading.tally.skipped("index and settings files of the mail program")
            else:
                with open_source(path, reading) as source:
                    if _starts_as_mail(source.head):
                        yield from _mails(source, Path(path).relative_to(top))
                    else:
                        reading.tally.skipped("files that are empty or not mail")


def read_files(sources: Iterator[Source], ignore_links: bool) -> Iterator[Thread]:
    first = next(sources)
    mails = (
        mail
        for source in chain([first], sources)
        for mail in _mails(source, Path(Path(source.name).name))
    )
    return mail_threads(mails, first.name, first.tally, ignore_links)


def _mails(source: Source, path: Path) -> Iterator[Mail]:
    """`path` is from the folder that was named."""
    head = source.head.lstrip()
    if head.startswith(_THUNDERBIRD_INDEX) or (
        source.path and source.path.name == "table_of_contents"
    ):
        source.tally.skipped("index and settings files of the mail program")
        return
    discarded = discarded_by_path(path)
    for line, data in until_damage(_messages(source, head) if head else (), source.reading):
        if mail := read_mail(data, source.place(line), source.tally):
            yield mail._replace(discarded=discarded) if discarded else mail


def _messages(source: Source, head: str) -> Iterator[tuple[int, bytes]]:
    """Each message after the number of its first line."""
    if not _starts_as_mail(head) and not _known_fields(head):
        raise InputError(
            f'{source.place(1)}: mail starts with a "From " line or with header fields. Remove'
            " what stands before them, or leave out --from."
        )
    is_log = head.startswith(_LISTSERV_RULE)
    is_mbox = is_log or head.startswith("From ")
    is_patch_series = bool(_PATCH.match(head[:200].encode(errors="replace")))
    first, message = 1, bytearray()
    for number, piece in _pieces(source, is_log):
        if is_mbox and _starts_message(piece, is_patch_series):
            if message.strip():
                yield first, _ESCAPED_FROM.sub(rb"\1", message.lstrip())
            first, message = number, bytearray()
        message += piece
        _check_size(source, first, number, len(message))
    data = bytes(message).lstrip()
    if is_mbox:
        data = _ESCAPED_FROM.sub(rb"\1", data)
    elif _EMLX_COUNT.match(head):
        data = data.partition(b"\n")[2].rsplit(b"<?xml", 1)[0]
    yield first, data


def _pieces(source: Source, is_log: bool) -> Iterator[tuple[int, bytearray]]:
    """The file's bytes, cut before each line that starts with "From "."""
    first, piece = 1, bytearray()
    for number, line in source.raw_lines():
        if is_log and line == _LISTSERV_RULE:
            line = "From listserv\n"
        if line.startswith("From "):
            yield first, piece
            first, piece = number, bytearray()
        piece += line.encode(errors="surrogateescape")
        _check_size(source, first, number, len(piece))
    yield first, piece


def _starts_message(piece: bytearray, is_patch_series: bool) -> bool:
    """Many programs leave a body's "From " unescaped, so a header has to follow."""
    fields = _known_fields(piece[:_HEADER_BYTES].partition(b"\n")[2].decode("latin-1"))
    if _DATED.match(piece):
        return bool(fields) and (is_patch_series or not _PATCH.match(piece))
    is_bare = len(piece[:999].partition(b"\n")[0].split()) <= 2
    return len(fields) > 1 and (is_bare or "message-id" in fields)


def _check_size(source: Source, first: int, last: int, size: int) -> None:
    if size > MAX_MESSAGE_BYTES or last - first > MAX_MESSAGE_LINES:
        limit = f"{MAX_MESSAGE_BYTES:,} bytes or {MAX_MESSAGE_LINES:,} lines"
        raise too_large(source.place(first), "mail", limit)
