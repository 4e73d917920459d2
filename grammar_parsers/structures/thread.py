"""Threads of posts, and what a parser says about one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from operator import attrgetter
from typing import Any, Literal

from grammar_parsers.structures.drawn import Drawn
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.tree import Tree

Link = Literal["start", "recorded", "predicted"]


@dataclass(frozen=True, slots=True)
class Post:
    """`time` is in epoch seconds, and `parent` is an earlier post's id, or None if not known.

    `link` and `confidence` are set by a parser. `extra` holds the input's other keys.
    """

    id: str
    text: str = ""
    author: str | None = None
    time: float | None = None
    parent: str | None = None
    link: Link | None = None
    confidence: float | None = None
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def linked(self, parent: str | None, link: Link, confidence: float | None) -> Post:
        """A copy with this link."""
        return Post(
            self.id, self.text, self.author, self.time, parent, link, confidence, self.extra
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """Every post goes to a worker and back, and a dataclass's own way is slow."""
        return Post, _values_of_post(self)


_values_of_post = attrgetter(*(one.name for one in fields(Post)))


@dataclass(frozen=True, slots=True)
class Thread(Drawn):
    """Posts in the order written. `origin` says where it was read, for messages.

    `unchecked` marks a parser's output whose file cannot tell if a predicted link was edited since.
    """

    posts: tuple[Post, ...]
    id: str | None = None
    title: str | None = None
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    origin: str | None = field(default=None, compare=False)
    unchecked: bool = field(default=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "posts", tuple(self.posts))
        if not self.posts:
            raise InputError(f"{self.place}: the thread has no posts. Add one, or remove it.")
        seen: set[str] = set()
        for post in self.posts:
            if post.id in seen:
                raise InputError(
                    f'{self.place}: two posts have the id "{post.id}". Give each its own id.'
                )
            if post.parent is not None and post.parent not in seen:
                raise InputError(
                    f'{self.place}: post "{post.id}" replies to "{post.parent}", which does not'
                    " come before it. Put the posts in the order written, or clear its parent."
                )
            seen.add(post.id)

    @property
    def place(self) -> str:
        return self.origin or ("a thread" if self.id is None else f'thread "{self.id}"')

    @property
    def parents(self) -> list[int]:
        """Each post's parent as a position, or -1 where it has none or it is not known."""
        position: dict[str | None, int] = {post.id: at for at, post in enumerate(self.posts)}
        return [position.get(post.parent, -1) for post in self.posts]

    @property
    def recorded_parents(self) -> list[int]:
        """As `parents`, without the links that a parser predicted."""
        pairs = zip(self.posts, self.parents, strict=True)
        return [-1 if post.link == "predicted" else parent for post, parent in pairs]

    @property
    def is_linked(self) -> bool:
        """Whether every post after the first has a parent."""
        return all(post.parent is not None for post in self.posts[1:])

    def without_links(self) -> Thread:
        if all(post.parent is None for post in self.posts):
            return self
        return replace(self, posts=tuple(replace(post, parent=None) for post in self.posts))

    def with_links(
        self, parents: Sequence[int], confidences: Sequence[float] | None = None
    ) -> Thread:
        """A copy with predicted parents where none is recorded."""
        posts = []
        for at, (post, recorded) in enumerate(zip(self.posts, self.recorded_parents, strict=True)):
            link: Link = "start" if at == 0 else "recorded" if recorded >= 0 else "predicted"
            parent, confidence = post.parent, 1.0
            if link == "predicted":
                parent = self.posts[parents[at]].id
                confidence = None if confidences is None else confidences[at]  # type: ignore[assignment]
            posts.append(post.linked(parent, link, confidence))
        return Thread(tuple(posts), self.id, self.title, self.extra, self.origin)


@dataclass(frozen=True, slots=True)
class ThreadParse(Drawn):
    """A thread with every link filled in, and its conversation tree.

    `exact` says that the tree is proved the model's best. A `fallback` tree stands in where the
    search found none. `topic_words` describes the tree's labels, and `branch_words` the branch that
    starts at a position. `runners_up` are the next best parses, where more than one was asked for.
    """

    thread: Thread
    tree: Tree
    logprob: float | None = None
    exact: bool = False
    fallback: bool = False
    topic_words: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    branch_words: Mapping[int, tuple[str, ...]] | None = field(default=None, hash=False)
    runners_up: tuple[ThreadParse, ...] | None = None

    @property
    def parents(self) -> list[int]:
        return self.thread.parents
