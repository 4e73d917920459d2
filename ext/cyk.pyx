"""Viterbi CYK for a binarised PCFG with unary rules, over a matrix of leaf scores.

An item is a row over a span. A row is a symbol or a hook. The hook (A, B) stands for all the
rules A -> B C at once: over a span it holds the best of weight + inside(C). So a rule is applied
once for a span, and only hooks, which are several times fewer, are tried at each split. A hook may
fix the right child instead. A rule with a terminal child has one split only, so it needs no hook:
such rules are indexed by that terminal, and applied only where it occurs.

The chart is dense, in float32, by length, then row, then start. The vector lanes run over starts,
so a sparse grammar needs no gather. There are no back-pointers: the same sums, made again, give the
same floats, and show which edge was best.

A row is live at a length if it has a finite score there, and only live rows are combined. A beam
leaves fewer of them live. It erases no score, since a vector costs the same however few of its lanes
matter. So every finite score still has a derivation.
"""
cimport cython
from libc.float cimport FLT_MAX
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from interrupt cimport poll
from kbest cimport Edge, Ranking, make_edge, rank_derivations, ranked_steps
from maxplus cimport (
    LANES, TILE, Bundle, Child, Gates, Live, Loops, Shift, Sparse, Split, SplitPointer, Table, Term,
    HookTile, Use, choose_loops, copy_bordering, copy_live,
)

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


# The rules that have one terminal on one side. Those before `phrasal_stop` have a nonterminal as their
# free child. The parents of a topmost group are of use only over the whole input.
# A group's number is 4 * terminal + 2 * is_topmost + on_right.
cdef struct Group:
    int32_t terminal
    int32_t is_topmost
    int32_t on_right
    int32_t first
    int32_t phrasal_stop
    int32_t stop

cdef struct Hook:
    int32_t row
    int32_t fixed
    bint fixes_left


