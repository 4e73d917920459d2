# The chart of the head-driven dialogue parser. grammar_parsers/dialogues/head_driven/chart.py
# describes the arrays, and checks them.
#
# A cell is a span whose first unit is its head. For each of that unit's tags it has one row of
# inside scores: the finished nodes by label, and then the *heads*, which are the start of a node
# whose label is still open:
#
#     BARE              the unit alone
#     PADDED            the unit, and ignorable units to the end of the span
#     NODES + m         a Pass node whose relation daughter is m
#     NODES + L + m     a Segment node likewise, if the model has complex units
#
# What precedes a node's relation daughter is at most `width` units wide, as is a PADDED head, so a
# wider node lies on the tree's right edge. The only cells are therefore the narrow ones and those
# that end the dialogue: time O(n width^2).
# There are no back pointers: `edges` finds a node's ways again, for the k-best extractor. To that,
# a node is its index in `cells`, and the index after the last is the whole dialogue.
cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from agenda cimport Agenda, pop, push
from interrupt cimport poll
from kbest cimport Edge, Ranking, make_edge, rank_derivations

import numpy as np

cdef enum:
    BARE = 0
    PADDED = 1
    NODES = 2


cdef struct Step:
    int64_t start, end, tag, parent  # the node
    int64_t head, split  # its head daughter


