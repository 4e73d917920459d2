"""Who wrote a mail, by its From field or by what a list has kept of that."""

import re
from collections.abc import Iterator, Mapping

from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.mail.text import header_text

ADDRESS = re.compile(r"""[^\s<>(),;:"@]{1,99}@[^\s<>(),;:"@]+""")
# Where a list puts the From that it replaces. The last two may also name other people.
ORIGINAL_FIELDS = ("x-original-from", "x-original-sender", "x-mailfrom")
SHARED_FIELDS = ("reply-to", "cc")
_TOKEN = re.compile(r'\\.|["(),<>]')
_NAME_FIRST = re.compile(r"(.*)<([^<>]*)>[^<>]*")
_NAME_LAST = re.compile(r"([^(]*)\((.*)\)")
# Mailman and Google Groups; Sympa; Yahoo Groups.
_VIA = re.compile(r" via | ?\((?:\S+@\S+ )?via | (?=\S+@\S+ \[\S+\]$)", re.IGNORECASE)
# Groups.io and the IETF write ada@host as ada=host@groups.io and ada=40host@dmarc.ietf.org.
_FOLDED = re.compile(r"([^=]+)=(?:40)?([^=@]+\.[^=@]+)@(.+)")
_MAX_NAME, _MAX_LIST = 500, 5_000


def author_of(fields: Mapping[str, str], tally: Tally) -> tuple[str | None, str]:
    """As "Ada King <ada@host>", and the address alone. Lists rewrite From to pass DMARC."""
    name, address = next(_mailboxes(fields.get("from", ""), tally))
    via = _VIA.search(name)
    folded = _FOLDED.fullmatch(address)
    if folded and (via or folded[3].startswith("dmarc.")):
        name, address = _bare(name[: via.start()] if via else name), f"{folded[1]}@{folded[2]}"
    elif via:
        inside = ADDRESS.search(name, via.start())
        name = _bare(name[: via.start()])
        address = inside[0].lower() if inside else _original(name, address, fields, tally)
    elif address and address in ADDRESS.findall(fields.get("list-post", "").lower()):
        # The list's own name may follow the author's, after "via" in any language.
        name, address = _named_original(fields, tally) or (name, address)
    if not address:
        return name or None, ""
    return f"{name} <{address}>" if name and name.lower() != address else address, address


def _named_original(fields: Mapping[str, str], tally: Tally) -> tuple[str, str] | None:
    found = (next(_mailboxes(fields[one], tally)) for one in ORIGINAL_FIELDS if one in fields)
    return next((mailbox for mailbox in found if mailbox[1]), None)


def _original(name: str, relay: str, fields: Mapping[str, str], tally: Tally) -> str:
    for field in (*ORIGINAL_FIELDS, *SHARED_FIELDS):
        for other, address in _mailboxes(fields.get(field, ""), tally):
            is_author = field in ORIGINAL_FIELDS or name.casefold() in (other.casefold(), address)
            if name and address and address != relay and is_author:
                return address
    return ""


def _mailboxes(value: str, tally: Tally) -> Iterator[tuple[str, str]]:
    """Each name with its address. There is at least one, and either part may be empty."""
    for mailbox in (one[:_MAX_NAME] for one in _split(value[:_MAX_LIST])):
        if found := _NAME_FIRST.fullmatch(mailbox):
            name, address = found.groups()
        elif found := _NAME_LAST.fullmatch(mailbox):
            address, name = found.groups()
        else:
            name, address = "", mailbox
        # Pipermail writes "ada at host".
        address = re.sub(r"^(\S+) (?:at|en) (\S+)$", r"\1@\2", address.strip())
        if not ADDRESS.fullmatch(address):
            name, address = name or address, ""
        yield _bare(header_text(name, tally)), address.lower().removesuffix(".invalid")


def _split(value: str) -> list[str]:
    """The mailboxes of a list, without the comments that follow <address> (RFC 5322, 3.4).

    A comma that follows no address is part of a name: many programs leave it unquoted.
    """
    mailboxes: list[str] = []
    start = end = depth = 0
    is_quoted = False
    for token in _TOKEN.finditer(value):
        mark = token[0]
        if is_quoted or (mark == '"' and not depth):
            is_quoted = is_quoted != (mark == '"')
        elif mark in "()":
            depth = max(depth + (1 if mark == "(" else -1), 0)
        elif mark == ">" and not depth:
            end = token.end()
        elif mark == "," and not depth and (end or "@" in value[start : token.start()]):
            mailboxes.append(value[start : end or token.start()].strip())
            start, end = token.end(), 0
    return [*mailboxes, value[start : end or None].strip()]


def _bare(name: str) -> str:
    return name.replace("\\", "").strip("\"' ")
