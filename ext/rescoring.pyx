"""Viterbi for a refined grammar, over the forest that its coarse grammar has left.

An item is a node of the forest with one of the states into which its label is split.

The refinements of one binary rule use few pairs of children's states, each under most states of the
parent. So they are stored as a row of weights for each pair, and the vector lanes run over parents.
"""
cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from interrupt cimport poll
from kbest cimport Edge, Ranking, make_edge, rank_derivations, ranked_steps


cdef extern from "best_of_rows.h" namespace "rows" nogil:
    enum: STATES
    void best_of_rows(const double*, const int32_t*, int32_t, const double*, const double*, double*)

ROW_STATES = STATES

# A refined rule, with each symbol as its state within the coarse label.
cdef struct Fine:
    int32_t number
    int32_t parent
    int32_t left
    int32_t right

# The rows `first` to `stop`, which are for the parent's states from `state` on.
cdef struct Block:
    int32_t state
    int32_t states
    int32_t first
    int32_t stop


@cython.final
cdef class Rescoring:
    """Node i has the items from `first_item[i]`, and coarse rule r the rows from `first_rule[r]`.

    `edges` (parent, rule, left, right) are sorted by `level`: binary edges have twice their width,
    and unary ones one more. `scores` and `leaf_steps` come with the leaves' items filled in.
    Rule r also has the `blocks` from `first_block[r]`. A row of `rows` has its states in `pairs`.
    `gains` has a score to add for each edge, or is None.
    """

    cdef const int32_t[:, ::1] edges, rules, blocks, pairs
    cdef const double[:, ::1] rows
    cdef const int32_t[::1] level, first_rule, first_block
    cdef const int64_t[::1] first_item, leaf_steps
    cdef const double[::1] weight, gains
    cdef double[::1] scores
    cdef vector[int32_t] best_edge, best_rule  # a binary edge's best rule is found when it is needed
    cdef vector[vector[int32_t]] edges_of

    def __init__(
        self, edges, level, first_item, scores, leaf_steps, first_rule, rules, weight, gains,
        first_block, blocks, pairs, rows,
    ):
        self.first_block, self.blocks, self.pairs, self.rows = first_block, blocks, pairs, rows
        self.edges, self.level, self.first_item, self.gains = edges, level, first_item, gains
        self.scores, self.leaf_steps = scores, leaf_steps
        self.first_rule, self.rules, self.weight = first_rule, rules, weight
        self.best_edge.assign(len(scores), -1)
        self.best_rule.resize(len(scores))

    def run(self, size_t count):
        """The best derivations of the goal's first state, each as its steps in preorder, and their scores."""
        cdef Ranking ranking
        cdef int32_t edge
        with nogil:
            self.fill()
            if count > 1:
                self.edges_of.resize(self.first_item.shape[0])
                for edge in range(self.edges.shape[0]):
                    self.edges_of[self.edges[edge, 0]].push_back(edge)
            if self.scores[0] > -INFINITY:
                rank_derivations(ranking, rescored_edges, <void*>self, 0, count)
        return ranked_steps(ranking), ranking.scores

    cdef int fill(self) except -1 nogil:
        cdef int32_t first = 0, stop = 0, edge
        cdef int64_t work = 0
        cdef bint changed
        while first < self.edges.shape[0]:
            while stop < self.edges.shape[0] and self.level[stop] == self.level[first]:
                stop += 1
            changed = False
            # The forest lists parents before children, so unary chains settle fastest backwards.
            for edge in range(stop - 1, first - 1, -1):
                if self.level[first] % 2:
                    changed |= self.relax(edge)
                else:
                    self.join(edge)
            poll(&work, 200 * (stop - first))
            if not changed:
                first = stop
        return 0

    cdef inline void join(self, int32_t edge) noexcept nogil:
        cdef const int32_t* nodes = &self.edges[edge, 0]
        cdef const double* left = &self.scores[self.first_item[nodes[2]]]
        cdef const double* right = &self.scores[self.first_item[nodes[3]]]
        cdef const Block* block
        cdef double[STATES] best
        cdef double gain = self.gain(edge)
        cdef double* scores
        cdef int32_t* best_edge
        cdef int32_t at, state
        for at in range(self.first_block[nodes[1]], self.first_block[nodes[1] + 1]):
            block = <const Block*>&self.blocks[at, 0]
            best_of_rows(&self.rows[block.first, 0], &self.pairs[block.first, 0], block.stop - block.first,
                         left, right, best)
            scores = &self.scores[self.first_item[nodes[0]] + block.state]
            best_edge = &self.best_edge[self.first_item[nodes[0]] + block.state]
            for state in range(block.states):
                # As arithmetic, since no processor predicts this choice.
                best_edge[state] += (edge - best_edge[state]) * (gain + best[state] > scores[state])
                scores[state] = max(scores[state], gain + best[state])

    cdef inline bint relax(self, int32_t edge) noexcept nogil:
        cdef const int32_t* nodes = &self.edges[edge, 0]
        cdef int64_t parent = self.first_item[nodes[0]]
        cdef double score, gain = self.gain(edge)
        cdef double* scores = &self.scores[0]
        cdef const double* left = scores + self.first_item[nodes[2]]
        cdef const Fine* rules = <const Fine*>&self.rules[0, 0]
        cdef const double* weight = &self.weight[0]
        cdef int32_t at
        cdef bint changed = False
        for at in range(self.first_rule[nodes[1]], self.first_rule[nodes[1] + 1]):
            score = gain + weight[at] + left[rules[at].left]
            if score > scores[parent + rules[at].parent]:
                scores[parent + rules[at].parent] = score
                self.best_edge[parent + rules[at].parent] = edge
                self.best_rule[parent + rules[at].parent] = at
                changed = True
        return changed

    cdef inline double gain(self, int32_t edge) noexcept nogil:
        return 0 if self.gains is None else self.gains[edge]

    cdef Edge refined_edge(self, int32_t edge, int32_t at) noexcept nogil:
        cdef const Fine* rule = <const Fine*>&self.rules[at, 0]
        cdef int64_t left = self.first_item[self.edges[edge, 2]] + rule.left, right = -1
        cdef double score = self.gain(edge) + self.weight[at] + self.scores[left]
        if self.edges[edge, 3] >= 0:
            right = self.first_item[self.edges[edge, 3]] + rule.right
            score += self.scores[right]
        return make_edge(score, rule.number, left, right)

    cdef int32_t best_rule_of(self, int64_t item) noexcept nogil:
        cdef const int32_t* nodes = &self.edges[self.best_edge[item], 0]
        cdef int32_t at, best = self.best_rule[item]
        cdef double score, top = -INFINITY
        for at in range(self.first_rule[nodes[1]], self.first_rule[nodes[1] + 1] if nodes[3] >= 0 else 0):
            if self.first_item[nodes[0]] + self.rules[at, 1] == item:
                score = self.refined_edge(self.best_edge[item], at).score
                if score > top:
                    top, best = score, at
        return best

    cdef int edges_of_item(self, int64_t item, bint every, vector[Edge]& found) except -1 nogil:
        cdef int32_t node, edge, at
        if self.best_edge[item] < 0:
            found.push_back(make_edge(self.scores[item], self.leaf_steps[item], -1, -1))
            return 0
        found.push_back(self.refined_edge(self.best_edge[item], self.best_rule_of(item)))
        if not every:
            return 0
        node = self.edges[self.best_edge[item], 0]
        for edge in self.edges_of[node]:
            for at in range(self.first_rule[self.edges[edge, 1]], self.first_rule[self.edges[edge, 1] + 1]):
                if (self.first_item[node] + self.rules[at, 1] == item
                        and self.refined_edge(edge, at).score > -INFINITY):
                    found.push_back(self.refined_edge(edge, at))
        return 0


cdef int rescored_edges(void* rescoring, int64_t item, bint every, vector[Edge]& edges) except -1 nogil:
    return (<Rescoring>rescoring).edges_of_item(item, every, edges)
