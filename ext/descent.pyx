"""Top-down search of a binarised PLCFRS, for its best derivation or the forest of those near it.

A filled inside chart of the grammar's context-free relaxation gives every item an upper bound: the
sum over its components. A round descends from the goal along the arcs whose best derivation may
reach a floor, and then ascends, lowering each bound to the best of what was found beneath it. An
item is proved once its best arc has proved children. So an item with a gap is made only for a parent
that needs it, and no outside pass is needed. A PCFG's bounds are its scores, and one descent is enough.
"""
cimport cython
cimport short_chart
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from agenda cimport Agenda, pop, push
from hashtable cimport HashTable, Slot, occupy, probe, reset
from interrupt cimport poll
from spans cimport FAN_OUT, SpanSets, intern_set

import numpy as np

PAIRS_AT_ONCE, UNITS_PER_NAT = short_chart.PAIRS_AT_ONCE, short_chart.UNITS_PER_NAT

# How far below the goal's bound the first round's floor lies, in nats, and how that grows.
cdef double FIRST_DEPTH = 0.5, DEPTH_GROWTH = 1.1
# Arcs are listed this much deeper than a round needs, so that the next need not list them again.
cdef double LOOK_AHEAD = 1.5
# What float32 may have lost from a score, for each nat of it.
cdef double ROUNDING = 2e-5
# For each arc that a forest may keep, this many may be tried before the bounds are lowered.
cdef int64_t TRIED_ARCS = 10
# A forest that is too large narrows its margin by bins, of which there are this many to a nat.
cdef enum:
    BINS_PER_NAT = 8
    BINS = 512

# One run of a child, in the order of the yield function. `symbol` is its row in the relaxation, and
# `rest` is the row for the pieces after it in the parent's run, or -1 if it closes that run.
cdef struct Piece:
    int32_t symbol
    int32_t rest
    int32_t bound  # where its start goes in the children's bounds
    int32_t is_terminal

cdef struct Rule:
    int32_t left
    int32_t right
    int32_t first_piece
    int32_t stop_piece

# A rule as the scan of its parent reads it, with the `symbol` and `rest` of its first piece.
cdef struct Option:
    float weight
    int32_t rule
    int32_t symbol
    int32_t rest

# A label's options, best first, by how their first split is found.
cdef enum:
    BY_RUNS = 0  # the label has a gap
    UNARY = 1
    AFTER_TERMINAL = 2
    BEFORE_TERMINAL = 3
    BETWEEN_TERMINALS = 4
    ANYWHERE = 5

cdef struct Group:
    int32_t kind
    int32_t terminal  # its row in the relaxation
    int32_t first
    int32_t stop

# The relaxation's scores for spans of one length. No nonterminal beats `ceilings[start * start_stride]`.
cdef struct Layer:
    const float* cells
    int64_t row_stride
    int64_t start_stride
    const float* ceilings

cdef struct Arc:
    int32_t rule
    int32_t left
    int32_t right

# An item is a label over a span set. No derivation of it beats `upper`, and none that starts with an
# arc outside its list beats `unlisted`. Unary arcs come first in the list.
cdef struct Item:
    double upper
    double unlisted
    double outside  # in the round `reached`
    Arc best  # its rule is -1 in a leaf, and where `unlisted` is best
    int32_t label
    int32_t span_set
    int32_t width
    int32_t first_arc
    int32_t stop_arc
    int32_t reached
    int32_t visited
    bint proved


