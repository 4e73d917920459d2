"""Features of posts, and of (reply, candidate parent) pairs, computed for all pairs at once.

A stored model's weights follow the order of these features, so a change here needs a new format.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy import log1p
from numpy.typing import NDArray

from grammar_parsers.features.bags import Positions, firsts
from grammar_parsers.features.candidates import COMPLETE, all_pairs, propose, proposed_pairs
from grammar_parsers.features.texts import Texts
from grammar_parsers.features.turns import Turns
from grammar_parsers.features.vocabulary import Vocabulary
from grammar_parsers.structures.thread import Post

Column = NDArray[Any]
# How far back a chat message can reach for its parent.
CHAT_REACH = 200
EMBEDDING_SIZE = 48


@dataclass(frozen=True, slots=True)
class Pairs:
    """Pairs sorted by reply and then parent. The pairs of the i-th reply start at `starts[i]`.

    `comeback` is the next post after the reply by the parent's author, or -1.
    """

    replies: Positions
    parents: Positions
    comeback: Positions
    starts: Positions
    features: NDArray[np.floating]


class PairFeatures:
    """The features of one conversation.

    In a chat, post 0 is a stand-in whose replies start conversations, and nothing may depend on a
    message's position in the window. `embeddings` has a unit vector for each post.
    """

    def __init__(
        self,
        posts: Sequence[Post],
        title: str | None,
        vocabulary: Vocabulary,
        is_chat: bool = False,
    ) -> None:
        self.is_chat = is_chat
        self.turns = Turns(posts)
        texts = [post.text for post in posts]
        texts[0] = f"{title}\n{texts[0]}" if title else texts[0]
        self.texts = Texts(texts, self.turns, vocabulary)
        self.embeddings: NDArray[np.float32] | None = None

    def post_features(self) -> NDArray[np.float32]:
        turns, texts = self.turns, self.texts
        size, at, time = turns.size, turns.positions, turns.time
        has_last, has_next = turns.own_last >= 0, turns.own_next >= 0
        gaps = np.concatenate([[0], time[1:] - time[:-1], [0]])
        logged = [
            gaps[:-1], gaps[1:], time[np.minimum(at + 4, size - 1)] - time[np.maximum(at - 4, 0)],
            (time - time[turns.own_last]) * has_last, (at - turns.own_last) * has_last,
            (time[turns.own_next] - time) * has_next, (turns.own_next - at) * has_next,
            turns.own_rank, turns.totals - turns.own_rank - 1,
            turns.burst_rank, turns.burst_size - turns.burst_rank - 1,
            texts.lengths, texts.mass, texts.quoted.sizes, texts.requoted.sizes,
            texts.mention_counts,
        ]  # fmt: skip
        plain = [
            at == 0, turns.is_anonymous, turns.author == turns.author[0], has_last, has_next,
            texts.addressee >= 0, texts.quoted_author >= 0,
        ]  # fmt: skip
        placed = log1p([at, size - 1 - at, time]) * (not self.is_chat)
        whole = [
            turns.has_times,
            turns.is_anonymous.mean(),
            (texts.known < 0).sum() / max(len(texts.known), 1),
            log1p(texts.lengths).mean(),
            (texts.mention_counts > 0).mean(),
            (texts.quoted.sizes > 0).mean(),
            len(turns.names) / size,
            (turns.totals[0] - 1) / size,
        ]
        rows: list[Any] = [
            log1p(logged),
            plain,
            placed,
            texts.surface(),
            np.array(whole)[:, None].repeat(size, 1),
        ]
        if self.embeddings is not None:
            rows.append(self.embeddings[:, :EMBEDDING_SIZE].T)
        return np.concatenate(rows, dtype=np.float32).T

    def pairs(self, first: int, stop: int, complete: bool = False) -> Pairs:
        """The candidates of the posts from `first` to `stop`: with `complete`, every earlier
        post."""
        if complete or self.turns.size <= COMPLETE + 1:
            replies, parents = all_pairs(first, stop)
        else:
            reach = CHAT_REACH if self.is_chat else None
            replies, parents = proposed_pairs(self._proposals, first, stop, reach)
        return self.of_pairs(replies, parents)

    def of_pairs(self, replies: Positions, parents: Positions) -> Pairs:
        """The pairs given, which are sorted by reply. Each parent comes before its reply."""
        block = _Block(self, replies, parents)
        columns = [*block.placing(), *block.turn_taking(), *block.wording(), *block.naming()]
        features = np.array([parents == 0, *columns, *block.quoting()], np.float32).T
        if self.is_chat:
            features[block.starts[:-1], 1:] = 0
        return Pairs(replies, parents, block.comeback, block.starts, features)

    @cached_property
    def _proposals(self) -> Positions:
        return propose(self.turns, self.texts)


def feature_counts(embedding_size: int = 0) -> tuple[int, int]:
    """How many features a post has, and how many a pair has."""
    features = PairFeatures([Post("a"), Post("b")], None, Vocabulary((), np.zeros(0, np.int32), 1))
    if embedding_size:
        features.embeddings = np.zeros((2, embedding_size), np.float32)
    return features.post_features().shape[1], features.pairs(1, 2).features.shape[1]


class _Block:
    """The pairs being described. Beside the reply and the parent, two more posts matter to each:
    `prompt`, the replier's last post before the parent, and `comeback`."""

    def __init__(self, source: PairFeatures, replies: Positions, parents: Positions) -> None:
        self.source, self.turns, self.texts = source, source.turns, source.texts
        self.replies, self.parents = replies, parents
        opens = firsts(replies)
        self.starts, self.group = np.append(opens.nonzero()[0], len(replies)), opens.cumsum() - 1
        self.replier, self.answered = self.turns.author[replies], self.turns.author[parents]
        self.prompt, self.since = self.turns.around(self.replier, parents)
        self.latest, self.comeback = self.turns.around(self.answered, replies)

    def placing(self) -> list[Column]:
        reply, parent, time = self.replies, self.parents, self.turns.time
        distance, wait = reply - parent, time[reply] - time[parent]
        in_thread, effort = not self.source.is_chat, self.texts.lengths[reply] + 10
        return [
            distance == 1, distance == 2, log1p(distance), log1p(wait),
            1 / (1 + wait / 30), 1 / (1 + wait / 300), log1p(wait / distance),
            log1p(time[reply - 1] - time[parent]),
            # A reply takes time to write, so it cannot answer a post that came in meanwhile.
            log1p(np.minimum(wait / effort, 60)),
            log1p(np.minimum((time[reply] - time[parent + 1]) / effort, 60)),
            parent / reply * in_thread, wait / (time[reply] + 1) * in_thread,
        ]  # fmt: skip

    def turn_taking(self) -> list[Column]:
        turns, reply, parent, time = self.turns, self.replies, self.parents, self.turns.time
        has_prompt, comes_back = self.prompt >= 0, self.comeback >= 0
        own_last, burst = turns.own_last[reply], turns.burst_start[reply]
        before_burst = turns.own_last[burst]
        rank = turns.burst_rank[reply]
        left = turns.burst_size[reply] - rank - 1
        # Where the parent would stand if the burst answered each post since the author's last.
        from_start, from_end = parent - before_burst - 1, burst - parent - 1
        is_waiting = (from_start >= 0) & (from_end >= 0)
        skipped = turns.own_rank[reply] - turns.own_rank[self.since]
        return [
            self.replier == self.answered, parent == own_last, parent == self.latest,
            log1p(turns.own_rank[self.latest] - turns.own_rank[parent]),
            log1p(skipped), skipped == 0, has_prompt, parent - self.prompt == 1,
            log1p((parent - self.prompt) * has_prompt),
            log1p((time[parent] - time[self.prompt]) * has_prompt),
            log1p(time[self.since] - time[parent]),
            comes_back, self.comeback == reply + 1,
            log1p((self.comeback - reply) * comes_back),
            log1p((time[self.comeback] - time[reply]) * comes_back),
            comes_back & (turns.own_next[reply] > self.comeback),
            comes_back * log1p(turns.burst_size[self.comeback]),
            log1p(time[reply] - time[self.latest]),
            is_waiting, log1p(burst - before_burst - 1),
            is_waiting * np.arcsinh(from_start - rank), is_waiting * np.arcsinh(from_end - left),
            is_waiting * np.arcsinh(from_end - rank),
            is_waiting * np.abs((from_start + 0.5) / np.maximum(burst - before_burst - 1, 1)
                                - (rank + 0.5) / (rank + left + 1)),
        ]  # fmt: skip

    def wording(self) -> list[Column]:
        texts, reply, parent = self.texts, self.replies, self.parents
        # Related pairs are described in the same call, after the pairs themselves.
        later = np.concatenate([reply, np.maximum(self.comeback, 0), parent])
        earlier = np.concatenate([parent, reply, np.maximum(self.prompt, 0)])
        overlaps = texts.stems.overlaps(
            texts.as_reply, texts.stems, texts.as_parent, later, earlier
        )
        overlaps = overlaps.reshape(len(overlaps), 3, -1)
        cosine, rare_cosine, mass, exclusive, off_topic, introduced, rare, *placed = overlaps[:, 0]
        bigrams = log1p(texts.bigrams.shared(texts.bigrams, reply, parent))
        columns = [
            *self._contrasted(np.sqrt(cosine)), *self._contrasted(np.sqrt(rare_cosine)),
            *self._contrasted(log1p(exclusive)), *self._contrasted(bigrams),
            *self._contrasted(log1p(introduced)), *self._contrasted(np.sqrt(placed[0])),
            *log1p([mass, off_topic, rare]), *np.sqrt(placed[1:]),
            mass / texts.mass[reply], mass / texts.mass[parent],
            *np.sqrt(overlaps[[0, 1, 3], 1]) * (self.comeback >= 0),
            *np.sqrt(overlaps[[0, 1, 3], 2]) * (self.prompt >= 0),
        ]  # fmt: skip
        if (vectors := self.source.embeddings) is not None:
            close = _paired_dots(vectors, later, earlier).reshape(3, -1)
            columns += self._contrasted(close[0] + 1)
            columns += [close[1] * (self.comeback >= 0), close[2] * (self.prompt >= 0)]
        return columns

    def naming(self) -> list[Column]:
        texts, turns, reply, parent = self.texts, self.turns, self.replies, self.parents
        if len(texts.mentions) == 1:
            return [np.zeros(len(reply))] * 10
        addressee = texts.addressee
        own_last, own_next = turns.own_last[reply], turns.own_next[reply]
        return [
            texts.names(reply, self.answered), addressee[reply] == self.answered,
            texts.names(parent, self.replier), addressee[parent] == self.replier,
            (addressee[reply] >= 0) & (addressee[reply] == addressee[parent]),
            (own_last >= 0) & texts.names(np.maximum(own_last, 0), self.answered),
            (own_next >= 0) & texts.names(np.maximum(own_next, 0), self.answered),
            (self.comeback >= 0) & texts.names(np.maximum(self.comeback, 0), self.replier),
            texts.names(self.latest, self.replier),
            (turns.own_last[parent] >= 0) & (addressee[turns.own_last[parent]] == self.replier),
        ]  # fmt: skip

    def quoting(self) -> list[Column]:
        texts, reply, parent = self.texts, self.replies, self.parents
        own, quoted, requoted = texts.shingles, texts.quoted, texts.requoted
        repeated = own.shared(own, reply, parent)
        columns = [
            texts.quoted_author[reply] == self.answered,
            log1p(repeated),
            repeated / (own.sizes[parent] + 1),
        ]
        if not len(quoted.keys) + len(requoted.keys):
            return columns + [np.zeros(len(reply))] * 11
        direct, deep = quoted.shared(own, reply, parent), requoted.shared(own, reply, parent)
        share = (direct + deep) / (own.sizes[parent] + 1)
        is_quoted = (direct + deep >= 4) | (share > 0.3)
        return [
            *columns,
            *self._contrasted(log1p(direct)), direct / (quoted.sizes[reply] + 1),
            direct / (own.sizes[parent] + 1), log1p(deep), share,
            is_quoted & (parent == self._best(parent * is_quoted)),
            requoted.shared(quoted, reply, parent) / (requoted.sizes[reply] + 1),
            quoted.shared(quoted, reply, parent) / (quoted.sizes[reply] + 1),
            (direct > 0) & (direct == self._best(direct)),
        ]  # fmt: skip

    def _best(self, values: Column) -> Column:
        return np.maximum.reduceat(values, self.starts[:-1])[self.group]

    def _contrasted(self, values: Column) -> list[Column]:
        """A value of at least 0, and how far it is below the reply's best and above its mean."""
        mean = np.add.reduceat(values, self.starts[:-1]) / (self.starts[1:] - self.starts[:-1])
        return [values, self._best(values) - values, values - mean[self.group]]


def _paired_dots(vectors: NDArray[np.float32], left: Positions, right: Positions) -> Column:
    parts = (slice(at, at + 4096) for at in range(0, len(left), 4096))
    return np.concatenate(
        [np.einsum("ij,ij->i", vectors[left[p]], vectors[right[p]]) for p in parts]
    )
