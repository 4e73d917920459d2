"""Viterbi inside and outside scores of a PLCFRS of fan-out 2, in a dense chart.

A cell is a set of one or two runs, and holds a float for each symbol of that fan-out, at the
symbol's slot. gap_cells.pxd says where it lies.
"""
cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

from gap_cells cimport gap_cell
from interrupt cimport poll
from spans cimport cuts_a_link


cdef extern from "gap_pairs.h" namespace "maxplus" nogil:
    const int TILE_LEFTS, TILE_RIGHTS

    cdef struct CellPair:
        int64_t left
        int64_t right

    ctypedef void (*Tile)(
        const float*, const float*, const CellPair*, int64_t, const int32_t*, float*) noexcept nogil
    Tile choose_tile(bint plain)

TILE = TILE_LEFTS, TILE_RIGHTS

# The binary rules that share a yield function, and that all or none open with a terminal.
# The children's bounds are the parent's and up to three cuts, which rise. Each of these points has a
# row of `places` for the left child and one for the right; the last row is zeros.
cdef struct Shape:
    int32_t fan_out
    int32_t opens_with_leaf
    int32_t cuts
    int32_t first_rule
    int32_t stop_rule
    int32_t first_left  # its left children's slots, in whole tiles
    int32_t stop_left
    int32_t rights  # its right children's slots lie below this
    int32_t run_of_cut[3]
    int32_t left_row[7]  # for the parent's four bounds, and then for the cuts
    int32_t right_row[7]

# The symbols are slots. `pair` is where the tiles keep the best score of the two children.
cdef struct Rule:
    int32_t parent
    int32_t left
    int32_t right
    int32_t pair
    int32_t is_phrase
    float weight


