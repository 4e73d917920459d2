"""What a few services write in a way that no name or value would reveal."""

import html
import re
from typing import Any

from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.html_text import html_text
from grammar_parsers.formats.threads.tables.guessing import value_at
from grammar_parsers.formats.threads.tables.rows import KNOWN

Message = dict[str, Any]
_OF_TWEETS = {"edit_history_tweet_ids", "referenced_tweets", "in_reply_to_status_id_str"}
_SIGNS = {
    "origin_server_ts", "display_recipient", *_OF_TWEETS,
    "createTime", "messageType", "message_reference", "mention_everyone", "spoiler_text",
}  # fmt: skip
_QUOTED_PARENT = re.compile(r"\A> (?:\* )?<@[^\n]*\n(?:>[^\n]*\n)*\n")
_MATRIX_WRITTEN = ("m.room.message", "m.sticker", "m.room.encrypted")
# In Takeout SPACE/TOPIC/MESSAGE, and in the API spaces/SPACE/messages/TOPIC.MESSAGE.
_GOOGLE_ID = re.compile(r"((?:spaces/)?[\w-]+/(?:messages/)?)([\w-]+)([./])([\w-]+)")


def is_of_a_service(message: Message) -> bool:
    if not _SIGNS.isdisjoint(message) or message.get("type") == "m.presence":
        return True
    return ("creator" in message and "topic_id" in message) or _lemmy_parent(message) is not None


def adapted(message: Message, tally: Tally) -> Message | None:
    """None for what is no message."""
    if "origin_server_ts" in message or message.get("type") == "m.presence":
        return _matrix(message, tally)
    if "display_recipient" in message and "subject" in message:
        _zulip(message)
    elif message.keys() & _OF_TWEETS:
        _twitter(message)
    elif ("creator" in message and "topic_id" in message) or "createTime" in message:
        _google_chat(message)
    elif "messageType" in message:
        _teams(message)
    elif parent := _lemmy_parent(message):
        message[KNOWN["parent"]] = parent
    return message


def _lemmy_parent(comment: Message) -> str | None:
    """Its path lists the ids from the top down, after a 0."""
    path = comment.get("path")
    is_listed = (
        isinstance(path, str) and path[:2] == "0." and path.endswith(f".{comment.get('id')}")
    )
    return str(path).split(".")[-2] if is_listed else None


def _matrix(event: Message, tally: Tally) -> Message | None:
    relation = value_at(event, "content.m.relates_to.rel_type")
    if event.get("type") not in _MATRIX_WRITTEN or relation == "m.replace":
        kind = "edits" if relation == "m.replace" else "events that are no messages"
        tally.skipped(kind)
        return None
    body = value_at(event, "content.body")
    if not isinstance(body, str):
        body = "[encrypted]" if event["type"] == "m.room.encrypted" else "[deleted]"
    # In a thread, a client names the latest message for the sake of clients that have no threads.
    is_stand_in = value_at(event, "content.m.relates_to.is_falling_back")
    parent = None if is_stand_in else value_at(event, "content.m.relates_to.m.in_reply_to.event_id")
    if relation == "m.thread" and not parent:
        parent = value_at(event, "content.m.relates_to.event_id")
    event.pop("content", None)
    event.setdefault(KNOWN["channel"], event.pop(KNOWN["thread"], ""))
    return event | {"body": _QUOTED_PARENT.sub("", body), "in_reply_to": parent}


def _zulip(message: Message) -> None:
    """A topic is a thread. A direct message has a list of people in place of a channel."""
    place, topic = message["display_recipient"], message["subject"]
    if isinstance(place, list):
        place = ", ".join(sorted(str(value_at(one, "full_name")) for one in place))
    message.pop(KNOWN["channel"], None)
    message[KNOWN["thread"]] = f"{place} > {topic}" if topic else str(place)


def _twitter(tweet: Message) -> None:
    references = tweet.get("referenced_tweets")
    for one in references if isinstance(references, list) else ():
        if value_at(one, "type") == "replied_to":
            tweet[KNOWN["parent"]] = one.get("id")
    paths = ("note_tweet.text", "extended_tweet.full_text", "full_text", "text")
    if text := next((one for path in paths if (one := value_at(tweet, path))), None):
        tweet[KNOWN["text"]] = html.unescape(str(text))


def _google_chat(message: Message) -> None:
    """A topic's first message has the topic's id for its own."""
    if isinstance(name := value_at(message, "sender.displayName"), str):
        message[KNOWN["author"]] = name
    key = "message_id" if "message_id" in message else "name"
    if found := _GOOGLE_ID.fullmatch(str(message.get(key))):
        space, topic, mark, own = found.groups()
        message[KNOWN["id"]] = message.pop(key)
        if own != topic:
            message[KNOWN["parent"]] = f"{space}{topic}{mark}{topic}"


def _teams(message: Message) -> None:
    content = value_at(message, "body.content")
    if value_at(message, "body.contentType") == "html" and isinstance(content, str):
        message["body"]["content"] = html_text(content)
