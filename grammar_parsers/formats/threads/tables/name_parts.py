"""What the parts of a column's name say of it: "comment_author_name" and "from.user.displayName"
both hold an author."""

import re
from functools import lru_cache


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_PART = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+")
_POST = _set("comment message msg post tweet status event reply answer note review toot item"
             " utterance entry activity turn chat")  # fmt: skip
# The better words come first.
_PERSON = ("author", "sender", "speaker", "from", "creator", "commenter", "poster", "writer",
           "reviewer", "user", "username", "owner", "account", "actor", "attributed", "by", "nick",
           "nickname", "u", "person", "member", "participant", "role", "who")  # fmt: skip
_HANDLE = ("acct", "username", "login", "handle", "nick", "nickname", "name", "displayname",
           "fullname", "role", "email", "address", "id", "did", "uuid", "to")  # fmt: skip
_TIME = ("timestamp", "created", "create", "creation", "createdat", "posted", "published",
         "publish", "sent", "datetime", "time", "date", "ts", "utc", "epoch", "when", "written",
         "submitted", "received", "inserted", "arrival", "originalarrivaltime")  # fmt: skip
_TEXT = ("text", "body", "content", "message", "msg", "comment", "plaintext", "utterance", "tweet",
         "review", "reply", "post", "note", "parts", "html", "markdown", "com",
         "value")  # fmt: skip
_TEXT_FORMS = _set("plain raw full original display rendered clean cleaned str string md")
_ID = ("id", "uuid", "guid", "uri", "mid", "pk", "key", "ts", "no", "number")
_LINK = ("parent", "reply", "replied", "replying", "replies", "inreplyto", "response", "reference",
         "referenced", "tmid", "quoted", "quote", "root")  # fmt: skip
_THREAD = ("thread", "conversation", "conv", "discussion", "dialogue", "dialog", "topic")
_PLACES = _set("channel guild room chat group team space server forum peer project")
# These speak of another post, another person or a later event.
_OF_ANOTHER = _set(
    "parent replied reference referenced relates quoted quote retweet retweeted reblog forward"
    " forwarded fwd mention mentions mentioned recipient receiver target edit edited editor update"
    " updated modified deleted closed resolved pinned last latest expires expiry joined birth"
    " scraped crawled retrieved fetched collected export exported indexed prev previous root"
    " embed embeds card reactions unsigned application"
)


@lru_cache(maxsize=4096)
def parts_of(name: str) -> tuple[str, ...]:
    return tuple(part.lower() for part in _PART.findall(name[:200]))


def is_of_another(name: str) -> bool:
    parts = parts_of(name)
    return not _OF_ANOTHER.isdisjoint(parts) or {"reply", "to"} <= set(parts)


def _first(parts: tuple[str, ...], words: tuple[str, ...]) -> int | None:
    return next((at for at, word in enumerate(words) if word in parts), None)


@lru_cache(maxsize=16384)
def rank(field: str, name: str) -> tuple[int, ...] | None:
    """How well the name suits the field, where less is better. None if it does not."""
    parts = parts_of(name)
    if parts[-1:] in (("str",), ("oid",)):
        parts = parts[:-1]
    if (
        not parts_of(name.rpartition(".")[2])
        or not parts
        or (field != "parent" and is_of_another(name))
    ):
        return None
    last, person, depth = parts[-1], _first(parts, _PERSON), name.count(".")
    if field == "author":
        if person is None or (last not in _HANDLE and last not in _PERSON):
            return None
        is_piece = not {"first", "given", "family", "short", "type", "device"}.isdisjoint(parts)
        is_place = not _PLACES.isdisjoint(parts_of(name.rpartition(".")[0]))
        how = _HANDLE.index(last if last in _HANDLE else "name") - ("screen" in parts)
        return None if is_place else (is_piece, last in _HANDLE[-4:], person, how, depth)
    if field == "time":
        word = _first(parts, _TIME)
        holder = parts_of(name.rpartition(".")[0]) or parts[:1]
        is_of_other = _first(holder, (*_PERSON, *_PLACES, *_THREAD)) is not None
        return None if word is None or is_of_other else (depth, word)
    if person is not None:
        return None
    if field == "text":
        kept = [part for part in parts if part not in _TEXT_FORMS]
        if not kept or kept[-1] not in _TEXT or (kept[-1] == "value" and depth + len(kept) > 1):
            return None
        if depth and _first(parts_of(name.partition(".")[0]), _TEXT) is None:
            return (9, depth, _TEXT.index(kept[-1]))
        return ("html" in parts or "formatted" in parts, depth, _TEXT.index(kept[-1]), len(kept))
    is_id = last in _ID
    if field == "id":
        is_own = is_id and not depth and _POST.issuperset(parts[:-1]) and "chat" not in parts
        is_own = is_own and parts != ("key",)
        return (_ID.index(last), len(parts)) if is_own else None
    link = _first(parts, _LINK)
    if field == "thread":
        word = _first(parts, _THREAD)
        return (depth, word) if is_id and word is not None and link is None else None
    if field != "parent" or link is None or not _PLACES.isdisjoint(parts[-2:]):
        return None
    names_a_link = last in ("to", "parent", "tmid", "inreplyto")
    # A reply_id is a reply's own.
    is_own = parts[0] in ("reply", "response") and len(parts) == 2 and not depth and is_id
    if not (is_id or names_a_link) or is_own or {"last", "latest", "status"} <= set(parts):
        return None
    return ("root" in parts, link, _ID.index(last) if is_id else 0, depth)
