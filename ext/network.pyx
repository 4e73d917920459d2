"""Runs the trained network of learning/pair_network.py, a few pairs at a time so that they stay in
the cache."""
cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from interrupt cimport poll

import numpy as np


cdef extern from "dense.h" namespace "dense" nogil:
    const int WIDTH_STEP
    ctypedef void (*Multiply "dense::Layer")(
        const float*, const float*, float*, int64_t, int32_t, int32_t, float) noexcept nogil
    Multiply choose_layer(int32_t)

cdef enum:
    TILE = 48
    ROLES = 3


@cython.final
cdef class Layer:
    """Its weights and bias are padded with columns of 0, up to `width`."""

    cdef const float[:, ::1] weights
    cdef const float[::1] bias
    cdef int32_t depth, width, size
    cdef Multiply multiply

    def __init__(self, weights, bias, int32_t most_lanes):
        self.depth, self.size = weights.shape
        self.width = (self.size + WIDTH_STEP - 1) // WIDTH_STEP * WIDTH_STEP
        padded = aligned((self.depth + 1) * self.width).reshape(-1, self.width)
        padded[:self.depth, :self.size], padded[self.depth, :self.size] = weights, bias
        self.weights, self.bias = padded, padded[self.depth]
        self.multiply = choose_layer(most_lanes)

    cdef void add(self, const float* values, float* out, int64_t rows, float floor) noexcept nogil:
        self.multiply(values, &self.weights[0, 0], out, rows, self.depth, self.width, floor)

    cdef void apply(self, const float* values, float* out, int64_t rows, float floor) noexcept nogil:
        cdef int64_t row
        for row in range(rows):
            memcpy(out + row * self.width, &self.bias[0], self.width * sizeof(float))
        self.add(values, out, rows, floor)


cdef object aligned(Py_ssize_t size):
    """Zeros that start at a cache line, as a vector that straddles two is slow to load."""
    spare = np.zeros(size + 16, np.float32)
    skipped = -spare.ctypes.data % 64 // 4
    return spare[skipped:skipped + size]


@cython.final
cdef class Network:
    """`most_lanes` limits the width of the vector instructions, in floats."""

    cdef Layer post, word, projection, first, product, second, output

    def __init__(self, weights, int32_t most_lanes):
        words = weights["words"].shape[1]
        self.post = Layer(weights["post"][:len(weights["post"]) - words], weights["post_bias"], most_lanes)
        self.word = Layer(weights["post"][self.post.depth:], 0, most_lanes)
        # A post's part in the first layer in each role, and then its two factors.
        projection = np.concatenate([*weights["roles"], *weights["factors"]], axis=1)
        self.projection = Layer(projection, 0, most_lanes)
        self.first = Layer(weights["first"], weights["first_bias"], most_lanes)
        self.product = Layer(weights["product"], 0, most_lanes)
        self.second = Layer(weights["second"], weights["second_bias"], most_lanes)
        self.output = Layer(weights["output"], weights["output_bias"], most_lanes)
        if (
            (self.projection.depth, self.second.depth, self.output.depth, self.product.width)
            != (self.post.width, self.first.width, self.second.width, self.first.width)
            or self.projection.size != ROLES * self.first.width + 2 * self.product.depth
        ):
            raise ValueError("the layers do not fit each other")

    def score(
        self, const float[:, ::1] words, const float[:, ::1] posts, const float[:, ::1] pairs,
        const int32_t[:, ::1] roles,
    ):
        """`words` has each post's sum of word vectors. In `roles`, -1 is no post."""
        cdef int64_t count = pairs.shape[0], start = 0, rows, row
        cdef vector[float] projected, product, first, second, last
        cdef vector[int32_t] slots, used
        cdef float[:, ::1] scores
        cdef int64_t work = 0
        if (words.shape[0], words.shape[1], posts.shape[1], pairs.shape[1], roles.shape[1]) != (
            posts.shape[0], self.word.depth, self.post.depth, self.first.depth, count
        ) or roles.shape[0] < ROLES:
            raise ValueError("the features do not fit the network")
        number_posts(roles, posts.shape[0], slots, used)
        result = np.empty((count, self.output.size), np.float32)
        scores = result
        with nogil:
            self.project(words, posts, used, projected)
            product.resize(TILE * self.product.depth)
            first.resize(TILE * self.first.width)
            second.resize(TILE * self.second.width)
            last.resize(TILE * self.output.width)
            while start < count:
                rows = min(count - start, <int64_t>TILE)
                for row in range(rows):
                    self.join(
                        projected.data(), &slots[ROLES * (start + row)],
                        &first[row * self.first.width], &product[row * self.product.depth])
                self.product.add(product.data(), first.data(), rows, -INFINITY)
                self.first.add(&pairs[start, 0], first.data(), rows, 0)
                self.second.apply(first.data(), second.data(), rows, 0)
                self.output.apply(second.data(), last.data(), rows, -INFINITY)
                for row in range(rows):
                    memcpy(
                        &scores[start + row, 0], &last[row * self.output.width],
                        self.output.size * sizeof(float))
                start += rows
                poll(&work, 1000 * rows)
        return result

    cdef int project(
            self, const float[:, ::1] words, const float[:, ::1] posts, vector[int32_t]& used,
            vector[float]& projected) except -1 nogil:
        """A row of 0 for no post, and then one for each post that is used."""
        cdef vector[float] own_words, own_features, encoded
        cdef size_t start = 0, at, rows
        projected.resize((used.size() + 1) * self.projection.width)
        own_words.resize(TILE * self.word.depth)
        own_features.resize(TILE * self.post.depth)
        encoded.resize(TILE * self.post.width)
        while start < used.size():
            rows = min(used.size() - start, <size_t>TILE)
            for at in range(rows):
                copy_row(words, used[start + at], &own_words[at * self.word.depth])
                copy_row(posts, used[start + at], &own_features[at * self.post.depth])
            self.post.apply(own_features.data(), encoded.data(), rows, -INFINITY)
            self.word.add(own_words.data(), encoded.data(), rows, 0)
            self.projection.add(
                encoded.data(), &projected[(start + 1) * self.projection.width], rows, -INFINITY)
            start += rows
        return 0

    cdef void join(self, float* projected, int32_t* slots, float* first, float* product) noexcept nogil:
        cdef int64_t at, width = self.first.width, factors = self.product.depth
        cdef const float* bias = &self.first.bias[0]
        cdef const float* reply = projected + <int64_t>slots[0] * self.projection.width
        cdef const float* parent = projected + <int64_t>slots[1] * self.projection.width
        cdef const float* third = projected + <int64_t>slots[2] * self.projection.width
        for at in range(width):
            first[at] = bias[at] + reply[at] + parent[width + at] + third[2 * width + at]
        for at in range(factors):
            product[at] = reply[ROLES * width + at] * parent[ROLES * width + factors + at]


