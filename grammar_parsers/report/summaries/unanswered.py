"""Finds the questions and requests to which nobody else replied."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from grammar_parsers.report.summaries.channels import (
    Channel,
    are_others,
    is_notice,
    seconds_between,
)
from grammar_parsers.structures.thread import Post
from grammar_parsers.text.questions import asks

# In a chat, one person's messages that are as close as this, with none between, are one turn.
_PAUSE = 120


@dataclass(frozen=True, slots=True)
class Question:
    """`post` is the first of its turn that asks. `probability` is that it is no answer itself,
    and has no reply."""

    post: Post
    turn: list[Post]
    is_answered: bool
    probability: float


def questions(channel: Channel) -> Iterator[Question]:
    """All of them, answered or not. A reply to any message of the turn answers it."""
    first_of = _turns(channel)
    turns: dict[str, list[Post]] = defaultdict(list)
    for id_, first in first_of.items():
        turns[first].append(channel.posts[id_])
    asking = {
        first: post
        for first, turn in turns.items()
        if (post := next((one for one in turn if _asks(channel, one)), None))
    }
    answered, unanswered = set(), dict.fromkeys(asking, 1.0)
    for post in map(channel.posts.__getitem__, first_of):
        replies: dict[str, float] = defaultdict(float)
        for parent, probability in channel.likely_parents(post):
            if are_others(post, parent) and first_of.get(parent.id) in asking:
                replies[first_of[parent.id]] += probability
                answered |= {first_of[parent.id]} if parent is channel.parent(post) else set()
        for first, probability in replies.items():
            unanswered[first] *= max(1 - probability, 0)

    def is_answer(first: Post, parent: Post | None) -> bool:
        """A question to the one who asked for help is help: "Have you tried a restart?"."""
        if parent is None or not are_others(first, parent):
            return False
        opening = channel.thread_of[parent.id].posts[0]
        is_to_opener = not are_others(parent, opening) and first_of.get(opening.id) in asking
        return is_to_opener or (first_of.get(parent.id) in asking and are_others(first, opening))

    for first, post in asking.items():
        opener = channel.posts[first]
        if not is_answer(opener, channel.parent(opener)):
            as_answer = sum(p for up, p in channel.likely_parents(opener) if is_answer(opener, up))
            probability = unanswered[first] * max(1 - as_answer, 0)
            yield Question(post, turns[first], first in answered, probability)


def _asks(channel: Channel, post: Post) -> bool:
    thread = channel.thread_of[post.id]
    return asks(post.text) or (post is thread.posts[0] and asks(thread.title or ""))


def _turns(channel: Channel) -> dict[str, str]:
    """For each message, the first of its turn: a post with what its author added to it."""
    first_of: dict[str, str] = {}
    before = None
    for post in channel.posts.values():
        if is_notice(post):
            continue
        parent = channel.parent(post)
        is_close = channel.is_chat and before and (seconds_between(before, post) or 0) <= _PAUSE
        if parent is None and is_close:
            parent = before
        is_added = parent and parent.id in first_of and not are_others(post, parent)
        first_of[post.id] = first_of[parent.id] if parent and is_added else post.id
        before = post
    return first_of
