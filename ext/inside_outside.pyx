"""Inside-outside for a binarised PCFG, summed over all derivations.

It uses hooks as cyk.pyx does, each fixing a left child. A span's scores are probabilities divided by
the span's largest, whose logarithm is kept apart, so that a long input does not underflow.
"""
cimport cython
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int32_t, int64_t

from interrupt cimport poll

import numpy as np


@cython.final
cdef class Matrix:
    """A SciPy CSR matrix."""

    cdef const int32_t[::1] first, column
    cdef const double[::1] value

    def __init__(self, matrix):
        self.first, self.column = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        self.value = matrix.data

    cdef void add_product(self, const double* vector, double* result) noexcept nogil:
        cdef int32_t row, at
        for row in range(self.first.shape[0] - 1):
            for at in range(self.first[row], self.first[row + 1]):
                result[row] += self.value[at] * vector[self.column[at]]

    cdef void add_transposed_product(self, const double* vector, double* result) noexcept nogil:
        cdef int32_t row, at
        for row in range(self.first.shape[0] - 1):
            if vector[row]:
                for at in range(self.first[row], self.first[row + 1]):
                    result[self.column[at]] += self.value[at] * vector[row]


@cython.final
cdef class Sums:
    """The hooks from `first_hook[i]` fix the symbol `lefts[i]`, and hook h builds `parent[h]`.

    `rules` maps symbols to hooks, and `closure` sums over all unary chains, the empty one too.
    """

    cdef const int32_t[::1] lefts, first_hook, parent
    cdef Matrix rules, closure
    cdef double[:, ::1] inside, hooked, outside
    cdef double[::1] scale, by_symbol, by_hook
    cdef int64_t size, work

    def __init__(self, lefts, first_hook, parent, Matrix rules, Matrix closure):
        self.lefts, self.first_hook, self.parent = lefts, first_hook, parent
        self.rules, self.closure = rules, closure

    def run(self, const double[:, ::1] leaves):
        """From leaf probabilities, the log of the total and each symbol's expected count by span.

        The span from i to j is row j (j - 1) / 2 + i.
        """
        cdef int64_t symbols = self.closure.first.shape[0] - 1, spans, length, start
        self.size = leaves.shape[0]
        spans = self.size * (self.size + 1) // 2
        self.inside, self.outside = np.zeros((spans, symbols)), np.zeros((spans, symbols))
        self.hooked, self.scale = np.zeros((spans, self.parent.shape[0] + 1)), np.zeros(spans)
        self.by_symbol, self.by_hook = np.zeros(symbols), np.zeros(self.parent.shape[0] + 1)
        with nogil:
            for length in range(1, self.size + 1):
                for start in range(self.size - length + 1):
                    self.sum_inside(start, start + length, leaves)
        if not self.inside[span(0, self.size), 0]:
            return -INFINITY, None
        with nogil:
            for length in range(self.size, 0, -1):
                for start in range(self.size - length + 1):
                    self.sum_outside(start, start + length)
        counts = np.asarray(self.outside)
        counts *= self.inside
        return self.scale[span(0, self.size)] + log(self.inside[span(0, self.size), 0]), counts

    cdef int sum_inside(self, int64_t start, int64_t end, const double[:, ::1] leaves) except -1 nogil:
        cdef int64_t here = span(start, end), split, at, hook, symbols = self.by_symbol.shape[0]
        cdef double scale = -INFINITY if end - start > 1 else 0, peak = 0, share, left
        cdef double* by_hook = &self.by_hook[0]
        cdef const double* hooked
        self.by_symbol[:] = 0
        self.by_hook[:] = 0
        for at in range(leaves.shape[1] if end - start == 1 else 0):
            self.by_symbol[symbols - leaves.shape[1] + at] = leaves[start, at]
        for split in range(start + 1, end):
            scale = max(scale, self.scale[span(start, split)] + self.scale[span(split, end)])
        for split in range(start + 1, end if scale > -INFINITY else 0):
            share = exp(self.scale[span(start, split)] + self.scale[span(split, end)] - scale)
            hooked = &self.hooked[span(split, end), 0]
            for at in range(self.lefts.shape[0]):
                left = share * self.inside[span(start, split), self.lefts[at]]
                if left:
                    for hook in range(self.first_hook[at], self.first_hook[at + 1]):
                        by_hook[hook] += left * hooked[hook]
        for hook in range(self.parent.shape[0]):
            self.by_symbol[self.parent[hook]] += by_hook[hook]
        self.closure.add_product(&self.by_symbol[0], &self.inside[here, 0])
        for at in range(symbols):
            peak = max(peak, self.inside[here, at])
        for at in range(symbols if peak else 0):
            self.inside[here, at] /= peak
        self.scale[here] = scale + log(peak)
        self.rules.add_product(&self.inside[here, 0], &self.hooked[here, 0])
        return poll(&self.work, (end - start + 10) * self.by_hook.shape[0])

    cdef int sum_outside(self, int64_t start, int64_t end) except -1 nogil:
        """Set outside scores whose products with the scaled inside ones are expected counts."""
        cdef int64_t here = span(start, end), other, at, hook
        cdef double share, total
        cdef const double* above
        cdef const double* hooked
        if self.scale[here] == -INFINITY:
            return 0
        self.by_symbol[:] = 0
        self.by_hook[:] = 0
        if end - start == self.size:
            self.by_symbol[0] = 1 / self.inside[here, 0]
        for other in range(end + 1, self.size + 1):
            share = self.share(here, span(end, other), span(start, other))
            above, hooked = &self.outside[span(start, other), 0], &self.hooked[span(end, other), 0]
            for at in range(self.lefts.shape[0] if share else 0):
                if self.inside[here, self.lefts[at]]:
                    total = 0
                    for hook in range(self.first_hook[at], self.first_hook[at + 1]):
                        total += above[self.parent[hook]] * hooked[hook]
                    self.by_symbol[self.lefts[at]] += share * total
        for other in range(start):
            share = self.share(span(other, start), here, span(other, end))
            above = &self.outside[span(other, end), 0]
            for at in range(self.lefts.shape[0]):
                total = share * self.inside[span(other, start), self.lefts[at]]
                if total:
                    for hook in range(self.first_hook[at], self.first_hook[at + 1]):
                        self.by_hook[hook] += total * above[self.parent[hook]]
        self.rules.add_transposed_product(&self.by_hook[0], &self.by_symbol[0])
        self.closure.add_transposed_product(&self.by_symbol[0], &self.outside[here, 0])
        for at in range(self.by_symbol.shape[0]):
            if not self.inside[here, at]:
                self.outside[here, at] = 0
        return poll(&self.work, (self.size + 10) * self.by_hook.shape[0])

    cdef inline double share(self, int64_t left, int64_t right, int64_t whole) noexcept nogil:
        if self.scale[whole] == -INFINITY:
            return 0
        return exp(self.scale[left] + self.scale[right] - self.scale[whole])


cdef inline int64_t span(int64_t start, int64_t end) noexcept nogil:
    return end * (end - 1) // 2 + start
