"""Viterbi CYK for a binarised PCFG with unary rules, over a matrix of leaf scores.

An item is a row over a span. A row is a symbol or a hook. The hook (A, B) stands for all the
rules A -> B C at once: over a span it holds the best of weight + inside(C). So a rule is applied
once for a span, and only hooks, which are several times fewer, are tried at each split. A hook may
fix the right child instead. A rule with a terminal child has one split only, so it needs no hook:
such rules are indexed by that terminal, and applied only where it occurs.

The chart is dense, in float32, by length, then row, then start. The vector lanes run over starts,
so a sparse grammar needs no gather. There are no back-pointers: the same sums, made again, give the
same floats, and show which edge was best.
"""
cimport cython
from libc.float cimport FLT_MAX
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.algorithm cimport fill
from libcpp.vector cimport vector

from interrupt cimport poll
from kbest cimport Edge, Ranking, make_edge, rank_derivations, ranked_steps
from maxplus cimport LANES, Gates, Join, Loops, Sparse, Table, choose_loops, mark_live

import numpy as np

# The last row's final vector may be read from up to one vector past its end.
cdef int64_t MARGIN = 2 * LANES


@cython.final
cdef class Lines:
    """Weighted edges between rows, grouped by target, with terminal sources last in each group."""

    cdef const int32_t[::1] target, first, phrasal_stop, source, rule, reread, line_of
    cdef const float[::1] weight
    cdef Sparse every, phrasal

    def __init__(self, target, first, phrasal_stop, source, weight, rule, reread, line_of):
        self.target, self.first, self.phrasal_stop = target, first, phrasal_stop
        self.source, self.weight, self.rule, self.line_of = source, weight, rule, line_of
        self.reread = reread
        self.every.size = self.target.shape[0]
        if self.every.size:
            self.every.target, self.every.first = &self.target[0], &self.first[0]
            self.every.stop, self.every.reread = &self.first[1], &self.reread[0]
            self.every.source, self.every.weight = &self.source[0], &self.weight[0]
        self.phrasal = self.every
        if self.every.size:
            self.phrasal.stop = &self.phrasal_stop[0]


# A rule with a terminal child. Its other child is `free`.
cdef struct Shift:
    int32_t parent
    int32_t free
    float weight

# The same for the way back: `group` is twice the terminal's symbol, and one more if it is on the right.
cdef struct ShiftOfParent:
    int32_t group
    int32_t free
    int32_t rule
    float weight

cdef struct Occurrence:
    int32_t position
    int32_t symbol
    float score


@cython.final
cdef class Rules:
    """A grammar in the form that the chart reads.

    Rows are the nonterminals (the start symbol first), then the terminals, then the hooks.
    Hook h is line h of `hooks` and row h of `joins`. A row of `shifts` is a group, a parent, a free
    child and a rule, sorted by group and then free child.
    """

    cdef readonly int32_t nonterminals, symbols, rows
    cdef Lines hooks, unary, hooks_reversed, unary_reversed
    cdef vector[Join] joins
    cdef vector[vector[int32_t]] hooks_of
    cdef vector[int32_t] fixed  # the symbols that hooks fix
    cdef vector[vector[Shift]] shifts
    cdef vector[int32_t] phrasal_shifts  # how many of a group have a nonterminal as the free child
    cdef vector[vector[ShiftOfParent]] shifts_of
    cdef Loops loops

    def __init__(
        self, int32_t nonterminals, int32_t symbols, const int32_t[:, ::1] joins, Lines hooks,
        Lines unary, Lines hooks_reversed, Lines unary_reversed,
        const int32_t[:, ::1] shifts, const float[::1] weights, bint portable,
    ):
        cdef int32_t hook, at
        cdef Join join
        self.nonterminals, self.symbols, self.rows = nonterminals, symbols, symbols + joins.shape[0]
        self.hooks, self.unary = hooks, unary
        self.hooks_reversed, self.unary_reversed = hooks_reversed, unary_reversed
        self.loops = choose_loops(portable)
        self.hooks_of.resize(symbols)
        for hook in range(joins.shape[0]):
            join.parent, join.left, join.right = joins[hook, 0], joins[hook, 1], joins[hook, 2]
            self.joins.push_back(join)
            self.hooks_of[join.parent].push_back(hook)
        self.fixed = sorted({min(joins[hook, 1], joins[hook, 2]) for hook in range(joins.shape[0])})
        self.shifts.resize(2 * symbols)
        self.phrasal_shifts.resize(2 * symbols)
        self.shifts_of.resize(symbols)
        for at in range(shifts.shape[0]):
            self.add_shift(shifts[at, 0], shifts[at, 1], shifts[at, 2], shifts[at, 3], weights[shifts[at, 3]])

    cdef int add_shift(
        self, int32_t group, int32_t parent, int32_t free, int32_t rule, float weight
    ) except -1:
        self.shifts[group].push_back(Shift(parent, free, weight))
        self.phrasal_shifts[group] += free < self.nonterminals
        self.shifts_of[parent].push_back(ShiftOfParent(group, free, rule, weight))
        return 0

    def chart_bytes(self, int64_t size):
        """The memory that the inside scores of an input of this size take."""
        whole, rest = divmod(int(size), LANES)
        return 4 * self.rows * LANES * (whole + 1) * (LANES * whole + 2 * rest) // 2


