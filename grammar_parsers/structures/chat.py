"""A channel's log, in which many conversations are interleaved."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from grammar_parsers.structures.checks import expect, is_collection
from grammar_parsers.structures.thread import Post, checked_posts


@dataclass(frozen=True, slots=True)
class ChatLog:
    """The messages of one channel, in which many conversations are interleaved.

    Parameters
    ----------
    name : str
    messages : iterable of Post
        In the order written, each with an id of its own. A long log that was read stays on disk.
    links : dict
        The known parents of a message, all as positions from 0. A message that starts a
        conversation is its own parent. The parser goes by these, and not by `Post.parent`.
    origin : str, optional
        Where it was read, for messages.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> log = gp.ChatLog("help", [gp.Post("a", "Tea?"), gp.Post("b", "Yes.")], {0: (0,), 1: (0,)})
    >>> log.parent_of(1)
    0
    """

    name: str
    messages: Iterable[Post]
    links: Mapping[int, tuple[int, ...]] = field(default_factory=dict, hash=False)
    origin: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        expect(self.links, Mapping, "ChatLog.links", "a dict")
        # Messages that are kept on disk are not read for this.
        if type(self.messages) in (list, tuple) or not is_collection(self.messages):
            posts = checked_posts(self.messages, "ChatLog.messages")
            object.__setattr__(
                self, "messages", list(posts) if type(self.messages) is list else posts
            )

    @property
    def place(self) -> str:
        """What messages call this log."""
        return self.origin or f'log "{self.name}"'

    def parent_of(self, line: int) -> int | None:
        """Give the one known parent of a message that a tree keeps.

        Parameters
        ----------
        line : int
            The message's position.

        Returns
        -------
        int or None
            Its latest parent, or `line` if it starts a conversation, or None if that is not known.
        """
        parents = self.links.get(line)
        return max(set(parents) - {line}, default=line) if parents else None