cdef inline void copy_row(const float[:, ::1] matrix, int32_t row, float* out) noexcept nogil:
    memcpy(out, &matrix[row, 0], matrix.shape[1] * sizeof(float))


cdef int number_posts(
        const int32_t[:, ::1] roles, Py_ssize_t size, vector[int32_t]& slots,
        vector[int32_t]& used) except -1:
    """List the posts that play a role, and give each pair's as 1 + their places in that list."""
    cdef vector[int32_t] slot_of = vector[int32_t](size)
    cdef Py_ssize_t pair, role
    cdef int32_t post
    slots.resize(ROLES * roles.shape[1])
    for pair in range(roles.shape[1]):
        for role in range(ROLES):
            post = roles[role, pair]
            if post >= size:
                raise ValueError("there is no such post")
            if post >= 0:
                if not slot_of[post]:
                    used.push_back(post)
                    slot_of[post] = used.size()
                slots[ROLES * pair + role] = slot_of[post]
    return 0


def sparse_product(
    const float[::1] values, const int32_t[::1] columns, const int32_t[::1] starts,
    const float[:, ::1] matrix,
):
    """A matrix in compressed rows times a dense one, without the cost of making a SciPy matrix."""
    cdef float[:, ::1] sums
    cdef Py_ssize_t row, at, column, width = matrix.shape[1]
    cdef const float* line
    cdef float* out
    cdef float value
    result = np.zeros((starts.shape[0] - 1, width), np.float32)
    sums = result
    for row in range(sums.shape[0]):
        if not 0 <= starts[row] <= starts[row + 1] <= min(values.shape[0], columns.shape[0]):
            raise ValueError("the rows do not fit the values")
        for at in range(starts[row], starts[row + 1]):
            if not 0 <= columns[at] < matrix.shape[0]:
                raise ValueError("there is no such column")
            out, line, value = &sums[row, 0], &matrix[columns[at], 0], values[at]
            for column in range(width):
                out[column] += value * line[column]
    return result


def best_topics(const float[:, ::1] affinities, vector[int32_t] parents):
    """For each post, the column with the highest sum over its branch, and its own highest."""
    cdef int64_t size = affinities.shape[0], width = affinities.shape[1], post, at
    cdef vector[float] totals
    if not (width and 0 < size == <int64_t>parents.size()):
        raise ValueError("each post needs a parent and a topic")
    totals.assign(&affinities[0, 0], &affinities[0, 0] + size * width)
    for post in range(size - 1, 0, -1):
        if not 0 <= parents[post] < post:
            raise ValueError("each post needs an earlier post as its parent")
        for at in range(width):
            totals[parents[post] * width + at] += totals[post * width + at]
    return [
        (highest(&totals[post * width], width), highest(&affinities[post, 0], width)) for post in range(size)]


cdef inline int64_t highest(const float* values, int64_t count) noexcept:
    cdef int64_t at, best = 0
    for at in range(count):
        best = at if values[at] > values[best] else best
    return best
