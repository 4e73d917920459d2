"""Finds the messages in a JSON value, and says what holds each: a conversation, or another message.

What it learns from the nesting goes in the keys of `rows.KNOWN`, beside the message's own.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import count
from typing import Any

from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.tables.columns import endings, fields_named, name_key
from grammar_parsers.formats.threads.tables.guessing import can_be, leaves, text_in, value_at
from grammar_parsers.formats.threads.tables.name_parts import is_of_another, parts_of, rank
from grammar_parsers.formats.threads.tables.rows import KNOWN

Message = dict[str, Any]
# Objects that hold a message's own fields, best first.
_WRAPPERS = (
    "topLevelComment", "snippet", "comment", "message", "tweet", "post", "record", "status",
    "object", "node", "event", "legacy", "_source", "attributes", "fields", "payload", "data",
)  # fmt: skip
_REPLIES = {"children", "replies", "comments", "answers", "responses", "notes", "subcomments"}
_CHATS = {"messages", "messagelist", "chunk", "events", "msgs"}
_LISTS = {*_CHATS, *_REPLIES, "conversation", "conversations", "chatmessages", "turns", "dialog",
          "dialogue", "utterances", "posts", "contents"}  # fmt: skip
# These hold people, or copies of messages from elsewhere.
_ASIDE = {"includes", "users", "participants", "members", "attachments", "state", "entities"}
_PEOPLE = ("users", "includes.users", "participants", "members")
_PERSON_IDS = ("author_id", "user_id", "sender_id", "userId", "authorId", "senderId", "user")
_NAMES = ("username", "screen_name", "login", "name", "display_name", "displayName", "full_name")
_TITLES = ("title", "room_name", "threadName", "name", "displayName", "channel.name", "channel",
           "subject", "topic")  # fmt: skip
_IDS = ("id", "uuid", "conversation_id", "thread_id", "chat_id", "dialogue_id", "thread_path")
_OWN_IDS = ("comment_id", "answer_id", "uri", "question_id")
_MAX_DEPTH = 8


@dataclass(frozen=True, slots=True)
class _Holder:
    """What the objects around a list say of its messages."""

    key: str = ""
    id: str | None = None
    title: str | None = None
    people: Mapping[str, str] = field(default_factory=dict)


@lru_cache(maxsize=4096)
def _fields_of(path: str) -> tuple[str, ...]:
    named = fields_named([path])
    # Under an object of any other name, a text or a time may be anything's.
    worst = {"text": 1, "author": 1, "time": 1 if path.endswith("$date") else 0}
    return tuple(f for f in worst if f in named or (rank(f, path) or (9,))[0] <= worst[f])


@lru_cache(maxsize=4096)
def _is_aside(key: str) -> bool:
    return key in _ASIDE or is_of_another(key)


@lru_cache(maxsize=4096)
def _holds_replies(key: str) -> bool:
    return not _REPLIES.isdisjoint(parts_of(key)[-1:]) and not _is_aside(key)


@lru_cache(maxsize=4096)
def _may_hold_posts(key: str) -> bool:
    return key == "parent" or name_key(key) in _LISTS or _holds_replies(key)


@lru_cache(maxsize=64)
def _text_keys(keys: tuple[str, ...]) -> list[str]:
    """Empty unless the keys also name an author or a time."""
    is_post = fields_named(keys) & {"author", "time"}
    return [key for key in keys if is_post and fields_named([key]) == {"text"}]


def _is_plain_post(record: Message) -> bool:
    """A quick test, for the many records of a dump."""
    return any(type(record[key]) is str for key in _text_keys(tuple(record)))


def _names_a_person(leaf: tuple[str, Any]) -> bool:
    return "author" in _fields_of(leaf[0]) and name_key(leaf[0]) not in ("name", "displayname")


def _is_own_text(item: tuple[str, Any]) -> bool:
    return isinstance(item[1], str) and item[0][:1].isalpha() and fields_named(item[:1]) == {"text"}


def _word(record: Any, paths: tuple[str, ...]) -> str | None:
    values = (value_at(record, path) for path in paths)
    return next((str(one) for one in values if type(one) in (str, int) and one != ""), None)


def _has_id(record: Message) -> bool:
    return any(rank("id", key) for key in record)


def _transposed(record: Message) -> list[Message]:
    """The rows of a table that is stored by its columns, as pandas and R can write one."""
    names, rows = record.get("columns"), record.get("data")
    if isinstance(names, list) and isinstance(rows, list) and all(type(r) is list for r in rows):
        return [dict(zip(map(str, names), row, strict=False)) for row in rows]
    first, *others = record.values()
    if isinstance(first, dict) and all(map(str.isdecimal, first)):
        if not all(isinstance(one, dict) and one.keys() == first.keys() for one in others):
            return []
        return [{name: record[name][key] for name in record} for key in first]
    columns = list(record.values())
    if not all(isinstance(one, list) and len(one) == len(first) for one in columns):
        return []
    is_flat = not any(isinstance(cell, dict | list) for column in columns for cell in column)
    cells = zip(*columns, strict=True) if is_flat else ()
    return [dict(zip(record, row, strict=True)) for row in cells]


class Finder:
    """`columns` are those that the user has named."""

    def __init__(self, columns: Mapping[str, str], tally: Tally) -> None:
        self._columns, self._tally = columns, tally
        self._posts, self._conversations = count(), count(1)
        # Whether any record was more than one plain post.
        self.is_export = False
        # Whether anything but its place at the top of the file spoke for a message.
        self.is_sure = False

    def fields(self, record: Message) -> set[str]:
        """Which of a text, an author and a time it has."""
        found = {
            name
            for path, value in leaves(record)
            for name in _fields_of(path)
            if (
                text_in(value) is not None and value != []
                if name == "text"
                else can_be(name, value)
            )
        }
        # All manner of things have a name and a value, or a name and a comment.
        if found == {"text", "author"} and not any(map(_names_a_person, leaves(record))):
            found = {"text"}
        for name, path in self._columns.items():
            if any(value_at(record, end) is not None for end in endings(path)):
                found.add(name)
        return found

    def messages(self, record: Message) -> Iterator[Message]:
        """A record that holds no list of messages is taken to be one."""
        inner = [key for key, value in record.items() if type(value) in (dict, list)]
        if not inner or (not any(map(_may_hold_posts, inner)) and _is_plain_post(record)):
            self.is_sure = True
            return iter([record])
        if rows := _transposed(record):
            self.is_sure = True
            return iter(rows)
        return self._within(record, _Holder(), 0, is_listed=True)

    def _within(
        self, record: Message, holder: _Holder, depth: int, is_listed: bool
    ) -> Iterator[Message]:
        post = self._unwrapped(record)
        fields = self.fields(post)
        is_post = "text" in fields and len(fields) > 1
        keys = [
            key
            for key, value in record.items()
            if isinstance(value, dict | list)
            and (not is_post or name_key(key) in _LISTS)
            and self._holds_messages(key, value, depth)
        ]
        own = [key for key in keys if not _holds_replies(key)]
        if not keys or (not own and (is_post or ("text" in fields and "id" in record))):
            if not depth and len(fields) < 2 and self._is_empty_page(record, fields):
                self._tally.skipped("records with no messages")
            elif is_listed or is_post:
                self.is_export |= post is not record or depth > 0
                self.is_sure |= is_post or depth > 0 or any(map(_is_own_text, post.items()))
                yield from self._with_replies(post, holder)
            return
        self.is_export = True
        holder = self._holder(record, holder)
        if isinstance(included := value_at(record, "includes.tweets"), list):
            self._tally.skipped("posts that are only referred to", len(included))
        lists = {key: items for key in keys if (items := self._items(record[key])) is not None}
        inners = {key: self._listing(holder, key, lists[key], len(lists)) for key in lists}
        for key in keys:
            # A message that stands beside a list belongs with it.
            inner = inners.get(key) or next(iter(inners.values()), holder)
            if (items := lists.get(key)) is None:
                yield from self._within(record[key], inner, depth + 1, is_listed=False)
                continue
            for item in items:
                if isinstance(item, dict):
                    yield from self._within(item, inner, depth + 1, is_listed=True)
                else:
                    self._tally.skipped("items that are no messages")

    def _is_empty_page(self, record: Message, fields: set[str]) -> bool:
        empty = (key for key in record if record[key] == [] and not _holds_replies(key))
        return any(name_key(key) in _LISTS for key in empty) or (self.is_export and not fields)

    def _items(self, value: Any) -> list[Any] | None:
        """Of a list, of a list of lists, or of an object that has its items by their ids."""
        if isinstance(value, list):
            return [one for item in value for one in (item if isinstance(item, list) else [item])]
        is_map = all(isinstance(one, dict) for one in value.values()) and any(
            _word(one, ("id",)) == key or key[:1] in "!-" or any(map(str.isdigit, key))
            for key, one in value.items()
        )
        return (
            [one if _has_id(one) else {"id": k} | one for k, one in value.items()]
            if is_map
            else None
        )

    def _holds_messages(self, key: str, value: Any, depth: int) -> bool:
        if not isinstance(value, dict | list) or depth > _MAX_DEPTH or _is_aside(key):
            return False
        items = self._items(value)
        for item in [value] if items is None else items:
            if not isinstance(item, dict):
                continue
            fields = self.fields(self._unwrapped(item))
            is_named = items is not None and name_key(key) in _LISTS
            if ("text" in fields and len(fields) > 1) or (
                is_named and ("text" in fields or len(fields) > 1)
            ):
                return True
            if any(self._holds_messages(*pair, depth + 1) for pair in item.items()):
                return True
        return False

    def _unwrapped(self, record: Message, depth: int = 0) -> Message:
        """With the fields of the object that holds its text, in place of that object."""
        wrappers = [key for key in _WRAPPERS if isinstance(record.get(key), dict)]
        if not wrappers or depth > _MAX_DEPTH:
            return record
        if any(map(_is_own_text, record.items())):
            return record
        for key in wrappers:
            if "text" in self.fields(inner := self._unwrapped(record[key], depth + 1)):
                return {k: value for k, value in record.items() if k != key} | inner
        return record

    def _holder(self, record: Message, outer: _Holder) -> _Holder:
        lists = (found for path in _PEOPLE if isinstance(found := value_at(record, path), list))
        people = {
            id_: name
            for found in lists
            for one in found
            if (id_ := _word(one, ("id", "user_id"))) and (name := _word(one, _NAMES))
        }
        id_, title = _word(record, _IDS), _word(record, _TITLES)
        if id_ is None and title is None:
            id_, title = outer.id, outer.title
        return _Holder(outer.key, id_, title, people or outer.people)

    def _listing(self, holder: _Holder, key: str, items: list[Any], lists: int) -> _Holder:
        """A list with no name is one page of many, if its messages have times to go by."""
        posts = [self._unwrapped(one) for one in items[:20] if isinstance(one, dict)]
        is_turns = any("role" in post or "author.role" in dict(leaves(post)) for post in posts)
        is_turns = is_turns or not any("time" in self.fields(post) for post in posts)
        id_ = holder.id or holder.title
        if is_turns and not holder.id:
            id_ = str(next(self._conversations))
        elif is_turns and lists > 1:
            id_ = f"{id_}/{key}"
        return replace(holder, key="" if is_turns else name_key(key), id=id_)

    def _with_replies(self, top: Message, holder: _Holder) -> Iterator[Message]:
        """The post, and then the replies that it holds, each with the id of its holder."""
        waiting: list[tuple[Message, Any]] = [(top, None)]
        ids: set[Any] = set()
        is_article = self.is_export and "title" in top and any(map(_holds_replies, top))
        while waiting:
            post, parent = waiting.pop()
            replies = [reply for key in list(post) for reply in self._taken_replies(post, key)]
            if replies or parent is not None or (holder.key and "question_id" in post):
                id_ = self._id_of(post)
                # Posts and their comments are often numbered apart.
                post[KNOWN["id"]] = id_ = f"{id_}#{len(ids)}" if id_ in ids else id_
                ids.add(id_)
                waiting += [(self._unwrapped(reply), id_) for reply in reversed(replies)]
            above = post.get("parent")
            if isinstance(above, dict) and (earlier := self._unwrapped(above)) is not above:
                waiting.insert(0, (earlier, None))
                del post["parent"]
            if parent is not None:
                post[KNOWN["parent"]] = parent
            if name := holder.people.get(_word(post, _PERSON_IDS) or "") if holder.people else None:
                post[KNOWN["author"]] = name
            if is_article and post is top:
                post[KNOWN["thread"]] = str(post.get(KNOWN["id"]) or self._id_of(post))
            elif holder.key in _CHATS:
                post[KNOWN["channel"]] = holder.title or holder.id or ""
            elif holder.id:
                post[KNOWN["thread"]], post[KNOWN["title"]] = holder.id, holder.title
            yield post

    def _taken_replies(self, post: Message, key: str) -> list[Message]:
        value = post[key]
        if not isinstance(value, dict | list) or not _holds_replies(key):
            return []
        if isinstance(value, dict):
            value = next((one for one in value.values() if isinstance(one, list) and one), None)
        if not isinstance(value, list) or not all(isinstance(one, dict) for one in value):
            return []
        # Some services list only who replied, and when.
        posts = map(self._unwrapped, value)
        if value and not any("comment_id" in one or "text" in self.fields(one) for one in posts):
            return []
        del post[key]
        return value

    def _id_of(self, post: Message) -> Any:
        named = list(endings(self._columns.get("id", "")))
        usual = [key for key in post if fields_named([key]) == {"id"}]
        others = [key for key in post if rank("id", key)]
        paths = (*named, "id_str", "id", *_OWN_IDS, *usual, *others)
        values = (value_at(post, path) for path in paths)
        found = next((one for one in values if type(one) in (str, int, float)), None)
        return f"post-{next(self._posts)}" if found is None else found
