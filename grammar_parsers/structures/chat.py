"""A channel's log, in which many conversations are interleaved."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from grammar_parsers.structures.thread import Post


@dataclass(frozen=True, slots=True)
class ChatLog:
    """The messages in the order written, each with an id of its own. A long log that was read keeps
    them on disk.

    `links` gives the known parents of a message. Both are positions in `messages`, from 0, and one
    that starts a conversation is its own parent. The parser goes by `links`; the readers of exports
    also give each recorded link by id, as `Post.parent`.
    """

    name: str
    messages: Iterable[Post]
    links: Mapping[int, tuple[int, ...]] = field(default_factory=dict, hash=False)
    origin: str | None = field(default=None, compare=False)

    @property
    def place(self) -> str:
        return self.origin or f'log "{self.name}"'

    def parent_of(self, line: int) -> int | None:
        """The one known parent that a tree keeps: the latest, or the line itself if it has no
        other."""
        parents = self.links.get(line)
        return max(set(parents) - {line}, default=line) if parents else None
