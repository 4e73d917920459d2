"""Cuts a chat log into overlapping windows, which the anchored grammar takes for threads.

A window opens with a stand-in post, and the messages that "answer" it start conversations.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from grammar_parsers.features.pairs import CHAT_REACH
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.thread import Post
from grammar_parsers.threads.anchored_grammar import Passage
from grammar_parsers.threads.anchored_training import Lesson

DECIDED = 500
LOOKAHEAD = 30
_STAND_IN = Post("")


@dataclass(frozen=True, slots=True)
class Window:
    """`messages` start at the line `offset`. The lines from `first` to `stop` are to be decided."""

    messages: list[Post]
    offset: int
    first: int
    stop: int

    def position(self, line: int, parent: int | None) -> int:
        """A parent as a position in the passage. One from before the window looks like a start."""
        if parent is None:
            return -1
        return 0 if parent == line else max(parent - self.offset + 1, 0)

    def line(self, position: int) -> int:
        return self.offset + position - 1

    def known_parents(self, log: ChatLog) -> dict[int, int]:
        """The recorded ones. A service's own message, such as a join, answers nothing else."""
        known = {}
        for line, message in enumerate(self.messages, self.offset):
            if (parent := log.parent_of(line)) is not None:
                known[line] = parent
            elif "system" in message.extra:
                known[line] = line
        return known

    def passage(self, parent_of: Callable[[int], int | None]) -> Passage:
        lines = range(self.offset, self.offset + len(self.messages))
        parents = [self.position(line, parent_of(line)) for line in lines]
        first, stop = self.first - self.offset + 1, self.stop - self.offset + 1
        return Passage([_STAND_IN, *self.messages], None, [-1, *parents], first, stop)


def windows(log: ChatLog, start: int = 0) -> Iterator[Window]:
    """Windows that decide every line from `start` on."""
    offset = max(start - CHAT_REACH, 0)
    rest = islice(log.messages, offset, None)
    held: list[Post] = []
    while True:
        held = held + list(islice(rest, start + DECIDED + LOOKAHEAD - offset - len(held)))
        stop = min(start + DECIDED, offset + len(held))
        if stop <= start:
            return
        yield Window(held, offset, start, stop)
        dropped = max(stop - CHAT_REACH - offset, 0)
        held, offset, start = held[dropped:], offset + dropped, stop


def stand_ins(passage: Passage, position: int) -> list[int]:
    """The posts that may stand in for a recorded parent that is not in the log: the other replies
    to it if there are any, and else every post within reach."""
    missing = passage.posts[position].extra.get("missing_parent")
    if missing is None:
        return []
    earlier = range(max(position - CHAT_REACH, 1), position)
    siblings = [at for at in earlier if passage.posts[at].extra.get("missing_parent") == missing]
    return siblings or list(earlier)


def lessons(log: ChatLog) -> Iterator[Lesson]:
    """The windows of a log's annotated lines. A line with no annotation is taken for a start."""

    def parent_of(line: int) -> int:
        parent = log.parent_of(line)
        return line if parent is None else parent

    for window in windows(log, min(log.links)):
        lines = [line for line in range(window.first, window.stop) if line in log.links]
        right = [
            (line - window.offset + 1, window.position(line, parent))
            for line in lines
            for parent in log.links[line]
            if parent >= window.offset
        ]
        if right:
            annotated = Window(window.messages, window.offset, lines[0], lines[-1] + 1)
            yield Lesson(annotated.passage(parent_of), right)
        if window.stop > max(log.links):
            return