@cython.final
cdef class Chart:
    cdef const double[:, :, :, :, ::1] rules, pairs
    cdef const double[:, :, ::1] repeats, skips
    cdef const double[:, ::1] priors, tags, starts
    cdef const int32_t[:, ::1] kinds
    cdef const int32_t[::1] turns
    cdef double[:, :, :, ::1] cells
    cdef double[:, ::1] hook
    cdef double[::1] offers
    cdef int64_t size, width, choices, labels, heads, beam, work, goal, count
    cdef Agenda ranking
    cdef vector[Edge] ways
    cdef readonly bint pruned

    def __init__(self, rules, repeats, priors, kinds, tags, pairs, skips, starts, turns, beam):
        self.rules, self.repeats, self.priors, self.kinds = rules, repeats, priors, kinds
        self.tags, self.pairs, self.skips, self.starts = tags, pairs, skips, starts
        self.turns, self.beam = turns, beam
        self.size, self.width, self.choices, _, self.labels = pairs.shape
        self.heads = rules.shape[3]
        shape = self.size, self.width + 1, self.choices, self.labels + self.heads
        self.cells = np.full(shape, -np.inf)
        self.goal = self.cells.size
        self.hook = np.empty((self.labels + 1, self.labels))
        self.offers = np.empty(self.labels)

    cdef inline double* row(self, int64_t start, int64_t end, int64_t tag) noexcept nogil:
        return &self.cells[start, min(end - start - 1, self.width), tag, 0]

    cdef inline int64_t next_end(self, int64_t start, int64_t end) noexcept nogil:
        """The end of the next wider cell, which is past the dialogue's after the last."""
        return end + 1 if end - start < self.width or end == self.size else self.size

    cdef inline int64_t changes(self, int64_t start, int64_t end) noexcept nogil:
        return min(self.turns[end - 1] - self.turns[start], self.rules.shape[1] - 1)

    cdef inline double head_score(
        self, int64_t start, int64_t split, int64_t tag, int64_t changes, int64_t parent,
        int64_t head,
    ) noexcept nogil:
        """A head's inside score, with the ignorable units after the first as `parent` has them."""
        cdef double score = self.row(start, split, tag)[self.labels + head]
        if head == PADDED and split - start > 2:
            score += (split - start - 2) * self.repeats[self.kinds[start, tag], changes, parent]
        return score

    cdef inline double offer(
        self, int64_t start, int64_t split, int64_t end, int64_t tag, int64_t modifier,
        int64_t modifier_tag,
    ) noexcept nogil:
        return (
            self.pairs[start, split - start - 1, tag, modifier_tag, modifier]
            + self.row(split, end, modifier_tag)[modifier]
        )

    cdef void scan(self, int64_t start, int64_t tag) noexcept nogil:
        cdef double score = self.tags[start, tag]
        cdef int64_t end
        self.row(start, start + 1, tag)[self.labels + BARE] = score
        for end in range(start + 2, min(start + self.width, self.size) + 1):
            score += self.skips[start, end - start - 2, tag]
            self.row(start, end, tag)[self.labels + PADDED] = score

    cdef void stop(self, int64_t start, int64_t end, int64_t tag) noexcept nogil:
        """Finish the nodes that have no relation daughter."""
        cdef double* row = self.row(start, end, tag)
        cdef int64_t parent, head, kind = self.kinds[start, tag], changes = self.changes(start, end)
        for head in range(self.heads):
            if row[self.labels + head] > -INFINITY:
                for parent in range(self.labels):
                    row[parent] = max(
                        row[parent],
                        self.head_score(start, end, tag, changes, parent, head)
                        + self.rules[kind, changes, parent, head, self.labels],
                    )

    cdef int prune(self, int64_t start, int64_t end) except -1 nogil:
        """Keep the `beam` best edges, by inside score plus prior, before the unary step."""
        cdef double* cell = self.row(start, end, 0)
        cdef int64_t edge, length = self.labels + self.heads
        if self.choices * length <= self.beam:
            return 0
        self.ranking.clear()
        for edge in range(self.choices * length):
            if cell[edge] > -INFINITY:
                push(
                    self.ranking,
                    -cell[edge] - self.priors[self.kinds[start, edge // length], edge % length],
                    edge,
                )
        while <int64_t>self.ranking.size() > self.beam:
            cell[pop(self.ranking).item] = -INFINITY
            self.pruned = True
        return 0

    cdef void fill_hook(
        self, int64_t start, int64_t split, int64_t tag, int64_t changes
    ) noexcept nogil:
        """Take the best head for each parent and modifier, once for all the modifier's ends."""
        cdef int64_t parent, head, modifier, kind = self.kinds[start, tag]
        cdef const double* rule
        cdef double* best
        cdef double score
        for parent in range(self.labels + 1):
            best = &self.hook[parent, 0]
            for modifier in range(self.labels):
                best[modifier] = -INFINITY
            for head in range(self.heads):
                score = self.head_score(start, split, tag, changes, parent, head)
                if score > -INFINITY:
                    rule = &self.rules[kind, changes, parent, head, 0]
                    for modifier in range(self.labels):
                        best[modifier] = max(best[modifier], score + rule[modifier])

    cdef void attach(self, int64_t start, int64_t split, int64_t end, int64_t tag) noexcept nogil:
        """Give the hook's heads a relation daughter over split..end."""
        cdef int64_t labels = self.labels, parent, modifier, other
        cdef double* row = self.row(start, end, tag)
        cdef double* nodes = row + labels + NODES
        cdef double* offers = &self.offers[0]
        cdef double* hook
        cdef double best
        for modifier in range(labels):
            best = -INFINITY
            for other in range(self.choices):
                best = max(best, self.offer(start, split, end, tag, modifier, other))
            offers[modifier] = best
            nodes[modifier] = max(nodes[modifier], self.hook[labels, modifier] + best)
            if self.heads > NODES + labels:
                nodes[labels + modifier] = max(
                    nodes[labels + modifier], self.hook[labels - 1, modifier] + best
                )
        for parent in range(labels):
            hook, best = &self.hook[parent, 0], row[parent]
            for modifier in range(labels):
                best = max(best, hook[modifier] + offers[modifier])
            row[parent] = best

    cdef int extend(self, int64_t start, int64_t split, int64_t tag) except -1 nogil:
        cdef int64_t end = self.next_end(start, split), hooked = -1
        while end <= self.size:
            if self.changes(start, end) != hooked:
                hooked = self.changes(start, end)
                self.fill_hook(start, split, tag, hooked)
            self.attach(start, split, end, tag)
            poll(&self.work, 2 * self.labels * self.labels)
            end = self.next_end(start, end)
        return 0

    cdef int fill(self) except -1 nogil:
        cdef int64_t start, end, tag
        for start in range(self.size - 1, -1, -1):
            for tag in range(self.choices):
                self.scan(start, tag)
            end = start + 1
            while end <= self.size:
                # Pruning comes first, so that no node outlives the head that it stops after.
                self.prune(start, end)
                for tag in range(self.choices):
                    self.stop(start, end, tag)
                for tag in range(self.choices):
                    if self.tags[start, tag] > -INFINITY:
                        self.extend(start, end, tag)
                end = self.next_end(start, end)
        return 0

    cdef inline int64_t node(
        self, int64_t start, int64_t end, int64_t tag, int64_t entry
    ) noexcept nogil:
        return self.row(start, end, tag) + entry - self.row(0, 1, 0)

    cdef inline double inside(self, int64_t node) noexcept nogil:
        return self.row(0, 1, 0)[node] if node >= 0 else 0

    cdef inline int64_t end_of(self, int64_t start, int64_t column) noexcept nogil:
        return start + column + 1 if column < self.width else self.size

    cdef Step step_of(self, int64_t node) noexcept nogil:
        """The node's own part of a step."""
        cdef int64_t entry = node % (self.labels + self.heads)
        cdef int64_t row = node // (self.labels + self.heads), cell = row // self.choices
        cdef int64_t start = cell // (self.width + 1)
        if entry >= self.labels:
            entry = self.labels - (entry - self.labels - NODES) // self.labels
        return Step(
            start, self.end_of(start, cell % (self.width + 1)), row % self.choices, entry, -1, -1
        )

    cdef int keep(self, double score, int64_t step, int64_t left, int64_t right) except -1 nogil:
        """Only a node's `count` best edges can be in one of the `count` best trees."""
        cdef int64_t at = self.ways.size()
        if score == -INFINITY or (at == self.count and score <= -self.ranking[0].priority):
            return 0
        if at == self.count:
            at = pop(self.ranking).item
            self.ways[at] = make_edge(score, step, left, right)
        else:
            self.ways.push_back(make_edge(score, step, left, right))
        return push(self.ranking, -score, at)

    cdef int find_roots(self) except -1 nogil:
        cdef int64_t start, tag, root
        for start in range(self.size):
            for tag in range(self.choices):
                root = self.node(start, self.size, tag, self.labels - 1)
                self.keep(self.inside(root) + self.starts[start, tag], 0, root, -1)
        return 0

    cdef int find_daughters(self, int64_t node) except -1 nogil:
        """An edge's step numbers its split, head, modifier (L for none) and modifier's tag."""
        cdef Step own = self.step_of(node)
        cdef int64_t start = own.start, end = own.end, tag = own.tag, labels = self.labels
        cdef int64_t changes = self.changes(start, end), split = start + 1, first = 0
        cdef int64_t last = labels - 1, entry = node % (labels + self.heads)
        cdef int64_t head, modifier, other, step, left
        cdef const double* rule
        cdef double score
        if entry >= labels:
            first = last = (entry - labels - NODES) % labels
        while split < end or (split == end and entry < labels):
            for head in range(self.heads):
                score = self.head_score(start, split, tag, changes, own.parent, head)
                if score == -INFINITY:
                    continue
                rule = &self.rules[self.kinds[start, tag], changes, own.parent, head, 0]
                left = self.node(start, split, tag, labels + head) if head >= NODES else -1
                step = (min(split - start - 1, self.width) * self.heads + head) * (labels + 1)
                if split == end:
                    self.keep(score + rule[labels], (step + labels) * self.choices, left, -1)
                    continue
                for modifier in range(first, last + 1):
                    for other in range(self.choices):
                        self.keep(
                            score + rule[modifier]
                            + self.offer(start, split, end, tag, modifier, other),
                            (step + modifier) * self.choices + other,
                            left,
                            self.node(split, end, other, modifier),
                        )
            poll(&self.work, self.heads * labels)
            split = self.next_end(start, split)
        return 0

    cdef tuple read(self, Ranking& ranking, size_t rank):
        """The score is summed afresh, as an edge that the beam dropped may improve on the chart."""
        cdef Edge edge
        cdef Step step
        cdef int64_t choice, node, way
        cdef double score = 0
        cdef list steps = [], waiting = [self.goal]
        for choice in ranking.derivations[rank]:
            edge, node = ranking.edges[choice], waiting.pop()
            score += edge.score - self.inside(edge.left) - self.inside(edge.right)
            if edge.right >= 0:
                waiting.append(edge.right)
            if edge.left >= 0:
                waiting.append(edge.left)
            if node != self.goal:
                step, way = self.step_of(node), edge.step // (self.choices * (self.labels + 1))
                step.head, step.split = way % self.heads, self.end_of(step.start, way // self.heads)
                steps.append((step.start, step.end, step.tag, step.parent, step.head, step.split))
        return score, steps

    def ranked(self, int64_t count):
        """The score and the nodes, parents first, of each of the `count` best trees."""
        cdef Ranking ranking
        self.count = count
        with nogil:
            self.fill()
            self.ranking.clear()
            self.find_roots()
            if not self.ways.empty():
                rank_derivations(ranking, edges, <void*>self, self.goal, count)
        return [self.read(ranking, rank) for rank in range(ranking.derivations.size())]


cdef int edges(void* chart, int64_t node, bint every, vector[Edge]& found) except -1 nogil:
    """The node's edges, best first. The extractor asks for `every` one unless `count` is 1."""
    cdef size_t first = found.size(), at
    (<Chart>chart).ways.clear()
    (<Chart>chart).ranking.clear()
    if node == (<Chart>chart).goal:
        (<Chart>chart).find_roots()
    else:
        (<Chart>chart).find_daughters(node)
    found.resize(first + (<Chart>chart).ways.size())
    for at in range(found.size(), first, -1):
        found[at - 1] = (<Chart>chart).ways[pop((<Chart>chart).ranking).item]
    return 0
