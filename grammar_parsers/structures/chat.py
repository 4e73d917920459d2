"""A channel's log, in which many conversations are interleaved."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from grammar_parsers.structures.thread import Post


@dataclass(frozen=True, slots=True)
class ChatLog:
    """Each message's id is its line number, from 0. A log that was read goes back to its file for
    the messages each time, so it takes no memory.

    `links` gives a message's known parents, as line numbers. One that starts a conversation is its
    own parent.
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
