"""Agenda-based A* for a binarised PLCFRS, over a matrix of leaf scores.

The outside estimate comes from a filled chart of the grammar's context-free relaxation, in which
each component of a label is a symbol. For an item with components c it is
min(inside(c) + outside(c)) - sum(inside(c)).
"""
cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from agenda cimport Agenda, Entry, pop, push
from gap_cells cimport gap_cell
from hashtable cimport HashTable, Slot, occupy, probe, reset
from interrupt cimport poll
from kbest cimport Edge, Ranking, make_edge, rank_derivations, ranked_steps
from spans cimport FAN_OUT, TALLY, SpanSets, compose, cuts_a_link, intern_set


# An item is a label over a span set, with the best edge found for it.
# The estimate is admissible but not consistent, so a finished item may be reopened.
cdef struct Item:
    double inside
    double estimate
    int32_t label
    int32_t span_set
    int32_t step  # a rule, or -1 for a leaf
    int32_t left
    int32_t right
    int32_t last_edge  # kept only for k-best
    bint waiting  # its present score has yet to leave the agenda
    bint finished  # it is in the sibling index

cdef struct KeptEdge:
    int32_t step
    int32_t left
    int32_t right
    int32_t previous

# One way for a label to combine with a sibling: the rules that share both children and a yield function.
# Where the two touch, `own_bound` of this item is `sibling_bound` of the other; otherwise both are -1.
cdef struct RuleGroup:
    int32_t sibling  # -1 for unary rules
    int32_t is_left
    int32_t code  # where the yield function starts
    int32_t own_bound
    int32_t sibling_bound
    int32_t opens  # whether this item has the parent's first position
    int32_t closes
    int32_t first_rule
    int32_t stop_rule

# A finished item, as its possible siblings see it. `loss` is how far its inside score is below the
# relaxed ones of its components: a parent's priority is at most the other child's less this.
cdef struct Sibling:
    float priority
    float loss
    int32_t item
    int32_t start
    int32_t end


@cython.final
cdef class Rules:
    """A grammar in the form that the search reads. Label 0 is the start symbol.

    `order` lists the rules so that those of one group are adjacent. A label's components are
    `component[first_component[label]:first_component[label + 1]]`, as rows of the relaxation.
    """

    cdef int32_t nonterminals, labels, widest
    cdef const int32_t[::1] lhs, order, codes, first_group, first_component, component
    cdef const double[::1] weight
    cdef vector[RuleGroup] groups

    def __init__(
        self, int32_t nonterminals, lhs, weight, order, codes, first_group,
        const int32_t[:, ::1] groups, first_component, component,
    ):
        cdef int32_t at
        self.nonterminals, self.labels = nonterminals, len(first_component) - 1
        self.lhs, self.weight, self.order, self.codes = lhs, weight, order, codes
        self.first_group = first_group
        self.first_component, self.component = first_component, component
        for at in range(groups.shape[0]):
            self.groups.push_back((<const RuleGroup*>&groups[at, 0])[0])
        for at in range(self.labels):
            self.widest = max(self.widest, self.fan_out(at))

    cdef inline int32_t fan_out(self, int32_t label) noexcept nogil:
        return self.first_component[label + 1] - self.first_component[label]