@cython.final
cdef class Rules:
    """A grammar in the form that the search reads. Label 0 is the start symbol.

    The relaxation has `rows` nonterminals. A label's components there are
    `component[first_component[label]:first_component[label + 1]]`.
    """

    cdef int32_t nonterminals, labels, rows, widest
    cdef bint is_context_free
    cdef const int32_t[::1] first_group, first_component, component
    cdef const int32_t[:, ::1] groups, rules, pieces
    cdef const double[::1] weight
    cdef vector[Option] options
    cdef short_chart.Rules flat
    cdef object flat_arrays

    def __init__(
        self, int32_t nonterminals, int32_t rows, bint is_context_free, weight, rules, pieces,
        const int32_t[::1] order, first_group, groups, first_component, component,
    ):
        cdef int32_t at
        self.nonterminals, self.labels, self.rows = nonterminals, len(first_component) - 1, rows
        self.is_context_free, self.widest = is_context_free, np.diff(first_component).max()
        self.weight, self.rules, self.pieces = weight, rules, pieces
        self.first_group, self.groups = first_group, groups
        self.first_component, self.component = first_component, component
        for at in range(order.shape[0]):
            self.options.push_back(Option(
                self.weight[order[at]], order[at],
                self.piece(self.rule(order[at]).first_piece).symbol,
                self.piece(self.rule(order[at]).first_piece).rest))

    def set_flat_lists(
        self, const int32_t[:, ::1] pairs, const int32_t[:, ::1] steps, const int32_t[:, ::1] lists
    ):
        """The relaxation, as short_chart.h reads it."""
        self.flat_arrays = pairs, steps, lists
        self.flat.nonterminals, self.flat.symbols = self.rows, self.rows + self.labels - self.nonterminals
        self.flat.pair_count, self.flat.list_count = pairs.shape[0], lists.shape[0]
        self.flat.pairs = <const short_chart.Pair*>&pairs[0, 0] if pairs.shape[0] else NULL
        self.flat.steps = <const short_chart.Step*>&steps[0, 0]
        self.flat.lists = <const short_chart.List*>&lists[0, 0]

    cdef inline const Rule* rule(self, int32_t number) noexcept nogil:
        return <const Rule*>&self.rules[number, 0]

    cdef inline const Piece* piece(self, int32_t number) noexcept nogil:
        return <const Piece*>&self.pieces[number, 0]

    cdef inline int32_t fan_out(self, int32_t label) noexcept nogil:
        return self.first_component[label + 1] - self.first_component[label]


