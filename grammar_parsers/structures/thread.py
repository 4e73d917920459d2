"""Threads of posts, and what a parser says about one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from operator import attrgetter
from typing import Any, Literal

from grammar_parsers.structures.checks import as_speaker, expect, plain_number, tuple_of
from grammar_parsers.structures.drawn import Drawn
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.tree import Tree

Link = Literal["start", "recorded", "predicted"]
Alternatives = tuple[tuple[str | None, float], ...]


@dataclass(frozen=True, slots=True)
class Post:
    """One post of a thread, or one message of a chat log.

    Parameters
    ----------
    id : str or int
        An integer stays an integer in the results.
    text : str
    author : str, optional
    time : float, optional
        Seconds since 1970, in UTC.
    parent : str or int, optional
        The id of the earlier post that this one answers. None means that it is not known.
    link : {"start", "recorded", "predicted"}, optional
        Where `parent` came from. A parser sets it.
    confidence : float, optional
        The probability that the link is right. A parser sets it.
    extra : dict
        The input's other keys.
    alternatives : tuple of (id, float)
        Beside a predicted link, the other likely parents with their probabilities, likeliest
        first. None stands for starting a conversation. A parser sets it, and no file holds it.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.Post(2, "Is it muted?", author="Bo", parent=1).parent
    1
    """

    id: str
    text: str = ""
    author: str | None = None
    time: float | None = None
    parent: str | None = None
    link: Link | None = None
    confidence: float | None = None
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    alternatives: Alternatives = field(default=(), compare=False, repr=False)

    def linked(
        self,
        parent: str | None,
        link: Link,
        confidence: float | None,
        alternatives: Alternatives = (),
    ) -> Post:
        """Give a copy of this post with another link.

        Parameters
        ----------
        parent, link, confidence, alternatives
            As for `Post`.
        """
        return Post(
            self.id, self.text, self.author, self.time, parent, link, confidence, self.extra,
            alternatives,
        )  # fmt: skip

    def __reduce__(self) -> tuple[Any, ...]:
        """Every post goes to a worker and back, and a dataclass's own way is slow."""
        return Post, _values_of_post(self)


_values_of_post = attrgetter(*(one.name for one in fields(Post)))


def checked_posts(values: Any, name: str) -> tuple[Post, ...]:
    """A post does not check itself, since each is copied several times on its way."""
    posts = tuple_of(values, Post, name, "gp.Post(id, text)")
    for post in posts:
        if not (
            type(post.id) is type(post.text) is str
            and (post.author is None or type(post.author) is str)
            and (post.time is None or type(post.time) is float or type(post.time) is int)
        ):
            return tuple(map(_plain_post, posts))
    return posts


def _plain_post(post: Post) -> Post:
    """With Python's numbers in place of NumPy's, and a numbered author as a name."""
    expect(post.text, str, f'the text of post "{post.id}"', "a str")
    expect(post.time, Real | None, f'the time of post "{post.id}"', "seconds since 1970, or None")
    author = as_speaker(post.author, f'the author of post "{post.id}"')
    id_, time, parent = map(plain_number, (post.id, post.time, post.parent))
    return replace(post, id=id_, author=author, time=time, parent=parent)


@dataclass(frozen=True, slots=True)
class Thread(Drawn):
    """The posts of one discussion.

    Parameters
    ----------
    posts : list of Post
        In the order written, each with an id of its own.
    id : str or int, optional
    title : str, optional
    extra : dict
        The input's other keys.
    origin : str, optional
        Where it was read, for messages.
    unchecked : bool
        Marks a parser's output whose file cannot tell if a predicted link was edited since.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.Thread([gp.Post("a", "No sound."), gp.Post("b", "Is it muted?", parent="a")]).parents
    [-1, 0]
    """

    posts: tuple[Post, ...]
    id: str | None = None
    title: str | None = None
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    origin: str | None = field(default=None, compare=False)
    unchecked: bool = field(default=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "posts", checked_posts(self.posts, "Thread.posts"))
        object.__setattr__(self, "id", plain_number(self.id))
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
        """What messages call this thread."""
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
        """A copy in which no post has a parent."""
        if all(post.parent is None for post in self.posts):
            return self
        return replace(self, posts=tuple(replace(post, parent=None) for post in self.posts))

    def with_links(
        self,
        parents: Sequence[int],
        confidences: Sequence[float] | None = None,
        alternatives: Mapping[int, Alternatives] | None = None,
    ) -> Thread:
        """Give a copy of this thread with predicted parents where none is recorded.

        Parameters
        ----------
        parents : list of int
            The position of each post's parent.
        confidences : list of float, optional
            The probability of each of those links.
        alternatives : dict, optional
            As for `Post`, by position.
        """
        posts = []
        for at, (post, recorded) in enumerate(zip(self.posts, self.recorded_parents, strict=True)):
            link: Link = "start" if at == 0 else "recorded" if recorded >= 0 else "predicted"
            parent, confidence = post.parent, 1.0
            if link == "predicted":
                parent = self.posts[parents[at]].id
                confidence = None if confidences is None else confidences[at]  # type: ignore[assignment]
            others = alternatives.get(at, ()) if alternatives and link == "predicted" else ()
            posts.append(post.linked(parent, link, confidence, others))
        return Thread(tuple(posts), self.id, self.title, self.extra, self.origin)


@dataclass(frozen=True, slots=True)
class ThreadParse(Drawn):
    """What a parser says about a thread.

    Parameters
    ----------
    thread : Thread
        With every link filled in.
    tree : Tree
        The conversation tree, whose leaves are the posts' positions.
    logprob : float, optional
    exact : bool
        Whether the tree is proved the model's best.
    fallback : bool
        Whether the tree stands in where the search found none.
    topic_words : dict
        Words that describe each label of the tree.
    branch_words : dict, optional
        Words that describe the branch that starts at a position.
    runners_up : tuple of ThreadParse, optional
        The next best parses, where `nbest` asked for them.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> result = gp.packaged().parse(gp.Thread([gp.Post(7, "Tea?"), gp.Post(8, "Yes.")]))
    >>> [(post.id, post.parent, post.link) for post in result.thread.posts]
    [(7, None, 'start'), (8, 7, 'predicted')]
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
        """Each post's parent as a position, with -1 for the first post."""
        return self.thread.parents