@cython.final
cdef class Search:
    """One search. Set any limits, then call `run` once."""

    cdef public int64_t items_per_span, max_gap, contiguous_after, max_bytes
    cdef public double floor  # an item that cannot reach this score is not made
    cdef readonly bint hit_floor
    cdef readonly int64_t popped
    cdef readonly bint exhausted  # the memory budget ran out
    cdef readonly double best_dropped  # no derivation that pruning lost scores more

    cdef Rules rules
    cdef int32_t size, goal
    cdef const float[::1] relaxed_inside, relaxed_outside
    cdef const int64_t[::1] offset, stride
    cdef const int32_t[::1] governor
    cdef const uint8_t[::1] closed
    cdef bint constrained, keeps_edges
    cdef const float* table  # NULL but after `estimate_from`
    cdef const float[::1] table_scores
    cdef const int64_t[::1] places
    cdef const int32_t[::1] slots
    cdef vector[Item] items
    cdef vector[KeptEdge] edges
    cdef HashTable item_at
    cdef SpanSets span_sets
    cdef Agenda agenda
    # The sibling index: finished items by label, and by label, bound and its position.
    cdef vector[vector[Sibling]] buckets  # the first is empty, then one for each label, then the rest
    cdef vector[int32_t] by_bound
    cdef vector[int32_t] bounds
    cdef vector[uint8_t] member
    cdef int64_t work, finished, indexed

    def __init__(self, Rules rules, inside, outside, offsets, strides):
        self.rules = rules
        self.relaxed_inside, self.relaxed_outside = inside, outside
        self.offset, self.stride = offsets, strides
        self.size = len(strides) - 1
        self.items_per_span = self.max_gap = self.contiguous_after = self.max_bytes = 2 ** 62
        self.best_dropped = self.floor = -INFINITY
        self.goal = -1
        reset(self.item_at, 1024)
        reset(self.span_sets.known, 512)
        self.buckets.resize(1 + rules.labels)
        self.by_bound.assign(2 * rules.component.shape[0] * (self.size + 1), 0)
        self.bounds.resize(2 * rules.widest)

    def constrain(self, governor, closed):
        """Make each item with a closed label hold a position exactly when it holds its governor.

        The item's first position is exempt, and so is one whose governor is -1.
        """
        self.governor, self.closed, self.constrained = governor, closed, True

    def estimate_from(self, outside, places, slots):
        """Take each item's estimate from a dense chart of fan-out 2. The relaxation is then not read."""
        self.table_scores, self.places, self.slots = outside, places, slots
        self.table = &self.table_scores[0]

    def run(self, const double[:, ::1] leaves, size_t count):
        """The best derivations, each as its steps in preorder."""
        cdef Ranking ranking
        cdef double needed = INFINITY
        self.keeps_edges = count > 1
        with nogil:
            self.scan(leaves)
            while self.can_advance() and (self.goal < 0 or self.items[self.goal].waiting):
                self.advance()
            while self.goal >= 0 and not self.exhausted:
                rank_derivations(ranking, search_edges, <void*>self, self.goal, count)
                needed = ranking.scores.back() if ranking.scores.size() == count else -INFINITY
                if count == 1 or not self.widen(needed):
                    break
        return ranked_steps(ranking)

    cdef inline bint can_reach(self, double priority) noexcept nogil:
        if priority > self.floor:
            return True
        self.hit_floor |= priority > -INFINITY
        return False

    cdef int widen(self, double needed) except -1 nogil:
        """Go on for as long again, or until the agenda cannot beat `needed`. Say if it could."""
        cdef int64_t before = self.popped
        while (self.can_advance() and self.agenda[0].priority > needed
               and self.popped < 2 * before):
            self.advance()
        return self.popped > before

    cdef bint can_advance(self) noexcept nogil:
        # A vector that grows briefly holds its old and its new storage.
        cdef int64_t used = 2 * (
            self.items.size() * sizeof(Item) + self.edges.size() * sizeof(KeptEdge)
            + self.agenda.size() * sizeof(Entry) + self.indexed * sizeof(Sibling)
            + self.span_sets.pool.size() * sizeof(int32_t)
            + (self.item_at.slots.size() + self.span_sets.known.slots.size()) * sizeof(Slot))
        cdef size_t most = max(self.items.size(), self.edges.size(), self.span_sets.pool.size())
        self.exhausted = used > self.max_bytes or most > 2_000_000_000
        return not (self.exhausted or self.agenda.empty())

    cdef int scan(self, const double[:, ::1] leaves) except -1 nogil:
        cdef int32_t start, terminal, label
        cdef double estimate
        for start in range(self.size):
            self.bounds[0], self.bounds[1] = start, start + 1
            for terminal in range(leaves.shape[1]):
                label = self.rules.nonterminals + terminal
                estimate = self.estimate(label) if leaves[start, terminal] > -INFINITY else -INFINITY
                if self.can_reach(leaves[start, terminal] + estimate):
                    self.offer(label, intern_set(self.span_sets, self.bounds.data(), 1),
                               leaves[start, terminal], estimate, -1, -1, -1)
        return 0

    cdef int advance(self) except -1 nogil:
        cdef Entry entry = pop(self.agenda)
        cdef Sibling own
        cdef int32_t item = entry.item, label = self.items[item].label, at
        cdef int32_t* tally = &self.span_sets.pool[self.items[item].span_set + TALLY]
        if not self.items[item].waiting:
            return 0
        self.items[item].waiting = False
        self.popped += 1
        own = self.as_sibling(item)
        if not self.items[item].finished:
            if label < self.rules.nonterminals and item != self.goal:
                if tally[0] >= self.items_per_span:
                    self.best_dropped = max(self.best_dropped, entry.priority)
                    return 0
                tally[0] += 1
            self.finish(own)
        else:
            self.refresh(own)
        for at in range(self.rules.first_group[label], self.rules.first_group[label + 1]):
            self.combine(own, &self.rules.groups[at])
        return poll(&self.work, 300 + 10 * (
            self.rules.first_group[label + 1] - self.rules.first_group[label]))

    cdef inline int32_t* bucket(self, int32_t label, int32_t bound, int32_t position) noexcept nogil:
        return &self.by_bound[
            (2 * <int64_t>self.rules.first_component[label] + bound) * (self.size + 1) + position]

    cdef inline const int32_t* bounds_of(self, int32_t item) noexcept nogil:
        return &self.span_sets.pool[self.items[item].span_set]

    cdef Sibling as_sibling(self, int32_t item) noexcept nogil:
        cdef Sibling sibling
        cdef const int32_t* bounds = self.bounds_of(item)
        cdef int32_t label = self.items[item].label, run
        cdef double loss = 0 if self.table else -self.items[item].inside
        for run in range(0 if self.table else bounds[FAN_OUT]):
            loss += self.relaxed_inside[
                self.cell(self.rules.first_component[label] + run, bounds + 2 * run)]
        sibling.item, sibling.loss = item, loss
        sibling.priority = self.items[item].inside + self.items[item].estimate
        sibling.start, sibling.end = bounds[0], bounds[2 * bounds[FAN_OUT] - 1]
        return sibling

    cdef int finish(self, Sibling own) except -1 nogil:
        cdef int32_t label = self.items[own.item].label, bound
        cdef int32_t* bucket
        self.items[own.item].finished = True
        self.finished += 1
        self.indexed += 1 + 2 * self.rules.fan_out(label)
        self.buckets[1 + label].push_back(own)
        for bound in range(2 * self.rules.fan_out(label)):
            bucket = self.bucket(label, bound, self.bounds_of(own.item)[bound])
            if not bucket[0]:
                bucket[0] = self.buckets.size()
                self.buckets.resize(bucket[0] + 1)
            self.buckets[bucket[0]].push_back(own)
        return 0

    cdef void refresh(self, Sibling own) noexcept nogil:
        """Bring a reopened item's entries in the index up to date."""
        cdef int32_t label = self.items[own.item].label, bound
        cdef vector[Sibling]* bucket
        cdef size_t at
        for bound in range(-1, 2 * self.rules.fan_out(label)):
            bucket = &self.buckets[
                self.bucket(label, bound, self.bounds_of(own.item)[bound])[0] if bound >= 0 else 1 + label]
            at = bucket.size() - 1
            while bucket[0][at].item != own.item:
                at -= 1
            bucket[0][at] = own

    cdef inline int combine(self, Sibling own, const RuleGroup* group) except -1 nogil:
        cdef vector[Sibling]* bucket
        cdef Sibling* other
        cdef size_t at
        # The margin keeps rounding in float32 from dropping what the floor itself would keep.
        cdef float floor = self.floor - 1e-3
        if group.sibling < 0:
            return self.complete(group, own.item, -1)
        bucket = &self.buckets[1 + group.sibling]
        if group.own_bound >= 0 and not bucket.empty():
            bucket = &self.buckets[self.bucket(
                group.sibling, group.sibling_bound, self.bounds_of(own.item)[group.own_bound])[0]]
        self.work += 2 * bucket.size()
        for at in range(bucket.size()):
            other = &bucket[0][at]
            if (own.start < other.start) != group.opens or (own.end > other.end) != group.closes:
                continue
            if own.priority - other.loss < floor or other.priority - own.loss < floor:
                self.hit_floor = True
                continue
            self.complete(group, own.item, other.item)
        return 0

    cdef int complete(self, const RuleGroup* group, int32_t item, int32_t sibling) except -1 nogil:
        cdef int32_t left = item if group.is_left else sibling
        cdef int32_t right = sibling if group.is_left else item
        cdef int32_t at, rule, label, fan_out
        cdef int64_t span_set = -1
        cdef double children, inside, estimate
        cdef bint banned
        self.work += 10
        if not compose(&self.rules.codes[group.code], self.bounds_of(left),
                       self.bounds_of(right) if right >= 0 else NULL, self.bounds.data()):
            return 0
        children = self.items[left].inside + (self.items[right].inside if right >= 0 else 0)
        fan_out = self.rules.fan_out(self.rules.lhs[self.rules.order[group.first_rule]])
        banned = fan_out > 1 and self.is_banned(fan_out)
        for at in range(group.first_rule, group.stop_rule):
            rule = self.rules.order[at]
            label = self.rules.lhs[rule]
            inside = children + self.rules.weight[rule]
            estimate = self.estimate(label)
            if not self.can_reach(inside + estimate):
                continue
            if self.constrained and self.closed[label] and cuts_a_link(
                    self.bounds.data(), fan_out, &self.governor[0], self.size, self.member):
                continue
            if banned:
                self.best_dropped = max(self.best_dropped, inside + estimate)
                continue
            if span_set < 0:
                span_set = intern_set(self.span_sets, self.bounds.data(), fan_out)
            self.offer(label, span_set, inside, estimate, rule, left, right)
        self.work += 50 * (group.stop_rule - group.first_rule)
        return 0

    cdef inline bint is_banned(self, int32_t fan_out) noexcept nogil:
        cdef int32_t run
        for run in range(1, fan_out):
            if self.bounds[2 * run] - self.bounds[2 * run - 1] > self.max_gap:
                return True
        return self.finished >= self.contiguous_after

    cdef inline int64_t cell(self, int32_t component, const int32_t* run) noexcept nogil:
        cdef int32_t length = run[1] - run[0]
        return self.offset[length] + self.rules.component[component] * self.stride[length] + run[0]

    cdef inline double estimate(self, int32_t label) noexcept nogil:
        """The outside estimate of the label over `self.bounds`."""
        cdef double whole = INFINITY, parts = 0, inside
        cdef const int32_t* run = self.bounds.data()
        cdef int32_t at
        cdef int64_t cell
        if self.table:
            cell = gap_cell(&self.places[0], self.size, run, self.rules.fan_out(label))
            return self.table[cell + self.slots[label]]
        for at in range(self.rules.first_component[label], self.rules.first_component[label + 1]):
            cell = self.cell(at, run)
            inside = self.relaxed_inside[cell]
            if inside == -INFINITY:
                return -INFINITY
            whole = min(whole, inside + self.relaxed_outside[cell])
            parts += inside
            run += 2
        return whole - parts

    cdef int offer(
        self, int32_t label, int64_t span_set, double inside, double estimate, int32_t step,
        int32_t left, int32_t right,
    ) except -1 nogil:
        cdef uint64_t key = <uint64_t>span_set << 32 | label
        cdef Slot* slot = probe(self.item_at, key)
        cdef int64_t number = slot.value
        cdef Item* item
        cdef KeptEdge edge
        if number < 0:
            number = self.items.size()
            self.items.resize(number + 1)
            item = &self.items[number]
            item.label, item.span_set, item.estimate = label, span_set, estimate
            item.inside, item.last_edge = -INFINITY, -1
            occupy(self.item_at, slot, key, number)
            if label == 0 and self.bounds[0] == 0 and self.bounds[1] == self.size:
                self.goal = number
        item = &self.items[number]
        if self.keeps_edges and step >= 0:
            edge.step, edge.left, edge.right, edge.previous = step, left, right, item.last_edge
            item.last_edge = self.edges.size()
            self.edges.push_back(edge)
        if inside > item.inside:
            item.inside, item.step, item.left, item.right = inside, step, left, right
            item.waiting = True
            push(self.agenda, inside + estimate, number)
        return 0

    cdef Edge rule_edge(self, int32_t rule, int32_t left, int32_t right) noexcept nogil:
        cdef double children = self.items[left].inside + (self.items[right].inside if right >= 0 else 0)
        return make_edge(children + self.rules.weight[rule], rule, left, right)

    cdef int edges_of(self, int32_t number, bint every, vector[Edge]& found) except -1 nogil:
        cdef Item* item = &self.items[number]
        cdef int64_t terminals = self.rules.labels - self.rules.nonterminals
        cdef int32_t at = item.last_edge if every else -1
        if item.step < 0:
            found.push_back(make_edge(
                item.inside,
                ~(self.bounds_of(number)[0] * terminals + item.label - self.rules.nonterminals), -1, -1))
            return 0
        found.push_back(self.rule_edge(item.step, item.left, item.right))
        while at >= 0:
            found.push_back(self.rule_edge(self.edges[at].step, self.edges[at].left, self.edges[at].right))
            at = self.edges[at].previous
        return 0


cdef int search_edges(void* search, int64_t node, bint every, vector[Edge]& edges) except -1 nogil:
    return (<Search>search).edges_of(node, every, edges)
