"""Cuts a chat log into overlapping windows, which the anchored grammar takes for threads.

A window opens with a stand-in post, and the messages that "answer" it start conversations.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

from grammar_parsers.converters.chat import conversation_labels, labelled_starts
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.thread import Post
from grammar_parsers.text.pair_features import CHAT_REACH
from grammar_parsers.threads.anchored.grammar import Passage
from grammar_parsers.threads.anchored.instances import Instance, Recording, records_roots

DECIDED = 500
LOOKAHEAD = 30
# People press the reply button less for the message just above, and seldom for their own.
REPLY_BUTTON = Recording(root=0, own=0.3, previous=1)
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


def instances(log: ChatLog) -> Iterator[Instance]:
    """The windows of a log, cut to the lines of which something is known."""
    labels = conversation_labels(log)
    links = {**labelled_starts(labels), **log.links}
    if not links:
        return
    log = replace(log, links=links)
    starts = sum(line in parents for line, parents in links.items())
    recording = Recording() if records_roots(starts, len(links)) or labels else REPLY_BUTTON
    last = max(max(links), max(labels, default=0))
    for window in windows(log, min(links)):
        lines = [at for at in range(window.first, window.stop) if at in links or at in labels]
        if lines:
            known = replace(window, first=lines[0], stop=lines[-1] + 1)
            right = [
                (line - window.offset + 1, window.position(line, parent))
                for line in lines
                if len(links.get(line, ())) > 1
                for parent in links[line]
                if parent >= window.offset
            ]
            held = range(window.offset, window.offset + len(window.messages))
            groups = [-1, *(labels.get(line, -1) for line in held)] if labels else None
            yield Instance(known.passage(window.known_parents(log).get), right, groups, recording)
        if window.stop > last:
            return
