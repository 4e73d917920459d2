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
# There are no back pointers: `explain` finds the few steps of the best tree again.
cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from agenda cimport Agenda, pop, push
from interrupt cimport poll

import numpy as np

cdef enum:
    BARE = 0
    PADDED = 1
    NODES = 2


cdef struct Step:
    int64_t start, end, tag, parent  # the node
    int64_t head, split  # its head daughter
    int64_t modifier, modifier_tag  # its relation daughter; the modifier is L if there is none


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
    cdef int64_t size, width, choices, labels, heads, beam, work
    cdef double score
    cdef Agenda ranking
    cdef readonly bint pruned

    def __init__(self, rules, repeats, priors, kinds, tags, pairs, skips, starts, turns, beam):
        self.rules, self.repeats, self.priors, self.kinds = rules, repeats, priors, kinds
        self.tags, self.pairs, self.skips, self.starts = tags, pairs, skips, starts
        self.turns, self.beam = turns, beam
        self.size, self.width, self.choices, _, self.labels = pairs.shape
        self.heads = rules.shape[3]
        shape = self.size, self.width + 1, self.choices, self.labels + self.heads
        self.cells = np.full(shape, -np.inf)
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

    cdef double explain(self, Step* step, int64_t first, int64_t last) noexcept nogil:
        """Fill in the node's best daughters, with a modifier from `first` to `last`."""
        cdef int64_t start = step.start, end = step.end, tag = step.tag, labels = self.labels
        cdef int64_t changes = self.changes(start, end), split = start + 1, head, modifier, other
        cdef const double* rule
        cdef double best = -INFINITY, left, score
        while split <= end:
            for head in range(self.heads):
                left = self.head_score(start, split, tag, changes, step.parent, head)
                rule = &self.rules[self.kinds[start, tag], changes, step.parent, head, 0]
                for modifier in range(first, last + 1):
                    if left == -INFINITY or (modifier == labels) != (split == end):
                        continue
                    for other in range(self.choices):
                        score = left + rule[modifier]
                        if split < end:
                            score += self.offer(start, split, end, tag, modifier, other)
                        if score > best:
                            best, step.head, step.split = score, head, split
                            step.modifier, step.modifier_tag = modifier, other
            split = self.next_end(start, split)
        return best

    cdef int trace(self, int64_t start, int64_t tag, vector[Step]& steps) except -1 nogil:
        cdef int64_t labels = self.labels, node
        cdef size_t at = 0
        cdef Step step
        steps.push_back(Step(start, self.size, tag, labels - 1, -1, -1, -1, -1))
        while at < steps.size():
            step = steps[at]
            if step.modifier < 0:
                # This may find an edge that the beam dropped, and so improve on the chart.
                self.score += (
                    self.explain(&steps[at], 0, labels)
                    - self.row(step.start, step.end, step.tag)[step.parent]
                )
            else:
                self.explain(&steps[at], step.modifier, step.modifier)
            step, at = steps[at], at + 1
            node = step.head - NODES
            if node >= 0:
                steps.push_back(Step(
                    step.start, step.split, step.tag, labels - node // labels, -1, -1,
                    node % labels, -1,
                ))
            if step.split < step.end:
                steps.push_back(
                    Step(step.split, step.end, step.modifier_tag, step.modifier, -1, -1, -1, -1)
                )
            poll(&self.work, self.width * self.heads * labels)
        return 0

    def best(self):
        """The best score and the nodes of its tree, parents first; no nodes if there is no tree."""
        cdef vector[Step] steps
        cdef int64_t start, tag, root = -1, root_tag = 0
        cdef double score, best = -INFINITY
        with nogil:
            self.fill()
            for start in range(self.size):
                for tag in range(self.choices):
                    score = self.row(start, self.size, tag)[self.labels - 1]
                    if score + self.starts[start, tag] > best:
                        best, root, root_tag = score + self.starts[start, tag], start, tag
            self.score = best
            if root >= 0:
                self.trace(root, root_tag, steps)
        return self.score, [(s.start, s.end, s.tag, s.parent, s.head, s.split) for s in steps]
