"""Conversations whose posts may answer each other: those of one chat log, or one thread."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from grammar_parsers.converters.chat import by_log, log_name
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.thread import Post, Thread, ThreadParse


@dataclass(frozen=True, slots=True)
class Channel:
    """`posts` are in the order written, by id. `thread_of` gives each one's conversation."""

    name: str | None
    is_chat: bool
    posts: dict[str, Post]
    thread_of: dict[str, Thread]

    def parent(self, post: Post) -> Post | None:
        """A link that a person edited may lead into another conversation."""
        id_ = post.parent if post.parent is not None else post.extra.get("missing_parent")
        return self.posts.get(id_) if isinstance(id_, str | int) else None  # type: ignore[arg-type]

    def likely_parents(self, post: Post) -> Iterator[tuple[Post, float]]:
        if parent := self.parent(post):
            is_guess = post.link == "predicted" and post.confidence is not None
            yield parent, float(post.confidence or 0) if is_guess else 1.0
        for id_, probability in post.alternatives:
            if id_ in self.posts:
                yield self.posts[id_], probability


def channels_of(results: Iterable[Thread | ThreadParse]) -> Iterator[Channel]:
    for threads in by_log(map(record_of, results)):
        is_chat = bool(log_name(threads[0]))
        posts = [post for thread in threads for post in thread.posts]
        yield Channel(
            channel_name(threads[0]),
            is_chat,
            {post.id: post for post in (in_order_written(posts) if is_chat else posts)},
            {post.id: thread for thread in threads for post in thread.posts},
        )


def channel_name(thread: Thread) -> str | None:
    names = (thread.extra.get(key) for key in ("log", "channel", "subreddit", "list"))
    return next((name for name in names if isinstance(name, str)), None)


def in_order_written(posts: list[Post]) -> list[Post]:
    """A log's messages, from its conversations. Numbered ids tell where times do not."""
    if all(str(post.id).isdecimal() for post in posts):
        posts = sorted(posts, key=lambda post: (len(str(post.id)), str(post.id)))
    if not any(post.time is not None for post in posts):
        return posts
    latest, times = float("-inf"), {}
    for post in posts:
        times[post.id] = latest = latest if post.time is None else post.time
    return sorted(posts, key=lambda post: times[post.id])


def is_notice(post: Post) -> bool:
    return "system" in post.extra


def are_others(one: Post, other: Post) -> bool:
    """Posts with no author are taken to be by different people."""
    return one.author is None or one.author != other.author


def seconds_between(first: Post, later: Post) -> float | None:
    return None if first.time is None or later.time is None else max(later.time - first.time, 0.0)