@cython.final
cdef class Chart:
    """`rules` starts with the unary ones: those of fan-out f are unary[f - 1] to unary[f].

    A cell of fan-out f has widths[f - 1] floats.
    `inside` comes with the leaves' scores, and -inf elsewhere. Slot `start` is the start symbol.
    """

    cdef const int32_t[::1] shapes, rules, lefts, unary, widths, governor
    cdef const int64_t[::1] places
    cdef float[::1] inside, outside
    cdef int32_t size, start, shape_count
    cdef int32_t bounds[4]
    cdef bint constrained
    cdef float floor
    cdef Tile tile
    cdef vector[CellPair] pairs
    cdef vector[float] best
    cdef vector[uint8_t] member
    cdef int64_t work, count

    def __init__(self, shapes, rules, lefts, unary, widths, start, places, inside, governor, bint plain):
        self.widths, self.shape_count = widths, len(shapes) * sizeof(int32_t) // sizeof(Shape)
        self.shapes, self.rules, self.lefts, self.unary = shapes, rules, lefts, unary
        self.start, self.places, self.inside, self.governor = start, places, inside, governor
        self.size, self.constrained = len(governor), max(governor) >= 0
        self.tile = choose_tile(plain)
        self.pairs.resize(<int64_t>self.size * self.size * self.size // 6 + self.size)

    def fill_inside(self):
        """Give the best derivation's score."""
        cdef int32_t first, last, gap_start, gap_end
        with nogil:
            for last in range(1, self.size + 1):
                for first in range(last - 1, -1, -1):
                    for gap_start in range(first + 1, last):
                        for gap_end in range(last - 1, gap_start, -1):
                            self.complete(self.select(first, gap_start, gap_end, last), 2)
                    self.complete(self.select(first, last, 0, 0), 1)
        return self.inside[self.select(0, self.size, 0, 0) + self.start]

    def fill_outside(self, float[::1] outside, float floor):
        """Write each item's outside score, or a bound on it if the item cannot pass the floor."""
        cdef int64_t item
        cdef int32_t first, last, gap_start, gap_end
        self.outside, self.floor = outside, floor
        with nogil:
            for item in range(outside.shape[0]):
                outside[item] = -INFINITY
            outside[self.select(0, self.size, 0, 0) + self.start] = 0
            for last in range(self.size, 0, -1):
                for first in range(last):
                    self.expand(self.select(first, last, 0, 0), 1)
                    for gap_start in range(last - 1, first, -1):
                        for gap_end in range(gap_start + 1, last):
                            self.expand(self.select(first, gap_start, gap_end, last), 2)
            for item in range(outside.shape[0]):
                if self.inside[item] > -INFINITY:
                    outside[item] = max(outside[item], floor - self.inside[item])

    cdef inline int64_t select(self, int32_t a, int32_t b, int32_t c, int32_t d) noexcept nogil:
        """Make these the present bounds, and give their cell. A single run ends with two zeros."""
        self.bounds[0], self.bounds[1], self.bounds[2], self.bounds[3] = a, b, c, d
        return gap_cell(&self.places[0], self.size, self.bounds, 2 if d else 1)

    cdef int complete(self, int64_t cell, int32_t fan_out) except -1 nogil:
        cdef const Shape* shapes = <const Shape*>&self.shapes[0] if self.shape_count else NULL
        cdef const Rule* rules = <const Rule*>&self.rules[0]
        cdef const Rule* rule
        cdef const float* best
        cdef float* scores = &self.inside[cell]
        cdef bint rose = True, is_cut = self.constrained and cuts_a_link(
            self.bounds, fan_out, &self.governor[0], self.size, self.member)
        cdef int32_t shape, at
        for shape in range(self.shape_count):
            if shapes[shape].fan_out != fan_out or not self.find_pairs(&shapes[shape]):
                continue
            best = self.best_children(&shapes[shape])
            for at in range(shapes[shape].first_rule, shapes[shape].stop_rule):
                rule = &rules[at]
                if not (is_cut and rule.is_phrase):
                    scores[rule.parent] = max(scores[rule.parent], best[rule.pair] + rule.weight)
        while rose:
            rose = False
            for at in range(self.unary[fan_out - 1], self.unary[fan_out]):
                rule = &rules[at]
                if scores[rule.left] + rule.weight > scores[rule.parent] and not (is_cut and rule.is_phrase):
                    scores[rule.parent], rose = scores[rule.left] + rule.weight, True
        return poll(&self.work, 1000)

    cdef const float* best_children(self, const Shape* shape) except NULL nogil:
        cdef int32_t left = shape.first_left, right
        cdef size_t filled = 0, needed = (shape.stop_left - left) * shape.rights
        if self.best.size() < needed:
            self.best.resize(needed)
        while left < shape.stop_left:
            right = 0
            while right < shape.rights:
                self.tile(&self.inside[0], &self.inside[right], self.pairs.data(), self.count,
                          &self.lefts[left], &self.best[filled])
                filled += TILE_LEFTS * TILE_RIGHTS
                right += TILE_RIGHTS
            left += TILE_LEFTS
        self.work += self.count * needed // 16
        return self.best.data()

    cdef int expand(self, int64_t cell, int32_t fan_out) except -1 nogil:
        """Hand the cell's outside scores down. Only an item that reaches the floor ever gets one."""
        cdef const Shape* shapes = <const Shape*>&self.shapes[0] if self.shape_count else NULL
        cdef const Rule* rules = <const Rule*>&self.rules[0]
        cdef const Rule* rule
        cdef float* above = &self.outside[cell]
        cdef bint rose = True, is_live = False
        cdef int32_t shape, at
        for at in range(self.widths[fan_out - 1]):
            is_live |= above[at] > -INFINITY
        while is_live and rose:
            rose = False
            for at in range(self.unary[fan_out - 1], self.unary[fan_out]):
                rose |= self.offer(cell + rules[at].left, above[rules[at].parent] + rules[at].weight)
        for shape in range(self.shape_count if is_live else 0):
            if shapes[shape].fan_out != fan_out or not self.find_pairs(&shapes[shape]):
                continue
            for at in range(shapes[shape].first_rule, shapes[shape].stop_rule):
                rule = &rules[at]
                if above[rule.parent] > -INFINITY:
                    self.hand_down(rule, above[rule.parent] + rule.weight)
        return poll(&self.work, 20)

    cdef inline void hand_down(self, const Rule* rule, float above) noexcept nogil:
        cdef int64_t at, left, right
        for at in range(self.count):
            left, right = self.pairs[at].left + rule.left, self.pairs[at].right + rule.right
            self.offer(left, above + self.inside[right])
            self.offer(right, above + self.inside[left])
        self.work += 4 * self.count

    cdef inline bint offer(self, int64_t item, float outside) noexcept nogil:
        if outside + self.inside[item] > self.floor and outside > self.outside[item]:
            self.outside[item] = outside
            return True
        return False

    cdef inline int64_t find_pairs(self, const Shape* shape) noexcept nogil:
        """List the ways to part the present bounds between two children, and count them."""
        cdef int64_t left = 0, right = 0
        cdef int32_t at
        self.count = 0
        for at in range(2 * shape.fan_out):
            left += self.row(shape.left_row[at])[self.bounds[at]]
            right += self.row(shape.right_row[at])[self.bounds[at]]
        if shape.cuts:
            self.cut(shape, 0, 0, left, right)
        elif not shape.opens_with_leaf or self.bounds[1] == self.bounds[0] + 1:
            self.pairs[0].left, self.pairs[0].right, self.count = left, right, 1
        return self.count

    cdef void cut(
        self, const Shape* shape, int32_t number, int32_t previous, int64_t left, int64_t right
    ) noexcept nogil:
        cdef const int32_t* run = self.bounds + 2 * shape.run_of_cut[number]
        cdef const int64_t* to_left = self.row(shape.left_row[4 + number])
        cdef const int64_t* to_right = self.row(shape.right_row[4 + number])
        cdef int32_t point, first = max(previous, run[0]) + 1, stop = run[1]
        cdef CellPair* pair = self.pairs.data() + self.count
        if shape.opens_with_leaf and shape.run_of_cut[number] == 0:
            stop = min(stop, run[0] + 2)
        if number + 1 < shape.cuts:
            for point in range(first, stop):
                self.cut(shape, number + 1, point, left + to_left[point], right + to_right[point])
            return
        for point in range(first, stop):
            pair.left, pair.right = left + to_left[point], right + to_right[point]
            pair += 1
        self.count = pair - self.pairs.data()

    cdef inline const int64_t* row(self, int32_t number) noexcept nogil:
        return &self.places[number * (self.size + 1)]
