"""From scores of spans to a forest: how likely each span is, and a grammar's derivations over them."""
cimport cython
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from interrupt cimport poll

import numpy as np

# A term this far below the largest, in nats, does not change a sum of floats.
cdef double NEGLIGIBLE = -20


def bracket_marginals(const float[:, ::1] scores):
    """Sum over all binary trees, where a tree scores the sum of `scores[start, stop]` over its spans
    of two tokens or more. Gives the log of the sum, and each span's probability."""
    cdef int64_t size = scores.shape[0] - 1, width, start, stop, middle, work = 0
    cdef double top, total, term
    # `inside` is symmetric, so that both children of a span are read along a row.
    cdef double[:, ::1] inside = np.zeros((size + 1, size + 1))
    result = np.zeros((size + 1, size + 1))
    cdef double[:, ::1] shares = result
    with nogil:
        for width in range(2, size + 1):
            for start in range(size - width + 1):
                stop, top, total = start + width, -INFINITY, 0
                for middle in range(start + 1, stop):
                    top = max(top, inside[start, middle] + inside[stop, middle])
                for middle in range(start + 1, stop):
                    term = inside[start, middle] + inside[stop, middle] - top
                    if term > NEGLIGIBLE:
                        total += exp(term)
                inside[start, stop] = inside[stop, start] = scores[start, stop] + top + log(total)
            poll(&work, 5 * size * width)
        shares[0, size] = 1
        for width in range(size, 1, -1):
            for start in range(size - width + 1):
                stop = start + width
                top = inside[start, stop] - scores[start, stop] - log(shares[start, stop])
                for middle in range(start + 1, stop):
                    term = inside[start, middle] + inside[stop, middle] - top
                    if term > 2 * NEGLIGIBLE:
                        term = exp(term)
                        shares[start, middle] += term
                        shares[middle, stop] += term
            poll(&work, 5 * size * width)
    return inside[0, size], result


# An item is a symbol over a span, numbered span * symbols + symbol. A unary edge's right is -1.
cdef struct Edge:
    int32_t parent
    int32_t rule
    int32_t left
    int32_t right


@cython.final
cdef class SpanForest:
    """`spans` rise in width, from every single token to the whole sentence.

    For each item, `top` says whether it may be the child of a binary rule, `bottom` whether it may
    be the parent of one or a tag, and `anywhere` whether it may be the parent of a unary rule.
    `rules` are rows (parent, rule, left, right), and those with left child s start at `first_rule[s]`.
    """

    cdef const int32_t[:, ::1] spans, rules
    cdef const int32_t[::1] first_rule
    cdef const uint8_t[::1] top, bottom, anywhere
    cdef int32_t symbols
    cdef vector[Edge] edges
    cdef vector[uint8_t] is_derived
    cdef vector[int32_t] derived, first_derived
    cdef vector[size_t] first_edge

    def __init__(self, spans, top, bottom, anywhere, rules, first_rule):
        self.spans, self.rules, self.first_rule = spans, rules, first_rule
        self.top, self.bottom, self.anywhere = top, bottom, anywhere
        self.symbols = len(first_rule) - 1

    def run(self, size_t most_edges):
        """The edges of every derivation of symbol 0 over the whole, or None if there are too many."""
        cdef int32_t span, size = self.spans[self.spans.shape[0] - 1, 1], start, stop, middle
        cdef int32_t[:, ::1] span_at = np.full((size + 1, size + 1), -1, np.int32)
        cdef int32_t[:, ::1] rows
        cdef int64_t work = 0
        self.is_derived.assign(self.top.shape[0], 0)
        with nogil:
            for span in range(self.spans.shape[0]):
                start, stop = self.spans[span, 0], self.spans[span, 1]
                span_at[start, stop] = span
                self.first_derived.push_back(self.derived.size())
                self.first_edge.push_back(self.edges.size())
                if stop == start + 1:
                    self.scan(span)
                for middle in range(start + 1, stop):
                    if span_at[start, middle] >= 0 and span_at[middle, stop] >= 0:
                        self.combine(span, span_at[start, middle], span_at[middle, stop])
                self.close(span)
                poll(&work, 100 + 10 * (self.edges.size() - self.first_edge.back()))
                if self.edges.size() > most_edges:
                    with gil:
                        return None
            self.keep_useful()
        result = np.empty((self.edges.size(), 4), np.int32)
        if self.edges.size():
            rows = result
            memcpy(&rows[0, 0], self.edges.data(), self.edges.size() * sizeof(Edge))
        return result

    cdef int scan(self, int32_t span) except -1 nogil:
        cdef int32_t item
        for item in range(span * self.symbols, (span + 1) * self.symbols):
            if self.bottom[item]:
                self.derive(item)
        return 0

    cdef int combine(self, int32_t span, int32_t left_span, int32_t right_span) except -1 nogil:
        cdef int32_t at, row, left, right, parent
        for at in range(self.first_derived[left_span], self.first_derived[left_span + 1]):
            left = self.derived[at]
            if not self.top[left]:
                continue
            for row in range(self.first_rule[left % self.symbols], self.first_rule[left % self.symbols + 1]):
                parent = span * self.symbols + self.rules[row, 0]
                right = right_span * self.symbols + self.rules[row, 3]
                if self.rules[row, 3] < 0 or not self.bottom[parent]:
                    continue
                if self.is_derived[right] and self.top[right]:
                    self.add(parent, self.rules[row, 1], left, right)
        return 0

    cdef int close(self, int32_t span) except -1 nogil:
        cdef size_t at = self.first_derived[span]
        cdef int32_t row, child, symbol, parent
        while at < self.derived.size():
            child = self.derived[at]
            symbol = child % self.symbols
            for row in range(self.first_rule[symbol], self.first_rule[symbol + 1]):
                parent = span * self.symbols + self.rules[row, 0]
                if self.rules[row, 3] < 0 and self.anywhere[parent]:
                    self.add(parent, self.rules[row, 1], child, -1)
            at += 1
        return 0

    cdef inline int add(self, int32_t parent, int32_t rule, int32_t left, int32_t right) except -1 nogil:
        cdef Edge edge
        edge.parent, edge.rule, edge.left, edge.right = parent, rule, left, right
        self.edges.push_back(edge)
        return self.derive(parent)

    cdef inline int derive(self, int32_t item) except -1 nogil:
        if not self.is_derived[item]:
            self.is_derived[item] = True
            self.derived.push_back(item)
        return 0

    cdef int keep_useful(self) except -1 nogil:
        """Drop the edges that the goal does not lead to."""
        cdef vector[uint8_t] is_useful = vector[uint8_t](self.is_derived.size())
        cdef int64_t span = self.spans.shape[0] - 1, at, kept = 0
        cdef bint again
        cdef Edge edge
        is_useful[span * self.symbols] = True
        self.first_edge.push_back(self.edges.size())
        while span >= 0:
            again = False
            for at in range(<int64_t>self.first_edge[span + 1] - 1, <int64_t>self.first_edge[span] - 1, -1):
                edge = self.edges[at]
                if is_useful[edge.parent]:
                    again |= edge.right < 0 and not is_useful[edge.left]
                    is_useful[edge.left] = True
                    if edge.right >= 0:
                        is_useful[edge.right] = True
            span -= not again
        for edge in self.edges:
            if is_useful[edge.parent]:
                self.edges[kept] = edge
                kept += 1
        self.edges.resize(kept)
        return 0