@cython.final
cdef class Descent:
    """Searches one input at a time, and reuses its memory. Call `start`, then `best` or `forest`."""

    cdef readonly bint exhausted  # the memory budget ran out

    cdef Rules rules
    cdef const float[::1] cells
    cdef short_chart.Chart own_chart
    # The chart as the search reads it: `cells`, `own_chart` or `by_span`.
    cdef vector[Layer] layers
    cdef vector[float] by_span
    cdef const double[:, ::1] leaves
    cdef int32_t size, round
    cdef int64_t max_bytes, work
    cdef vector[Item] items
    cdef vector[Arc] arcs
    cdef SpanSets span_sets
    cdef HashTable gapped_item
    # A span that is in use has a block of `plain_item`: its span set, and then an item for each label.
    cdef vector[int64_t] block_of
    cdef vector[int32_t] plain_item
    cdef Agenda agenda
    cdef vector[vector[int32_t]] visits  # by width
    # The item whose arcs are being listed: its bounds, the score that an arc needs, the best that
    # fell short, the children's bounds, and for each run a bound on the runs after it.
    cdef vector[int32_t] own, children
    cdef vector[double] later
    cdef double need, missed

    def __init__(self, Rules rules):
        self.rules = rules
        self.own.resize(2 * rules.widest)
        self.children.resize(4 * rules.widest)
        self.later.resize(rules.widest)

    def start(
        self, leaves, inside, const int64_t[::1] offsets, const int64_t[::1] strides, int64_t max_bytes
    ):
        """`inside` is the CYK kernel's chart of the relaxation for these leaves."""
        cdef int32_t length
        self.leaves, self.cells = leaves, inside
        self.layers.resize(self.leaves.shape[0] + 1)
        for length in range(1, self.leaves.shape[0] + 1):
            self.layers[length] = Layer(&self.cells[offsets[length]], strides[length], 1, NULL)
        self.clear(max_bytes)

    def best_of_short(self, leaves, int64_t max_bytes):
        """As `start` and `best`, with rough bounds that it works out itself. An empty list proves
        nothing, since those bounds leave out the derivations with very low scores."""
        cdef int32_t length
        self.leaves = leaves
        with nogil:
            self.own_chart.fill(self.rules.flat, &self.leaves[0, 0], self.leaves.shape[0])
        self.layers.resize(self.leaves.shape[0] + 1)
        for length in range(1, self.leaves.shape[0] + 1):
            self.layers[length] = Layer(
                &self.own_chart.scores[self.own_chart.offset[length]], self.own_chart.stride, 1, NULL)
        self.clear(max_bytes)
        found = self.best()
        return found if self.items[0].upper > short_chart.LOWEST_SCORE else []

    cdef int clear(self, int64_t max_bytes) except -1:
        self.size, self.max_bytes, self.round, self.exhausted = self.leaves.shape[0], max_bytes, 0, False
        self.items.clear()
        self.arcs.clear()
        self.span_sets.pool.clear()
        self.plain_item.clear()
        reset(self.span_sets.known, 256)
        reset(self.gapped_item, 256)
        self.block_of.assign(<int64_t>self.size * self.size, -1)
        self.visits.resize(self.size + 1)
        return self.plain(0, 0, self.size)

    def best(self):
        """A list of the best derivation, if there is one, as its steps in preorder."""
        cdef vector[int32_t] waiting
        cdef Item* item
        cdef list steps = []
        cdef int64_t terminals = self.rules.labels - self.rules.nonterminals
        with nogil:
            self.prove()
        if not self.items[0].proved:
            return []
        waiting.push_back(0)
        while not waiting.empty():
            item = &self.items[waiting.back()]
            waiting.pop_back()
            if item.best.rule < 0:
                steps.append(~(
                    self.span_sets.pool[item.span_set] * terminals + item.label - self.rules.nonterminals))
                continue
            steps.append(item.best.rule)
            if item.best.right >= 0:
                waiting.push_back(item.best.right)
            waiting.push_back(item.best.left)
        return [steps]

    def forest(self, double margin, int64_t max_edges):
        """The edges of the derivations within `margin` of the best, or None if there is none.

        Gives the nodes' labels, where their bounds start, the bounds, the edges (parent, rule, left,
        right) by level, their levels, and whether no edge was left out. Node 0 is the goal. Past
        `max_edges`, the margin narrows.
        """
        cdef vector[int32_t] labels, first_bound, edges, levels
        cdef double floor
        cdef bint is_whole
        with nogil:
            self.transpose()
            if not self.rules.is_context_free:
                self.prove()
            floor = self.items[0].upper - margin - ROUNDING * (100 - self.items[0].upper)
            if not self.rules.is_context_free and self.items[0].proved:
                floor = self.descend(floor, False, TRIED_ARCS * max_edges)
                self.ascend()
        if self.exhausted or self.items[0].upper == -INFINITY:
            return None
        with nogil:
            floor = self.descend(floor, False, max_edges)
            is_whole = self.collect(floor, labels, first_bound, edges, levels)
        if self.exhausted or edges.empty():
            return None
        return (as_array(labels), as_array(first_bound), as_array(self.span_sets.pool),
                as_array(edges).reshape(-1, 4), as_array(levels), is_whole)

    def used_bytes(self):
        return self.used()

    cdef int64_t used(self) noexcept nogil:
        # A vector that grows briefly holds its old and its new storage.
        return 2 * (
            self.items.size() * sizeof(Item) + self.arcs.size() * sizeof(Arc)
            + (self.span_sets.pool.size() + self.plain_item.size()) * sizeof(int32_t)
            + (self.gapped_item.slots.size() + self.span_sets.known.slots.size()) * sizeof(Slot))

    cdef inline bint is_exhausted(self) noexcept nogil:
        # The second limit keeps every index within 32 bits.
        self.exhausted |= self.used() > min(self.max_bytes, 16_000_000_000LL)
        return self.exhausted

    cdef int prove(self) except -1 nogil:
        cdef double depth = FIRST_DEPTH
        while not (self.items[0].proved or self.exhausted or self.items[0].upper == -INFINITY):
            self.descend(self.items[0].upper - depth, True, 0)
            self.ascend()
            depth *= DEPTH_GROWTH
        return 0

    cdef double descend(self, double floor, bint is_proving, int64_t max_arcs) except? 1 nogil:
        """Visit the items that may reach the floor, best first. Gives the floor, which rises so that
        about `max_arcs` arcs are above it."""
        cdef int64_t[BINS] tally
        cdef int64_t above = 0
        cdef int32_t number, at, lowest = BINS - 1
        cdef double top = self.items[0].upper, outside, score
        cdef Arc arc
        for at in range(0 if is_proving else BINS):
            tally[at] = 0
        for at in range(self.size + 1):
            self.visits[at].clear()
        self.round += 1
        self.agenda.clear()
        self.reach(0, top, False)
        while not self.agenda.empty() and self.agenda[0].priority >= floor:
            number = pop(self.agenda).item
            if self.items[number].visited == self.round:
                continue
            self.items[number].visited, outside = self.round, self.items[number].outside
            self.visits[self.items[number].width].push_back(number)
            if self.items[number].unlisted >= floor - outside and self.items[number].unlisted > -INFINITY:
                self.list_arcs(number, floor - outside - (LOOK_AHEAD if is_proving else 0))
                if self.is_exhausted():
                    break
            for at in range(self.items[number].first_arc, self.items[number].stop_arc):
                arc = self.arcs[at]
                score = outside + self.score(arc)
                if score < floor or score == -INFINITY:
                    continue
                self.reach(arc.left, score, is_proving)
                if arc.right >= 0:
                    self.reach(arc.right, score, is_proving)
                if not is_proving:
                    tally[<int32_t>min(max(top - score, 0) * BINS_PER_NAT, <double>lowest)] += 1
                    above += 1
            while above > max_arcs and lowest:
                above -= tally[lowest]
                floor = max(floor, top - (lowest - 0.01) / BINS_PER_NAT)
                lowest -= 1
            poll(&self.work, 100 + 10 * (self.items[number].stop_arc - self.items[number].first_arc))
        return floor

    cdef inline double score(self, Arc arc) noexcept nogil:
        return (self.rules.weight[arc.rule] + self.items[arc.left].upper
                + (self.items[arc.right].upper if arc.right >= 0 else 0))

    cdef inline int reach(self, int32_t number, double priority, bint is_proving) except -1 nogil:
        cdef Item* item = &self.items[number]
        if item.label >= self.rules.nonterminals or (is_proving and item.proved):
            return 0
        if item.visited == self.round:
            return 0
        if item.reached != self.round or priority - item.upper > item.outside:
            item.reached, item.outside = self.round, priority - item.upper
            push(self.agenda, priority, number)
        return 0

    cdef int ascend(self) except -1 nogil:
        """Lower the visited items' bounds. They are built up from `unlisted`, so that a unary cycle
        cannot hold its own bound up."""
        cdef int32_t width, number
        cdef bint is_first, changed
        cdef int64_t at
        for width in range(1, 0 if self.exhausted else self.size + 1):
            for number in self.visits[width]:
                if not self.items[number].proved:
                    self.items[number].upper, self.items[number].best.rule = self.items[number].unlisted, -1
            is_first = changed = True
            while changed:
                changed = False
                for at in range(<int64_t>self.visits[width].size() - 1, -1, -1):
                    changed |= self.take_best_arc(&self.items[self.visits[width][at]], is_first)
                is_first = False
                poll(&self.work, 50 * self.visits[width].size())
            changed = True
            while changed:
                changed = False
                for at in range(<int64_t>self.visits[width].size() - 1, -1, -1):
                    changed |= self.mark_proved(&self.items[self.visits[width][at]])
        return 0

    cdef inline bint take_best_arc(self, Item* item, bint with_binary) noexcept nogil:
        cdef int32_t at
        cdef double before = item.upper, score
        for at in range(item.first_arc, item.first_arc if item.proved else item.stop_arc):
            if self.arcs[at].right >= 0 and not with_binary:
                break
            score = self.score(self.arcs[at])
            if score > item.upper:
                item.upper, item.best = score, self.arcs[at]
        return item.upper > before

    cdef inline bint mark_proved(self, Item* item) noexcept nogil:
        if item.proved or item.best.rule < 0:
            return False
        item.proved = self.items[item.best.left].proved and (
            item.best.right < 0 or self.items[item.best.right].proved)
        return item.proved

    cdef int collect(
        self, double floor, vector[int32_t]& labels, vector[int32_t]& first_bound,
        vector[int32_t]& edges, vector[int32_t]& levels,
    ) except -1 nogil:
        """Write out the last descent's arcs above the floor. Say if those are all that there are."""
        cdef vector[int32_t] node_of
        cdef int32_t level, number, at
        cdef bint is_whole = True
        cdef double score
        cdef Item* item
        cdef Arc arc
        node_of.assign(self.items.size(), -1)
        self.node(0, node_of, labels, first_bound)
        for level in range(2, 2 * self.size + 2):
            for number in self.visits[level // 2]:
                item = &self.items[number]
                is_whole &= item.unlisted == -INFINITY
                for at in range(item.first_arc, item.stop_arc):
                    arc = self.arcs[at]
                    if (arc.right < 0) != level % 2:
                        if level % 2:
                            break
                        continue
                    score = item.outside + self.score(arc)
                    if score < floor or score == -INFINITY:
                        is_whole &= score == -INFINITY
                        continue
                    edges.push_back(self.node(number, node_of, labels, first_bound))
                    edges.push_back(arc.rule)
                    edges.push_back(self.node(arc.left, node_of, labels, first_bound))
                    edges.push_back(-1 if level % 2 else self.node(arc.right, node_of, labels, first_bound))
                    levels.push_back(level)
        return is_whole

    cdef inline int32_t node(
        self, int32_t number, vector[int32_t]& node_of, vector[int32_t]& labels, vector[int32_t]& first_bound
    ) except -1 nogil:
        if node_of[number] < 0:
            node_of[number] = labels.size()
            labels.push_back(self.items[number].label)
            first_bound.push_back(self.items[number].span_set)
        return node_of[number]

    cdef int list_arcs(self, int32_t number, double need) except -1 nogil:
        """List the item's arcs whose bound in the relaxation is at least `need`."""
        cdef int32_t label = self.items[number].label, first_arc = self.arcs.size(), at, option, split
        cdef const int32_t* bounds = &self.span_sets.pool[self.items[number].span_set]
        cdef int32_t fan_out = bounds[FAN_OUT], start = bounds[0], end = bounds[1]
        cdef const float* first_word = self.column(start, start + 1)
        cdef const float* last_word = self.column(end - 1, end)
        cdef int64_t stride = self.layers[1].row_stride
        cdef const Group* group
        cdef double leaf
        memcpy(self.own.data(), bounds, 2 * fan_out * sizeof(int32_t))
        # An arc with no derivation is never needed.
        self.need, self.missed, self.later[0] = max(need, -1e300), -INFINITY, 0
        for at in range(self.rules.first_group[label], self.rules.first_group[label + 1]):
            group = <const Group*>&self.rules.groups[at, 0]
            if group.kind == BY_RUNS:
                for option in range(group.first, group.stop):
                    self.try_runs(self.rules.options[option], fan_out)
            elif group.kind == UNARY:
                self.try_unary(group)
            elif end - start == 1:
                break
            elif group.kind == ANYWHERE:
                for split in range(start + 1, end):
                    self.try_split(group, split, self.ceiling(start, split) + self.ceiling(split, end))
            elif group.kind == BEFORE_TERMINAL:
                leaf = last_word[group.terminal * stride]
                if leaf > -INFINITY:
                    self.try_split(group, end - 1, leaf + self.ceiling(start, end - 1))
            else:
                leaf = first_word[group.terminal * stride]
                if leaf > -INFINITY and group.kind == AFTER_TERMINAL:
                    self.try_split(group, start + 1, leaf + self.ceiling(start + 1, end))
                elif leaf > -INFINITY and end - start == 2:
                    self.try_split(group, start + 1, leaf)
        self.items[number].first_arc, self.items[number].stop_arc = first_arc, self.arcs.size()
        self.items[number].unlisted = self.missed
        self.work += 300 * self.items[number].width
        return 0

    cdef inline bint is_needed(self, double score) noexcept nogil:
        if score >= self.need:
            return True
        self.missed = max(self.missed, score)
        return False

    cdef inline int try_unary(self, const Group* group) except -1 nogil:
        cdef int32_t start = self.own[0], end = self.own[1], at
        cdef Option option
        for at in range(group.first, group.stop):
            option = self.rules.options[at]
            if ((option.symbol < self.rules.rows or end - start == 1)
                    and self.is_needed(option.weight + self.inside(option.symbol, start, end))):
                self.arcs.push_back(
                    Arc(option.rule, self.plain(self.rules.rule(option.rule).left, start, end), -1))
        return 0

    cdef inline int try_split(self, const Group* group, int32_t split, double ceiling) except -1 nogil:
        """Try rules of a label without gaps. Their children's scores add up to at most `ceiling`."""
        cdef int32_t start = self.own[0], end = self.own[1]
        cdef const Option* option = self.rules.options.data() + group.first
        cdef const Option* stop = self.rules.options.data() + group.stop
        cdef const Rule* rule
        while True:
            option = self.next_needed(option, stop, split, ceiling)
            if not option:
                return 0
            rule = self.rules.rule(option.rule)
            if rule.stop_piece - rule.first_piece == 2 and self.rules.piece(rule.first_piece).bound == 0:
                self.arcs.push_back(
                    Arc(option.rule, self.plain(rule.left, start, split), self.plain(rule.right, split, end)))
            else:
                self.put(self.rules.piece(rule.first_piece), start, split)
                self.place(
                    option.rule, rule.first_piece + 1, 0, split,
                    option.weight + self.inside(option.symbol, start, split))
            option += 1

    cdef inline const Option* next_needed(
        self, const Option* option, const Option* stop, int32_t split, double ceiling
    ) noexcept nogil:
        """The inner loop, apart from the calls that would push its values out of the registers."""
        cdef int32_t start = self.own[0], end = self.own[1]
        cdef int64_t left_stride = self.layers[split - start].row_stride
        cdef int64_t right_stride = self.layers[end - split].row_stride
        cdef const float* left = self.column(start, split)
        cdef const float* right = self.column(split, end)
        cdef double need = self.need, missed = self.missed, score
        while option < stop and option.weight + ceiling >= need:
            score = <double>option.weight + left[option.symbol * left_stride]
            score += right[option.rest * right_stride]
            if score >= need:
                self.missed = missed
                return option
            missed = max(missed, score)
            option += 1
        self.missed = max(missed, option.weight + ceiling) if option < stop else missed
        return NULL

    cdef inline int try_runs(self, Option option, int32_t fan_out) except -1 nogil:
        """Bound the rule over each run of the parent, from the last, before placing its pieces."""
        cdef const Rule* rule = self.rules.rule(option.rule)
        cdef int32_t at = rule.stop_piece - 1, run
        cdef double total = 0
        for run in range(fan_out - 1, -1, -1):
            while at > rule.first_piece and self.rules.piece(at - 1).rest >= 0:
                at -= 1
            self.later[run] = total
            total += self.best_of_run(self.rules.piece(at), self.own[2 * run], self.own[2 * run + 1])
            if not self.is_needed(option.weight + total):
                return 0
            at -= 1
        return self.place(option.rule, rule.first_piece, 0, self.own[0], option.weight)

    cdef inline double best_of_run(self, const Piece* piece, int32_t start, int32_t end) noexcept nogil:
        cdef double best = -INFINITY
        cdef int32_t split
        if piece.rest < 0:
            return best if piece.is_terminal and end - start > 1 else self.inside(piece.symbol, start, end)
        for split in range(self.first_split(piece, start, end), self.stop_split(piece, start, end)):
            best = max(best, self.inside(piece.symbol, start, split) + self.inside(piece.rest, split, end))
        return best

    cdef inline int32_t first_split(self, const Piece* piece, int32_t start, int32_t end) noexcept nogil:
        return max(start + 1, end - 1) if piece[1].is_terminal and piece[1].rest < 0 else start + 1

    cdef inline int32_t stop_split(self, const Piece* piece, int32_t start, int32_t end) noexcept nogil:
        return min(start + 2, end) if piece.is_terminal else end

    cdef int place(
        self, int32_t number, int32_t at, int32_t run, int32_t start, double score
    ) except -1 nogil:
        """Place the rule's pieces from `at` on in every way. That one starts at `start`, in this run."""
        cdef const Piece* piece = self.rules.piece(at)
        cdef const Rule* rule = self.rules.rule(number)
        cdef int32_t end = self.own[2 * run + 1], split
        cdef double head
        if piece.rest >= 0:
            poll(&self.work, 10 * (end - start))
            for split in range(self.first_split(piece, start, end), self.stop_split(piece, start, end)):
                head = score + self.inside(piece.symbol, start, split)
                if (self.is_needed(head + self.inside(piece.rest, split, end) + self.later[run])
                        and not self.is_exhausted()):
                    self.put(piece, start, split)
                    self.place(number, at + 1, run, split, head)
            return 0
        self.put(piece, start, end)
        if at + 1 < rule.stop_piece:
            return self.place(
                number, at + 1, run + 1, self.own[2 * run + 2], score + self.inside(piece.symbol, start, end))
        self.arcs.push_back(Arc(
            number, self.item(rule.left, self.children.data()),
            self.item(rule.right, self.children.data() + 2 * self.rules.widest) if rule.right >= 0 else -1))
        return 0

    cdef inline void put(self, const Piece* piece, int32_t start, int32_t end) noexcept nogil:
        self.children[piece.bound], self.children[piece.bound + 1] = start, end

    cdef inline const float* column(self, int32_t start, int32_t end) noexcept nogil:
        return self.layers[end - start].cells + start * self.layers[end - start].start_stride

    cdef inline double inside(self, int32_t row, int32_t start, int32_t end) noexcept nogil:
        return self.column(start, end)[row * self.layers[end - start].row_stride]

    cdef inline double ceiling(self, int32_t start, int32_t end) noexcept nogil:
        cdef Layer* layer = &self.layers[end - start]
        return layer.ceilings[start * layer.start_stride] if layer.ceilings else 0

    cdef int transpose(self) except -1 nogil:
        """Copy the chart so that each span's scores lie together, with their ceiling after them. That
        pays only in a search that reads each span many times."""
        cdef int64_t symbols = self.rules.rows + self.rules.labels - self.rules.nonterminals
        cdef int32_t length, start, row
        cdef float* scores
        cdef float best
        cdef Layer old
        cdef size_t needed = (symbols + 1) * self.size * (self.size + 1) // 2
        self.by_span.resize(max(self.by_span.size(), needed))
        scores = self.by_span.data()
        for length in range(1, self.size + 1):
            old, self.layers[length] = self.layers[length], Layer(scores, 1, symbols + 1, scores + symbols)
            for start in range(self.size - length + 1):
                best = -INFINITY
                for row in range(self.rules.rows):
                    scores[row] = old.cells[row * old.row_stride + start]
                    best = max(best, scores[row])
                for row in range(self.rules.rows, symbols if length == 1 else 0):
                    scores[row] = old.cells[row * old.row_stride + start]
                scores[symbols] = best
                scores += symbols + 1
            poll(&self.work, symbols * self.size)
        return 0

    cdef inline int32_t plain(self, int32_t label, int32_t start, int32_t end) except -1 nogil:
        """The item of a label without gaps."""
        cdef int64_t* block = &self.block_of[<int64_t>start * self.size + end - 1]
        cdef int32_t[2] bounds
        if block[0] < 0:
            block[0], bounds[0], bounds[1] = self.plain_item.size(), start, end
            self.plain_item.resize(block[0] + 1 + self.rules.labels, -1)
            self.plain_item[block[0]] = intern_set(self.span_sets, bounds, 1)
        if self.plain_item[block[0] + 1 + label] < 0:
            self.plain_item[block[0] + 1 + label] = self.new_item(label, self.plain_item[block[0]])
        return self.plain_item[block[0] + 1 + label]

    cdef int32_t item(self, int32_t label, const int32_t* bounds) except -1 nogil:
        cdef int64_t span_set
        cdef uint64_t key
        cdef Slot* slot
        if self.rules.fan_out(label) == 1:
            return self.plain(label, bounds[0], bounds[1])
        span_set = intern_set(self.span_sets, bounds, self.rules.fan_out(label))
        key = <uint64_t>span_set << 32 | label
        slot = probe(self.gapped_item, key)
        if slot.value >= 0:
            return slot.value
        occupy(self.gapped_item, slot, key, self.items.size())
        return self.new_item(label, span_set)

    cdef int32_t new_item(self, int32_t label, int32_t span_set) except -1 nogil:
        cdef const int32_t* bounds = &self.span_sets.pool[span_set]
        cdef const int32_t* rows = &self.rules.component[self.rules.first_component[label]]
        cdef int32_t run
        cdef Item item
        item.label, item.span_set, item.best = label, span_set, Arc(-1, -1, -1)
        item.upper = item.outside = 0
        item.width = item.first_arc = item.stop_arc = item.reached = item.visited = 0
        for run in range(bounds[FAN_OUT]):
            item.upper += self.inside(rows[run], bounds[2 * run], bounds[2 * run + 1])
            item.width += bounds[2 * run + 1] - bounds[2 * run]
        item.proved = label >= self.rules.nonterminals
        if item.proved:
            item.upper = self.leaves[bounds[0], label - self.rules.nonterminals]
        item.unlisted = item.upper
        self.items.push_back(item)
        return self.items.size() - 1


cdef object as_array(vector[int32_t]& values):
    cdef int32_t[::1] copy = np.empty(values.size(), np.int32)
    if values.size():
        memcpy(&copy[0], values.data(), values.size() * sizeof(int32_t))
    return copy.base