@cython.final
cdef class Chart:
    """The scores of one input. It can be filled again, and then reuses its memory."""

    cdef Rules rules
    cdef readonly int32_t size
    cdef readonly object inside_cells, outside_cells
    cdef vector[int64_t] offset, stride
    cdef readonly bint pruned
    cdef Table inside, outside
    cdef vector[int32_t] live_lengths, ungated
    cdef vector[Occurrence] occurrences
    cdef vector[float] gate_rows, ceiling
    cdef const uint8_t[:, :, ::1] allowed
    cdef const int32_t[::1] gate_of
    cdef int32_t gate_count
    cdef int64_t work

    def __init__(self, Rules rules):
        self.rules = rules
        self.inside_cells = self.outside_cells = np.empty(0, np.float32)
        self.ungated.assign(rules.symbols, 0)
        self.live_lengths.resize(2 * rules.rows)

    def layout(self):
        """Row r at length l starts at the cell offsets[l] + r * strides[l]. Gives those two."""
        return np.array(self.offset, np.int64), np.array(self.stride, np.int64)

    def fill_inside(self, const double[:, ::1] leaves, double beam, gate_of=None, allowed=None):
        """Fill the chart, and return the start symbol's score over the whole input.

        `allowed[gate_of[symbol], start, end]` says where a nonterminal may stand.
        """
        cdef int32_t length
        self.lay_out(leaves.shape[0])
        self.gate_count = 0
        if allowed is not None:
            self.gate_of, self.allowed, self.gate_count = gate_of, allowed, len(allowed)
        self.pruned = False
        with nogil:
            for length in range(1, self.size + 1):
                self.fill_length(leaves, length, beam)
        return self.score(0, 0, self.size)

    def fill_outside(self):
        """Add the Viterbi outside scores. They take no account of gates."""
        cdef int32_t length
        self.outside_cells = reserve(self.outside_cells, self.inside.offset[self.size + 1])
        self.outside = self.inside
        self.outside.cells = first_cell(self.outside_cells)
        self.gate_count = 0
        with nogil:
            fill(self.outside.cells,
                 self.outside.cells + self.inside.offset[self.size + 1] + MARGIN, -INFINITY)
            self.outside.cells[self.inside.offset[self.size]] = 0
            for length in range(self.size, 0, -1):
                self.pass_down(length)

    def derivations(self, size_t count):
        """The best derivations, each as its steps in preorder. The input must have a parse."""
        cdef Ranking ranking
        with nogil:
            rank_derivations(ranking, chart_edges, <void*>self, self.node(0, 0, self.size), count)
        return ranked_steps(ranking)

    def best_edges(self, float slack):
        """For each item of the best derivations, its edges within `slack` of its score.

        An item is (symbol, start, length), and an edge is (rule, left item, right item or None).
        The input must have a parse.
        """
        cdef vector[Edge] edges
        cdef Edge edge
        cdef int32_t symbol, start, length
        cdef dict found = {}
        cdef list waiting = [(0, 0, self.size)], kept
        while waiting:
            item = waiting.pop()
            if item is None or item in found or item[0] >= self.rules.nonterminals:
                continue
            symbol, start, length = item
            edges.clear()
            self.binary_edges(symbol, start, length, slack, edges)
            self.unary_edges(symbol, start, length, edges)
            found[item] = kept = []
            for edge in edges:
                if edge.score >= self.score(symbol, start, length) - slack:
                    left, right = self.item(edge.left), self.item(edge.right)
                    kept.append((edge.step, left, right))
                    waiting += left, right
            poll(&self.work, 100_000)
        return found

    cdef object item(self, int64_t node):
        if node < 0:
            return None
        return node // self.size // self.size, node // self.size % self.size, node % self.size + 1

    cdef int lay_out(self, int32_t size) except -1:
        cdef int64_t* offset
        cdef int64_t* stride
        cdef int32_t length, rows = self.rules.rows
        self.size = size
        self.offset.assign(size + 2, 0)
        self.stride.assign(size + 1, 0)
        offset, stride = self.offset.data(), self.stride.data()
        for length in range(1, size + 1):
            stride[length] = (size - length + LANES) // LANES * LANES
            offset[length + 1] = offset[length] + stride[length] * rows
        self.inside_cells = reserve(self.inside_cells, offset[size + 1])
        self.inside.cells = first_cell(self.inside_cells)
        self.inside.offset, self.inside.stride = offset, stride
        self.inside.shortest, self.inside.longest = &self.live_lengths[0], &self.live_lengths[rows]
        fill(self.inside.shortest, self.inside.shortest + rows, size + 1)
        fill(self.inside.longest, self.inside.longest + rows, 0)
        return 0

    cdef inline float* row(self, int32_t row, int32_t length) noexcept nogil:
        return self.inside.cells + self.inside.offset[length] + row * self.inside.stride[length]

    cdef int fill_length(self, const double[:, ::1] leaves, int32_t length, double beam) except -1 nogil:
        cdef Gates gates
        self.open_gates(length, &gates)
        fill(self.row(0, length), self.row(self.rules.symbols, length), -INFINITY)
        if length == 1:
            self.scan(leaves)
        else:
            self.shift(length)
            self.close_gates(length, gates)
            self.rules.loops.join(
                self.inside, self.rules.joins.data(), self.rules.joins.size(), gates, length)
        self.settle(
            self.inside, self.rules.unary.every if length == 1 else self.rules.unary.phrasal, gates, length)
        if length < self.size:
            if beam < INFINITY:
                self.prune(length, beam)
            self.mark_fixed(length)
            self.rules.loops.project(self.inside, self.rules.hooks.every, length)
        return poll(&self.work, self.cost(length))

    cdef int settle(self, Table& table, Sparse& lines, Gates& gates, int32_t length) except -1 nogil:
        """Apply unary rules until no score rises."""
        cdef int32_t line = 0
        while line < lines.size:
            line = self.rules.loops.relax(table, lines, gates, length, line)
            poll(&self.work, lines.first[lines.size] * self.inside.stride[length] // LANES)
        return 0

    cdef inline int32_t shift_start(self, int32_t group, int32_t position, int32_t length) noexcept nogil:
        """Where the span starts that has its terminal at this position, or -1 if it does not fit."""
        cdef int32_t start = position + 1 - length if group % 2 else position
        return start if 0 <= start <= self.size - length else -1

    cdef inline int32_t shift_count(self, int32_t group, int32_t length) noexcept nogil:
        return self.rules.shifts[group].size() if length == 2 else self.rules.phrasal_shifts[group]

    cdef int shift(self, int32_t length) except -1 nogil:
        """Apply the rules that have a terminal child."""
        cdef int64_t above = self.inside.stride[length], below = self.inside.stride[length - 1]
        cdef int32_t group, start, at
        cdef Occurrence leaf
        cdef const Shift* rules
        cdef const float* free
        cdef float* parents
        cdef float score
        for leaf in self.occurrences:
            for group in range(2 * leaf.symbol, 2 * leaf.symbol + 2):
                start = self.shift_start(group, leaf.position, length)
                if start < 0:
                    continue
                rules = self.rules.shifts[group].data()
                parents, free = self.row(0, length) + start, self.row(0, length - 1) + start + 1 - group % 2
                for at in range(self.shift_count(group, length)):
                    score = leaf.score + (rules[at].weight + free[rules[at].free * below])
                    parents[rules[at].parent * above] = max(parents[rules[at].parent * above], score)
                self.work += self.shift_count(group, length)
        return 0

    cdef int unshift(self, int32_t length) except -1 nogil:
        """The reverse of `shift`: pass outside scores down to the terminal and the free child."""
        cdef int64_t above = self.inside.stride[length], below = self.inside.stride[length - 1]
        cdef int64_t cell
        cdef int32_t group, start, at
        cdef Occurrence leaf
        cdef const Shift* rules
        cdef const float* parents
        cdef const float* free
        cdef float* to_free
        cdef float* to_leaf
        cdef float context, best
        for leaf in self.occurrences:
            to_leaf = self.outside.cells + leaf.symbol * self.inside.stride[1] + leaf.position
            best = to_leaf[0]
            for group in range(2 * leaf.symbol, 2 * leaf.symbol + 2):
                start = self.shift_start(group, leaf.position, length)
                if start < 0:
                    continue
                rules = self.rules.shifts[group].data()
                parents = self.outside.cells + self.inside.offset[length] + start
                cell = self.inside.offset[length - 1] + start + 1 - group % 2
                free, to_free = self.inside.cells + cell, self.outside.cells + cell
                for at in range(self.shift_count(group, length)):
                    context = parents[rules[at].parent * above] + rules[at].weight
                    cell = rules[at].free * below
                    to_free[cell] = max(to_free[cell], context + leaf.score)
                    best = max(best, context + free[cell])
                self.work += 2 * self.shift_count(group, length)
            to_leaf[0] = max(to_leaf[0], best)
        return 0

    cdef void close_gates(self, int32_t length, Gates& gates) noexcept nogil:
        cdef int32_t symbol, start
        cdef float* scores
        for symbol in range(self.rules.nonterminals if self.gate_count else 0):
            scores = self.row(symbol, length)
            for start in range(self.size - length + 1):
                scores[start] = min(
                    scores[start], gates.rows[gates.of_symbol[symbol] * self.inside.stride[length] + start])

    cdef void mark_fixed(self, int32_t length) noexcept nogil:
        cdef int32_t symbol, start
        for symbol in self.rules.fixed:
            for start in range(self.size - length + 1):
                if self.row(symbol, length)[start] > -INFINITY:
                    mark_live(self.inside, symbol, length)
                    break

    cdef inline int64_t cost(self, int32_t length) noexcept nogil:
        cdef int64_t steps = self.rules.joins.size() * length + self.rules.hooks.source.shape[0]
        return steps * self.inside.stride[length] // 4

    cdef int open_gates(self, int32_t length, Gates* gates) except -1 nogil:
        cdef int64_t stride = self.inside.stride[length]
        cdef int32_t gate, start
        self.gate_rows.assign(max(self.gate_count, 1) * stride, -INFINITY)
        for gate in range(max(self.gate_count, 1)):
            for start in range(self.size - length + 1):
                if self.gate_count == 0 or self.allowed[gate, start, start + length]:
                    self.gate_rows[gate * stride + start] = INFINITY
        gates.rows = self.gate_rows.data()
        gates.of_symbol = &self.gate_of[0] if self.gate_count else self.ungated.data()
        return 0

    cdef int scan(self, const double[:, ::1] leaves) except -1 nogil:
        cdef Occurrence leaf
        cdef int32_t start, terminal
        self.occurrences.clear()
        for start in range(self.size):
            for terminal in range(leaves.shape[1]):
                if leaves[start, terminal] > -INFINITY:
                    leaf.position, leaf.symbol = start, self.rules.nonterminals + terminal
                    leaf.score = <float>leaves[start, terminal]
                    self.row(leaf.symbol, 1)[start] = leaf.score
                    self.occurrences.push_back(leaf)
        return 0

    cdef int prune(self, int32_t length, double beam) except -1 nogil:
        """Drop each nonterminal that is more than `beam` below the best one over its span."""
        cdef int32_t symbol, start, starts = self.size - length + 1
        cdef float* scores
        cdef float* best
        self.ceiling.assign(starts, -INFINITY)
        best = self.ceiling.data()
        for symbol in range(self.rules.nonterminals):
            scores = self.row(symbol, length)
            for start in range(starts):
                best[start] = max(best[start], scores[start])
        for symbol in range(self.rules.nonterminals):
            scores = self.row(symbol, length)
            for start in range(starts):
                if -INFINITY < scores[start] < best[start] - beam:
                    scores[start] = -INFINITY
                    self.pruned = True
        return 0

    cdef int pass_down(self, int32_t length) except -1 nogil:
        cdef Gates gates
        self.open_gates(length, &gates)
        self.settle(self.outside, self.rules.hooks_reversed.every, gates, length)
        self.settle(self.outside, self.rules.unary_reversed.every, gates, length)
        if length > 1:
            self.unshift(length)
        self.rules.loops.split(
            self.inside, self.outside, self.rules.joins.data(), self.rules.joins.size(), length)
        return poll(&self.work, 2 * self.cost(length))

    cdef inline float score(self, int32_t row, int32_t start, int32_t length) noexcept nogil:
        return self.row(row, length)[start]

    cdef inline int64_t node(self, int32_t symbol, int32_t start, int32_t length) noexcept nogil:
        return (<int64_t>symbol * self.size + start) * self.size + length - 1

    cdef int binary_edges(
        self, int32_t symbol, int32_t start, int32_t length, float slack, vector[Edge]& edges
    ) except -1 nogil:
        """Append the binary edges within `slack` of an item's score. With none, only the first."""
        cdef float wanted = max(self.score(symbol, start, length) - slack, -FLT_MAX)
        cdef float left, right, hooked, fixed
        cdef int32_t hook, split, low, high, entry, child, at, width
        cdef bint fixes_left
        cdef Join join
        if length > 1 and self.shift_edges(symbol, start, length, slack, wanted, edges):
            return 1
        for hook in self.rules.hooks_of[symbol]:
            join = self.rules.joins[hook]
            fixes_left = join.left < join.right
            low = max(1, self.inside.shortest[join.left], length - self.inside.longest[join.right])
            high = min(length - 1, self.inside.longest[join.left],
                       length - self.inside.shortest[join.right])
            for split in range(low, high + 1):
                left = self.row(join.left, split)[start]
                right = self.row(join.right, length - split)[start + split]
                if <float>(left + right) < wanted:
                    continue
                fixed = left if fixes_left else right
                at = start + split if fixes_left else start
                width = length - split if fixes_left else split
                for entry in range(self.rules.hooks.first[hook], self.rules.hooks.first[hook + 1]):
                    child = self.rules.hooks.source[entry]
                    hooked = self.rules.hooks.weight[entry] + self.score(child, at, width)
                    if <float>(fixed + hooked) < wanted:
                        continue
                    edges.push_back(make_edge(
                        <float>(fixed + hooked), self.rules.hooks.rule[entry],
                        self.node(join.left if fixes_left else child, start, split),
                        self.node(child if fixes_left else join.right, start + split, length - split)))
                    if slack == 0:
                        return 1
        return 0

    cdef int shift_edges(
        self, int32_t symbol, int32_t start, int32_t length, float slack, float wanted, vector[Edge]& edges
    ) except -1 nogil:
        cdef ShiftOfParent rule
        cdef int32_t position, rest
        cdef int64_t leaf, free
        cdef float score
        for rule in self.rules.shifts_of[symbol]:
            position, rest = start + rule.group % 2 * (length - 1), start + 1 - rule.group % 2
            score = self.score(rule.group // 2, position, 1) + (
                rule.weight + self.score(rule.free, rest, length - 1))
            if score >= wanted:
                leaf, free = self.node(rule.group // 2, position, 1), self.node(rule.free, rest, length - 1)
                if rule.group % 2:
                    leaf, free = free, leaf
                edges.push_back(make_edge(score, rule.rule, leaf, free))
                if slack == 0:
                    return 1
        return 0

    cdef int unary_edges(
        self, int32_t symbol, int32_t start, int32_t length, vector[Edge]& edges
    ) except -1 nogil:
        cdef int32_t line = self.rules.unary.line_of[symbol], entry, child
        cdef float score
        if line < 0:
            return 0
        for entry in range(self.rules.unary.first[line], self.rules.unary.first[line + 1]):
            child = self.rules.unary.source[entry]
            score = self.rules.unary.weight[entry] + self.score(child, start, length)
            if score > -INFINITY:
                edges.push_back(
                    make_edge(score, self.rules.unary.rule[entry], self.node(child, start, length), -1))
        return 0

    cdef int best_unary_edge(
        self, int32_t symbol, int32_t start, int32_t length, vector[Edge]& edges
    ) except -1 nogil:
        """Append the first edge of the shortest best chain down to a leaf or a binary edge.

        A cycle can cost nothing, at least after rounding, so the search is breadth-first.
        """
        cdef vector[int32_t] reached
        cdef vector[Edge] opening, found
        cdef vector[uint8_t] seen
        cdef size_t at = 0
        cdef int32_t child
        cdef Edge edge
        seen.resize(self.rules.symbols)
        seen[symbol] = True
        reached.push_back(symbol)
        opening.resize(1)
        while at < reached.size():
            symbol = reached[at]
            found.clear()
            if at and (symbol >= self.rules.nonterminals
                       or self.binary_edges(symbol, start, length, 0, found)):
                edges.push_back(opening[at])
                return 0
            self.unary_edges(symbol, start, length, found)
            for edge in found:
                child = edge.left // self.size // self.size
                if edge.score == self.score(symbol, start, length) and not seen[child]:
                    seen[child] = True
                    reached.push_back(child)
                    if at:
                        edge = opening[at]
                    opening.push_back(edge)
            at += 1
        with gil:
            raise AssertionError("an item in the chart has no edge that gives its score")


cdef int chart_edges(void* chart, int64_t node, bint every, vector[Edge]& edges) except -1 nogil:
    cdef int32_t size = (<Chart>chart).size, nonterminals = (<Chart>chart).rules.nonterminals
    cdef int32_t symbol = node // size // size, start = node // size % size, length = node % size + 1
    cdef int64_t terminals = (<Chart>chart).rules.symbols - nonterminals
    if symbol >= nonterminals:
        edges.push_back(make_edge(
            (<Chart>chart).score(symbol, start, 1), ~(start * terminals + symbol - nonterminals), -1, -1))
        return 0
    if not (<Chart>chart).binary_edges(symbol, start, length, 0, edges):
        (<Chart>chart).best_unary_edge(symbol, start, length, edges)
    if every:
        (<Chart>chart).binary_edges(symbol, start, length, INFINITY, edges)
        (<Chart>chart).unary_edges(symbol, start, length, edges)
    return 0


cdef object reserve(object cells, int64_t count):
    """An array for `count` cells and the margin, which starts on a cache line."""
    if len(cells) >= count + MARGIN:
        return cells
    cells = np.zeros(count + MARGIN + 16, np.float32)
    return cells[(64 - cells.ctypes.data % 64) // 4:]


cdef float* first_cell(float[::1] cells):
    return &cells[0]