@cython.final
cdef class Rules:
    """A grammar in the form that the chart reads. hooks.py lays it out.

    Rows are the nonterminals (the start symbol first), then the terminals, then the hooks.
    """

    cdef readonly int32_t nonterminals, symbols, rows
    cdef const double[::1] logprob
    cdef Lines hooks, unary, unary_reversed
    cdef vector[vector[Hook]] hooks_of
    cdef vector[HookTile] tiles
    cdef vector[Bundle] bundles
    cdef vector[Term] terms
    cdef vector[int32_t] fixed  # the symbols that hooks fix
    # The children of hooked rules come first, then the other nonterminals, and then the terminals.
    cdef vector[Child] children
    cdef int32_t hooked_children, phrasal_children
    cdef vector[Use] uses
    cdef vector[Group] groups
    cdef vector[Shift] shifts
    cdef vector[uint64_t] borders  # of each shift: the terminals, as bits, that can lie next to its own
    cdef vector[uint8_t] has_shifts
    cdef Loops loops

    def __init__(
        self, int32_t nonterminals, int32_t symbols, const double[::1] logprob, Lines unary,
        Lines unary_reversed, bint portable,
    ):
        self.logprob = logprob
        self.nonterminals, self.symbols, self.rows = nonterminals, symbols, symbols
        self.unary, self.unary_reversed = unary, unary_reversed
        self.loops = choose_loops(portable)
        self.hooks_of.resize(symbols)
        self.groups.resize(4 * symbols)
        self.has_shifts.resize(symbols)

    def set_hooks(self, const int32_t[:, ::1] hooks, Lines lines, const int32_t[::1] by_size):
        """A hook is its parent, its fixed child, whether that is on the left, and whether the parent
        is under the start symbol. They take the rows in order, and neighbours that fix the same child
        share a tile. `by_size` ranks them by their number of rules."""
        cdef int32_t at
        cdef HookTile* tile = NULL
        self.hooks, self.rows = lines, self.symbols + hooks.shape[0]
        for at in range(hooks.shape[0]):
            if not tile or tile.size == TILE or tile.fixed != hooks[at, 1] or tile.fixes_left != hooks[at, 2]:
                self.tiles.resize(self.tiles.size() + 1)
                tile = &self.tiles.back()
                tile.fixed, tile.fixes_left, tile.hook = hooks[at, 1], hooks[at, 2], self.symbols + at
            tile.parent[tile.size] = hooks[at, 0]
            tile.is_under_start |= hooks[at, 3]
            tile.size += 1
        for at in by_size:
            self.hooks_of[hooks[at, 0]].push_back(Hook(self.symbols + at, hooks[at, 1], hooks[at, 2]))
        self.fixed = sorted({hooks[at, 1] for at in range(hooks.shape[0])})
        for at in range((hooks.shape[0] + TILE - 1) // TILE):
            self.add_bundle(by_size[at * TILE:(at + 1) * TILE])

    cdef int add_bundle(self, const int32_t[::1] hooks) except -1:
        """Too few hooks are made up by repeating the last."""
        cdef int32_t place, step, hook, entry, last = hooks[hooks.shape[0] - 1]
        cdef Bundle bundle
        bundle.depth = self.hooks.first[last + 1] - self.hooks.first[last]
        for step in range(bundle.depth):
            for place in range(TILE):
                hook = hooks[place] if place < hooks.shape[0] else last
                bundle.hook[place], entry = self.symbols + hook, self.hooks.first[hook] + step
                if entry < self.hooks.first[hook + 1]:
                    self.terms.push_back(Term(self.hooks.source[entry] * LANES, self.hooks.weight[entry]))
                else:
                    self.terms.push_back(Term(0, -INFINITY))
        self.bundles.push_back(bundle)
        return 0

    def set_children(
        self, const int32_t[:, ::1] children, int32_t hooked, const float[::1] priors,
        const int32_t[::1] hooks, const float[::1] weights, const float[::1] use_priors,
    ):
        """A child is its symbol and the range of its uses, the likeliest first."""
        cdef int32_t at
        self.hooked_children = hooked
        for at in range(children.shape[0]):
            self.children.push_back(
                Child(children[at, 0], children[at, 1], children[at, 2], priors[children[at, 0]]))
            self.phrasal_children += children[at, 0] < self.nonterminals
        for at in range(hooks.shape[0]):
            self.uses.push_back(Use(hooks[at], weights[at], use_priors[at]))

    def set_shifts(self, const int32_t[:, ::1] shifts, const float[::1] weights, const uint64_t[::1] borders):
        """A shift is a group, a parent, a free child and a rule. They are sorted by group, then with
        the terminal free children last, and then by parent."""
        cdef int32_t at, number, parent, free
        cdef Group* group
        for at in range(shifts.shape[0]):
            number, parent, free = shifts[at, 0], shifts[at, 1], shifts[at, 2]
            group = &self.groups[number]
            if group.stop == 0:
                group[0] = Group(number // 4, number // 2 % 2, number % 2, at, at, at)
            group.stop += 1
            group.phrasal_stop += free < self.nonterminals
            self.shifts.push_back(Shift(parent, free, shifts[at, 3], weights[at]))
            self.borders.push_back(borders[at])
            self.has_shifts[parent] = True

    def chart_bytes(self, int64_t size):
        """The memory that the inside scores of an input of this size take."""
        cdef double whole = size // LANES, rest = size % LANES
        return int(2.0 * self.rows * LANES * (whole + 1) * (LANES * whole + 2 * rest))


@cython.final
cdef class Chart:
    """The scores of one input. It can be filled again, and then reuses its memory."""

    cdef Rules rules
    cdef readonly int32_t size
    cdef readonly object inside_cells, outside_cells
    cdef vector[int64_t] offset, stride
    cdef readonly bint pruned
    cdef Table inside, outside
    cdef Live live
    cdef vector[uint8_t] is_live, live_leaves  # of each row at the last length, and at the first
    cdef vector[Split] splits
    cdef vector[SplitPointer] tile_splits
    cdef vector[int32_t] tile_counts, shortest, longest, ungated
    cdef vector[Group] groups  # of the terminals in this input, as ranges of `shifts`
    cdef vector[Shift] shifts, live_shifts
    cdef vector[uint64_t] neighbours  # the terminals, as bits, after and before each terminal
    cdef vector[float] gate_rows, ceiling
    cdef vector[int64_t] terminals  # at the position that was scanned last
    cdef vector[double] given_leaves
    cdef float beam
    cdef const uint8_t[:, :, ::1] allowed
    cdef const int32_t[::1] gate_of
    cdef int32_t gate_count
    cdef int64_t work
    cdef public list home  # where it goes at the end of a `with` block, if anywhere

    def __init__(self, Rules rules):
        self.rules = rules
        self.inside_cells = self.outside_cells = np.empty(0, np.float32)
        self.ungated.assign(rules.symbols, 0)
        self.shifts.resize(rules.shifts.size())
        self.live_shifts.resize(rules.shifts.size())

    def __enter__(self):
        return self

    def __exit__(self, kind, error, traceback):
        home, self.home = self.home, None
        if home is not None:
            home.append(self)

    def layout(self):
        """Row r at length l starts at the cell offsets[l] + r * strides[l]. Gives those two."""
        return np.array(self.offset, np.int64), np.array(self.stride, np.int64)

    def fill_inside(self, const double[:, ::1] leaves, double beam, gate_of=None, allowed=None):
        """Fill the chart, and return the start symbol's score over the whole input.

        `allowed[gate_of[symbol], start, end]` says where a nonterminal may stand.
        """
        self.gate_count = 0
        if allowed is not None:
            self.gate_of, self.allowed, self.gate_count = gate_of, allowed, len(allowed)
        return self.fill(&leaves[0, 0], leaves.shape[0], beam)

    def best_of_terminals(self, list columns):
        """The steps and the log probability of the best derivation of these terminals, or None."""
        cdef int64_t position, column, step, terminals = self.rules.symbols - self.rules.nonterminals
        cdef double logprob = 0
        cdef list steps
        self.given_leaves.assign(len(columns) * terminals, -INFINITY)
        for position, column in enumerate(columns):
            if not 0 <= column < terminals:
                raise IndexError(f"there is no terminal {column}")
            self.given_leaves[position * terminals + column] = 0
        self.gate_count = 0
        if not columns or self.fill(self.given_leaves.data(), len(columns), INFINITY) == -INFINITY:
            return None
        steps = self.derivations(1)[0]
        for step in steps:
            if step >= 0:
                logprob += self.rules.logprob[step]
        return steps, logprob

    cdef float fill(self, const double* leaves, int32_t size, double beam) except? 1:
        cdef int32_t length
        self.lay_out(size)
        self.pruned, self.beam = False, beam if beam < FLT_MAX else INFINITY
        with nogil:
            for length in range(1, size + 1):
                self.fill_length(leaves, length)
        return self.score(0, 0, size)

    def fill_outside(self):
        """Add the Viterbi outside scores. They take no account of gates, and hold only where the
        inside score is finite."""
        cdef int32_t length
        self.outside_cells = reserve(self.outside_cells, self.inside.offset[self.size + 1])
        self.outside = self.inside
        self.outside.cells = first_cell(self.outside_cells)
        self.gate_count = 0
        with nogil:
            self.rules.loops.clear(self.outside.cells, self.inside.offset[self.size + 1] + MARGIN)
            self.outside.cells[self.inside.offset[self.size]] = 0
            for length in range(self.size, 0, -1):
                self.pass_down(length)

    cpdef list derivations(self, size_t count):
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
        cells = reserve(self.inside_cells, offset[size + 1])
        if cells is not self.inside_cells:
            self.inside_cells, self.inside.cells = cells, first_cell(cells)
        self.inside.offset, self.inside.stride, self.inside.size = offset, stride, size
        self.splits.resize(2 * size)
        self.tile_splits.resize(self.rules.tiles.size() * size)
        self.tile_counts.assign(self.rules.tiles.size(), 0)
        self.shortest.assign(self.rules.symbols, size + 1)
        self.longest.assign(self.rules.symbols, 0)
        self.ceiling.resize(stride[1])
        self.live.splits, self.live.tile_splits = self.splits.data(), self.tile_splits.data()
        self.live.tile_counts = self.tile_counts.data()
        self.live.shortest, self.live.longest = self.shortest.data(), self.longest.data()
        return 0

    cdef inline float* row(self, int32_t row, int32_t length) noexcept nogil:
        return self.inside.cells + self.inside.offset[length] + row * self.inside.stride[length]

    cdef int fill_length(self, const double* leaves, int32_t length) except -1 nogil:
        cdef Gates gates
        self.open_gates(length, &gates)
        self.rules.loops.clear(self.row(0, length), self.rules.symbols * self.inside.stride[length])
        if length == 1:
            self.scan(leaves)
        else:
            self.shift(length)
            self.rules.loops.join(
                self.inside, self.live, self.rules.tiles.data(), self.rules.tiles.size(), length)
            self.close_gates(length, gates)
        self.settle(
            self.inside, self.rules.unary.every if length == 1 else self.rules.unary.phrasal, gates, length)
        if length < self.size:
            self.project(length)
            self.note_live(length)
        return poll(&self.work, self.cost(length))

    cdef int settle(self, Table& table, Sparse& lines, Gates& gates, int32_t length) except -1 nogil:
        """Apply unary rules until no score rises."""
        cdef int32_t line = 0
        while line < lines.size:
            line = self.rules.loops.relax(table, lines, gates, length, line)
            poll(&self.work, lines.first[lines.size] * self.inside.stride[length] // LANES)
        return 0

    cdef inline int32_t shift_count(self, Group group, int32_t length) noexcept nogil:
        if group.is_topmost and length < self.size:
            return 0
        return (group.stop if length == 2 else group.phrasal_stop) - group.first

    cdef void shift(self, int32_t length) noexcept nogil:
        """Apply the rules that have a terminal child."""
        cdef Shift* rules
        cdef int32_t count
        cdef Group group
        for group in self.groups:
            rules, count = self.shifts.data() + group.first, self.shift_count(group, length)
            if self.beam < INFINITY:
                if not self.live_leaves[group.terminal]:
                    continue
                count = copy_live(rules, count, self.live_shifts.data(), self.is_live.data())
                rules = self.live_shifts.data()
            if count:
                self.rules.loops.shift(self.inside, group.terminal, group.on_right, rules, count, length)

    cdef void unshift(self, int32_t length) noexcept nogil:
        cdef Group group
        for group in self.groups:
            self.rules.loops.unshift(
                self.inside, self.outside, group.terminal, group.on_right,
                self.shifts.data() + group.first, self.shift_count(group, length), length)

    cdef int project(self, int32_t length) except -1 nogil:
        """Fill the hooks, and find the rows that are live. Without a beam, only hooks and their fixed
        children are worth the looking."""
        cdef int32_t symbol, hooks = self.rules.rows - self.rules.symbols
        self.is_live.assign(self.rules.rows, 0)
        if self.beam == INFINITY:
            self.rules.loops.project(
                self.inside, self.rules.bundles.data(), self.rules.bundles.size(), self.rules.terms.data(),
                length, self.is_live.data())
            for symbol in self.rules.fixed:
                self.is_live[symbol] = self.rules.loops.is_finite(self.inside, symbol, length)
            return 0
        self.rules.loops.clear(self.row(self.rules.symbols, length), hooks * self.inside.stride[length])
        self.pruned |= self.rules.loops.project_within(
            self.beam, self.inside, self.rules.children.data(),
            self.rules.children.size() if length == 1 else self.rules.phrasal_children,
            self.rules.uses.data(), length, self.ceiling.data(), self.is_live.data())
        if length == 1:
            self.live_leaves = self.is_live
        return 0

    cdef void note_live(self, int32_t length) noexcept nogil:
        cdef const HookTile* tiles = self.rules.tiles.data()
        cdef const uint8_t* is_live = self.is_live.data()
        cdef const uint8_t* hooks
        cdef Live live = self.live
        cdef int64_t at, size = self.size, count = self.rules.tiles.size()
        cdef int32_t symbol, last
        for symbol in self.rules.fixed:
            if is_live[symbol]:
                live.shortest[symbol], live.longest[symbol] = min(live.shortest[symbol], length), length
        for at in range(count):
            hooks, last = is_live + tiles[at].hook, tiles[at].size - 1
            # These are all the hooks of a tile of any size up to four.
            if hooks[0] or hooks[last >> 1] | hooks[(last + 1) >> 1] | hooks[last]:
                live.tile_splits[at * size + live.tile_counts[at]] = (
                    live.splits + tiles[at].fixes_left * size + length)
                live.tile_counts[at] += 1

    cdef void close_gates(self, int32_t length, Gates& gates) noexcept nogil:
        cdef int32_t symbol, start
        cdef float* scores
        for symbol in range(self.rules.nonterminals if self.gate_count else 0):
            scores = self.row(symbol, length)
            for start in range(self.size - length + 1):
                scores[start] = min(
                    scores[start], gates.rows[gates.of_symbol[symbol] * self.inside.stride[length] + start])

    cdef inline int64_t cost(self, int32_t length) noexcept nogil:
        cdef int64_t hooks = self.rules.rows - self.rules.symbols
        cdef int64_t steps = hooks * length + self.rules.rows + self.rules.uses.size() + self.shifts.size()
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

    cdef int scan(self, const double* leaves) except -1 nogil:
        """Enter the leaves, and choose the rules with a terminal child that can apply to them."""
        cdef int64_t first = self.rules.nonterminals, terminals = self.rules.symbols - first
        cdef int64_t start, terminal, number, stride = self.inside.stride[1]
        cdef float* cells = self.row(first, 1)
        cdef uint64_t before = 0, here, neighbours
        self.neighbours.assign(2 * terminals, 0)
        self.terminals.clear()
        for start in range(self.size):
            here, number = 0, self.terminals.size()
            for terminal in range(terminals):
                if leaves[start * terminals + terminal] > -INFINITY:
                    cells[terminal * stride + start] = <float>leaves[start * terminals + terminal]
                    here |= <uint64_t>1 << (terminal & 63)
                    self.neighbours[2 * terminal + 1] |= before
                    self.terminals.push_back(terminal)
            for terminal in range(number):
                self.neighbours[2 * self.terminals[terminal]] |= here
            self.terminals.erase(self.terminals.begin(), self.terminals.begin() + number)
            before = here
        self.groups.clear()
        for number in range(4 * terminals):
            neighbours = self.neighbours[(number >> 2) * 2 + (number & 1)]
            if neighbours and self.rules.groups[4 * first + number].stop:
                self.choose_shifts(self.rules.groups[4 * first + number], neighbours)
        return 0

    cdef int choose_shifts(self, Group group, uint64_t neighbours) except -1 nogil:
        cdef Group kept = group
        kept.first = 0 if self.groups.empty() else self.groups.back().stop
        kept.phrasal_stop = self.copy_shifts(group.first, group.phrasal_stop, neighbours, kept.first)
        kept.stop = self.copy_shifts(group.phrasal_stop, group.stop, neighbours, kept.phrasal_stop)
        if kept.stop > kept.first:
            self.groups.push_back(kept)
        return 0

    cdef int32_t copy_shifts(
        self, int32_t first, int32_t stop, uint64_t neighbours, int32_t to
    ) noexcept nogil:
        return to + copy_bordering(
            self.rules.shifts.data() + first, stop - first, self.shifts.data() + to,
            self.rules.borders.data() + first, neighbours)

    cdef int pass_down(self, int32_t length) except -1 nogil:
        cdef Gates gates
        self.open_gates(length, &gates)
        self.rules.loops.gather(
            self.outside, self.rules.children.data(), self.rules.hooked_children, self.rules.uses.data(),
            length)
        self.settle(self.outside, self.rules.unary_reversed.every, gates, length)
        if length > 1:
            self.unshift(length)
        self.rules.loops.split(
            self.inside, self.outside.cells, self.live, self.rules.tiles.data(), self.rules.tiles.size(),
            length)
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
        cdef float fixed, hooked
        cdef int32_t split, line, entry, child, at, width
        cdef Hook hook
        if length == 1:
            return 0
        if self.rules.has_shifts[symbol] and self.shift_edges(symbol, start, length, slack, wanted, edges):
            return 1
        for hook in self.rules.hooks_of[symbol]:
            for split in range(1, length):
                if hook.fixes_left:
                    fixed, at, width = self.score(hook.fixed, start, split), start + split, length - split
                else:
                    fixed, at, width = self.score(hook.fixed, start + split, length - split), start, split
                if fixed == -INFINITY or <float>(fixed + self.score(hook.row, at, width)) < wanted:
                    continue
                line = hook.row - self.rules.symbols
                for entry in range(self.rules.hooks.first[line], self.rules.hooks.first[line + 1]):
                    child = self.rules.hooks.source[entry]
                    hooked = self.rules.hooks.weight[entry] + self.score(child, at, width)
                    if <float>(fixed + hooked) < wanted:
                        continue
                    edges.push_back(make_edge(
                        <float>(fixed + hooked), self.rules.hooks.rule[entry],
                        self.node(hook.fixed if hook.fixes_left else child, start, split),
                        self.node(child if hook.fixes_left else hook.fixed, start + split, length - split)))
                    if slack == 0:
                        return 1
        return 0

    cdef int shift_edges(
        self, int32_t symbol, int32_t start, int32_t length, float slack, float wanted, vector[Edge]& edges
    ) except -1 nogil:
        cdef const Shift* rules = self.shifts.data()
        cdef int32_t position, rest, at
        cdef int64_t leaf, free
        cdef float score, leaf_score
        cdef size_t number
        cdef Group* group
        for number in range(self.groups.size()):
            group = &self.groups[number]
            position, rest = start + group.on_right * (length - 1), start + 1 - group.on_right
            leaf_score = self.score(group.terminal, position, 1)
            if leaf_score == -INFINITY:
                continue
            for at in range(group.first, group.first + self.shift_count(group[0], length)):
                if rules[at].parent != symbol:
                    continue
                score = leaf_score + (rules[at].weight + self.score(rules[at].free, rest, length - 1))
                if score >= wanted:
                    leaf = self.node(group.terminal, position, 1)
                    free = self.node(rules[at].free, rest, length - 1)
                    if group.on_right:
                        leaf, free = free, leaf
                    edges.push_back(make_edge(score, rules[at].rule, leaf, free))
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
    """An array for `count` cells and the margin. It starts on a cache line, or if large on a huge page."""
    if len(cells) >= count + MARGIN:
        return cells
    # A page costs nothing until it is touched, and much then. So leave room for longer input.
    cdef int64_t room = max(count, min(64 * count, 2**21))
    cdef int64_t alignment = 2**21 if room >= 2**20 else 64
    cells = np.zeros(room + MARGIN + alignment // 4, np.float32)
    return cells[-cells.ctypes.data % alignment // 4:]


cdef float* first_cell(float[::1] cells):
    return &cells[0]
