"""Decodes the content-anchored grammar: A* within a budget, a beam, and sampling for marginals.

A derivation attaches the posts in the order written. Each step rewrites one earlier post's branch
to take one more reply, so a branch may have any fan-out. The step's probability is a softmax, over
the reply's candidate parents, of a sum of factors. A factor is one cell of `scores`, which has a row
for each candidate pair: the tree built so far chooses the cell.

An item is a prefix of a derivation. Steps have log probabilities of at most 0, so 0 is an
admissible and consistent outside estimate.
"""
cimport cython
from libc.math cimport INFINITY, expf, fabsf, log
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from agenda cimport Agenda, Entry, pop, push
from hashtable cimport scramble
from interrupt cimport poll

import numpy as np

# The first column of each factor in `scores`.
cdef enum:
    PAIR = 0
    EXCHANGE = 1  # who wrote the grandparent (6), by the parent's replies so far (3)
    SIBLINGS = 19
    OWN_LAST = 25  # what the author's last post answered
    DEPTH = 32
    BRANCH = 40  # the author's part in the branch (3), by whether the parent is its newest post (2)
    BRANCH_SIZE = 46
    PREVIOUS = 51  # where the post before went
    # These three are read from the row that pairs the reply with that other post.
    AS_GRANDPARENT = 54
    AS_SIBLING = 55
    AS_NEWEST = 56
    COLUMNS = 57

cdef enum:
    FACTORS = 11
    RECALLED_POSTS = 16  # how far back an author's own posts are followed

SCORE_COLUMNS = COLUMNS


# A post in the tree built so far. Its branch is its ancestor that answers the first post.
cdef struct Placed:
    int32_t parent
    int32_t depth
    int32_t branch
    int32_t replies
    int32_t last_reply
    int32_t branch_size  # these two on the post that heads a branch
    int32_t newest
    int32_t displaced_reply  # what attaching this post overwrote
    int32_t displaced_newest
    int32_t displaced_frontier

cdef struct Prefix:
    double logprob
    int32_t before  # the prefix that is one step shorter
    int32_t post
    int32_t parent

ITEM_BYTES = 2 * (sizeof(Prefix) + sizeof(Entry))


cdef bint are_finite(const float* values, int64_t count) noexcept nogil:
    cdef int64_t at
    cdef int32_t faults = 0
    for at in range(count):
        faults |= not fabsf(values[at]) < <float>1e30
    return not faults


@cython.final
cdef class Derivations:
    """The derivations of one thread, taken a block of posts at a time.

    `recorded` forces a post's parent, and under `projective` no parent lies before `floor`.
    `topic_rules[parent, previous sibling, reply]` is indexed by topics; its last sibling is "none".
    """

    cdef const int32_t[::1] author, own_last, topic, recorded, starts, candidates
    cdef const float[:, :, ::1] topic_rules
    cdef const float[:, ::1] scores
    cdef bint projective, has_scores
    cdef int32_t first, stop, current
    cdef vector[Placed] tree
    cdef vector[int32_t] frontier  # the newest post's ancestors, by depth
    cdef vector[Prefix] prefixes
    cdef vector[int32_t] floor, path, row_of
    cdef vector[int64_t] answered, visited  # equal to `stamp` where the present author has been
    cdef vector[float] logits, weights
    cdef double total, log_total
    cdef int64_t stamp, work

    def __init__(self, const int32_t[:, ::1] posts, topic_rules, bint projective):
        """The rows of `posts` are `author`, `own_last`, `topic` and `recorded`."""
        cdef int32_t size = posts.shape[1], post, topics = len(topic_rules)
        if posts.shape[0] != 4 or not size:
            raise ValueError("a thread needs a post")
        self.author, self.own_last, self.topic, self.recorded = posts[0], posts[1], posts[2], posts[3]
        for post in range(size):
            if not (-1 <= self.own_last[post] < post and -1 <= self.recorded[post] < post):
                raise ValueError("a post's own last post and its parent must come before it")
            if not 0 <= self.topic[post] < topics:
                topics = -1
        if topic_rules.shape != (topics, topics + 1, topics):
            raise ValueError("each post needs a topic that the topic rules cover")
        self.topic_rules, self.projective = topic_rules, projective
        if projective:
            self.find_floors()
        self.tree.resize(size)
        self.tree[0].parent = self.tree[0].last_reply = -1
        self.frontier.resize(size)
        self.row_of.assign(size, -1)
        self.answered.resize(size)
        self.visited.resize(size)
        self.first = self.stop = 1

    cdef int find_floors(self) except -1:
        """For each post, the latest parent of a recorded link that passes over it.

        In a projective tree the post lies below that one, so its own parent cannot be earlier.
        """
        cdef int32_t post, size = self.recorded.shape[0]
        cdef vector[int32_t] last_reply = vector[int32_t](size), open_links = [0]
        for post in range(size):
            if self.recorded[post] >= 0:
                last_reply[self.recorded[post]] = post
        last_reply[0] = size
        for post in range(size):
            while last_reply[open_links.back()] <= post:
                open_links.pop_back()
            self.floor.push_back(open_links.back())
            open_links.push_back(post)
        return 0

    def commit(self, const int32_t[::1] parents):
        """Attach the next posts for good."""
        cdef int32_t at
        self.check_parents(parents)
        for at in range(parents.shape[0]):
            self.attach(self.first + at, parents[at])
        self.first = self.stop = self.first + parents.shape[0]
        self.has_scores = False

    def load(self, const int32_t[::1] starts, const int32_t[::1] candidates, const float[:, ::1] scores):
        """Take the next block, whose post i has the rows from starts[i] to starts[i + 1]."""
        cdef int32_t count = starts.shape[0] - 1, at, row
        cdef bint fits = 0 < count <= self.author.shape[0] - self.first
        fits = fits and starts[0] == 0 and starts[count] == candidates.shape[0]
        for at in range(count):
            fits = fits and starts[at] < starts[at + 1] <= candidates.shape[0]
            fits = fits and candidates[starts[at + 1] - 1] == self.first + at - 1
            for row in range(starts[at], starts[at + 1] if fits else starts[at]):
                fits &= 0 <= candidates[row] < self.first + at
        if not fits:
            raise ValueError("each post needs earlier posts as candidates, up to the previous one")
        if scores is not None and not (
            scores.shape[0] == candidates.shape[0] and scores.shape[1] == COLUMNS
            and are_finite(&scores[0, 0], scores.shape[0] * COLUMNS)
        ):
            raise ValueError(f"each candidate needs {SCORE_COLUMNS} finite scores")
        self.starts, self.candidates, self.scores = starts, candidates, scores
        self.stop, self.has_scores = self.first + count, scores is not None

    cdef int check_parents(self, const int32_t[::1] parents) except -1:
        cdef int32_t at
        for at in range(parents.shape[0]):
            if not 0 <= parents[at] < self.first + at < self.author.shape[0]:
                raise ValueError("each post needs an earlier post as its parent")
        return 0

    cdef int require_scores(self) except -1:
        if not self.has_scores:
            raise ValueError("load a block with its scores first")
        return 0

    def factors(self, const int32_t[::1] parents):
        """Along this derivation, each row's cells of `scores` and of `topic_rules`, or -1."""
        cdef int64_t[:, ::1] cells
        cdef int64_t[::1] rules
        cdef int32_t post, row
        self.check_parents(parents)
        if not 0 < parents.shape[0] == self.stop - self.first:
            raise ValueError("each post of the block needs a parent")
        cell_array = np.empty((self.candidates.shape[0], FACTORS), np.int64)
        rule_array = np.empty(self.candidates.shape[0], np.int64)
        cells, rules = cell_array, rule_array
        for post in range(self.first, self.stop):
            self.recall(post)
            for row in range(self.starts[post - self.first], self.starts[post - self.first + 1]):
                rules[row] = self.choose_cells(post, row, &cells[row, 0])
            self.attach(post, parents[post - self.first])
        self.detach_block()
        return cell_array, rule_array

    def beam(self, size_t width, size_t count):
        """The best derivations of the block that a beam finds, as (log probability, parents)."""
        cdef vector[int32_t] kept
        self.require_scores()
        with nogil:
            self.restart()
            kept.push_back(0)
            while self.prefixes[kept[0]].post + 1 < self.stop:
                self.step_beam(kept, width)
        kept.resize(min(count, kept.size()))
        return self.read_off(kept)

    def astar(self, size_t count, double worst, size_t max_items):
        """The best derivations that score at least `worst`, or None if the budget runs out."""
        cdef Agenda agenda
        cdef vector[int32_t] found
        cdef int32_t item
        cdef size_t at, before
        self.require_scores()
        with nogil:
            self.restart()
            push(agenda, 0, 0)
            while found.size() < count and not agenda.empty() and self.prefixes.size() <= max_items:
                item = pop(agenda).item
                if self.prefixes[item].post + 1 == self.stop:
                    found.push_back(item)
                    continue
                before = self.prefixes.size()
                self.extend(item, worst, self.prefixes)
                for at in range(before, self.prefixes.size()):
                    push(agenda, self.prefixes[at].logprob, at)
        best = self.read_off(found)
        return best if found.size() == count or agenda.empty() else None

    def marginals(self, int32_t samples):
        """Each row's probability, averaged over sampled derivations of the posts before it."""
        cdef double[::1] sums
        cdef int32_t sample, post, at, row
        cdef uint64_t state = 0
        self.require_scores()
        result = np.zeros(self.candidates.shape[0])
        sums = result
        with nogil:
            for sample in range(samples):
                for post in range(self.first, self.stop):
                    self.weigh(post)
                    row = self.starts[post - self.first]
                    for at in range(<int32_t>self.weights.size()):
                        sums[row + at] += self.weights[at] / self.total / samples
                    # Each post's uniforms are spread evenly over the samples, in an order of its own.
                    state = scramble(scramble(post) + 1)
                    self.attach(post, self.sample_parent(
                        post, ((sample * (state >> 8 | 1) + (state >> 40)) % samples + 0.5) / samples))
                self.detach_block()
        return result

    def chosen(self, const double[::1] values, vector[int32_t] parents):
        """For each post of the block, the value in its row with this parent, or 0 if it has none."""
        cdef vector[double] found = vector[double](parents.size())
        cdef int32_t at, row
        self.require_scores()
        if values.shape[0] != self.candidates.shape[0] or <int32_t>parents.size() != self.stop - self.first:
            raise ValueError("each candidate needs a value, and each post a parent")
        for at in range(self.stop - self.first):
            for row in range(self.starts[at], self.starts[at + 1]):
                if self.candidates[row] == parents[at]:
                    found[at] = values[row]
        return found

    def sample(self, const float[::1] fits, generator):
        """A derivation of the block, each step sampled by its probability times its row of `fits`."""
        cdef int32_t post, at, start
        cdef const double[::1] uniforms = generator.random(self.stop - self.first)
        self.require_scores()
        if fits.shape[0] != self.candidates.shape[0]:
            raise ValueError("each candidate needs a weight")
        parents = []
        for post in range(self.first, self.stop):
            if self.recorded[post] < 0:
                self.weigh(post)
                start, self.total = self.starts[post - self.first], 0
                for at in range(<int32_t>self.weights.size()):
                    self.weights[at] = (self.weights[at] + 1e-30) * fits[start + at]
                    self.total += self.weights[at]
            parents.append(self.sample_parent(post, uniforms[post - self.first]))
            self.attach(post, parents[post - self.first])
        self.detach_block()
        return parents

    cdef int32_t sample_parent(self, int32_t post, double uniform) noexcept nogil:
        cdef size_t at = 0
        cdef double left = uniform * self.total
        if self.recorded[post] >= 0:
            return self.recorded[post]
        while at + 1 < self.weights.size() and left >= self.weights[at]:
            left -= self.weights[at]
            at += 1
        return self.candidates[self.starts[post - self.first] + at]

    cdef int step_beam(self, vector[int32_t]& kept, size_t width) except -1 nogil:
        cdef vector[Prefix] extended
        cdef Agenda leaders, order  # `leaders` holds the best scores, negated so the worst is on top
        cdef size_t at, before
        cdef int32_t item
        for item in kept:
            before = extended.size()
            if leaders.size() == width and self.prefixes[item].logprob < -leaders[0].priority:
                break
            self.extend(item, -leaders[0].priority if leaders.size() == width else -INFINITY, extended)
            for at in range(before, extended.size()):
                push(leaders, -extended[at].logprob, at)
                if leaders.size() > width:
                    pop(leaders)
        for at in range(leaders.size()):
            push(order, -leaders[at].priority, leaders[at].item)
        kept.clear()
        while not order.empty():
            kept.push_back(self.prefixes.size())
            self.prefixes.push_back(extended[pop(order).item])
        return 0

    cdef int extend(self, int32_t item, double worst, vector[Prefix]& extended) except -1 nogil:
        """Append each allowed next step that leaves the score at `worst` or above."""
        cdef Prefix step
        cdef int32_t at
        cdef double so_far = self.prefixes[item].logprob
        self.go_to(item)
        step.before, step.post = item, self.prefixes[item].post + 1
        self.weigh(step.post)
        for at in range(<int32_t>self.logits.size()):
            step.parent = self.candidates[self.starts[step.post - self.first] + at]
            step.logprob = so_far + self.logits[at] - self.log_total
            if step.logprob >= worst and self.allows(step.post, step.parent):
                extended.push_back(step)
        step.parent, step.logprob = self.recorded[step.post], so_far
        if step.parent >= 0 and self.row(step.post, step.parent) < 0:
            extended.push_back(step)
        return 0

    cdef inline bint allows(self, int32_t post, int32_t parent) noexcept nogil:
        cdef int32_t depth = self.tree[parent].depth
        if self.recorded[post] >= 0:
            return parent == self.recorded[post]
        return not self.projective or (
            parent >= self.floor[post] and depth <= self.tree[post - 1].depth
            and self.frontier[depth] == parent)

    cdef int weigh(self, int32_t post) except -1 nogil:
        """Set the softmax of this post's candidates. The tree must hold the posts before it."""
        cdef int64_t cells[FACTORS]
        cdef int32_t start = self.starts[post - self.first], at, factor
        cdef int32_t count = self.starts[post - self.first + 1] - start
        cdef const float* scores = &self.scores[0, 0]
        cdef float logit, peak = -INFINITY
        self.recall(post)
        self.logits.resize(count)
        self.weights.resize(count)
        for at in range(count):
            logit = (&self.topic_rules[0, 0, 0])[self.choose_cells(post, start + at, cells)]
            for factor in range(FACTORS):
                if cells[factor] >= 0:
                    logit += scores[cells[factor]]
            self.logits[at] = logit
            peak = max(peak, logit)
        self.total = 0
        for at in range(count):
            self.logits[at] -= peak
            self.weights[at] = expf(self.logits[at])
            self.total += self.weights[at]
        self.log_total = log(self.total)
        return poll(&self.work, 200 + 40 * count)

    cdef void recall(self, int32_t post) noexcept nogil:
        """Index this post's rows, and mark where its author has been."""
        cdef int32_t row, own = self.own_last[post], left = RECALLED_POSTS
        for row in range(self.starts[post - self.first], self.starts[post - self.first + 1]):
            self.row_of[self.candidates[row]] = row
        self.stamp += 1
        while own > 0 and left:
            self.answered[self.tree[own].parent] = self.stamp
            self.visited[self.tree[own].branch] = self.stamp
            own = self.own_last[own]
            left -= 1

    cdef inline int32_t row(self, int32_t post, int32_t other) noexcept nogil:
        cdef int32_t row = self.row_of[other]
        cdef bint is_own = self.starts[post - self.first] <= row < self.starts[post - self.first + 1]
        return row if is_own and self.candidates[row] == other else -1

    cdef inline int64_t role_cell(self, int32_t post, int32_t other, int32_t column) noexcept nogil:
        cdef int64_t row = self.row(post, other) if other > 0 else -1
        return row * COLUMNS + column if row >= 0 else -1

    cdef inline int64_t choose_cells(self, int32_t post, int32_t row, int64_t* cells) noexcept nogil:
        """Write the factors of one step, and return its cell of `topic_rules`."""
        cdef int32_t parent = self.candidates[row], topics = self.topic_rules.shape[0]
        cdef Placed* placed = &self.tree[parent]
        cdef Placed* branch = &self.tree[placed.branch]
        cdef int64_t start = <int64_t>row * COLUMNS
        cdef int32_t size = branch.branch_size
        cells[0] = start + PAIR
        cells[1] = start + EXCHANGE + 3 * self.exchange(post, parent) + min(placed.replies, 2)
        cells[2] = start + SIBLINGS + self.siblings(post, parent)
        cells[3] = start + OWN_LAST + self.after_own_last(post, parent)
        cells[4] = start + DEPTH + self.depth(parent)
        cells[5] = start + BRANCH + 2 * self.part_in(post, placed.branch) + (branch.newest == parent)
        cells[6] = start + BRANCH_SIZE + (size > 1) + (size > 2) + (size > 4) + (size > 8)
        cells[7] = start + PREVIOUS + <int32_t>(
            2 if self.tree[post - 1].parent == 0 else <int>(self.tree[post - 1].branch == placed.branch))
        cells[8] = self.role_cell(post, placed.parent, AS_GRANDPARENT)
        cells[9] = self.role_cell(post, placed.last_reply, AS_SIBLING)
        cells[10] = self.role_cell(post, branch.newest if branch.newest != parent else -1, AS_NEWEST)
        return (self.topic[parent] * (topics + 1) + (
            self.topic[placed.last_reply] if placed.replies else topics)) * topics + self.topic[post]

    cdef inline int32_t exchange(self, int32_t post, int32_t parent) noexcept nogil:
        cdef int32_t grandparent = self.tree[parent].parent
        if grandparent < 0:
            return 0
        if self.author[grandparent] != self.author[post]:
            return 1 if grandparent == 0 else 2
        return 3 if grandparent == 0 else 4 if grandparent == self.own_last[post] else 5

    cdef inline int32_t siblings(self, int32_t post, int32_t parent) noexcept nogil:
        cdef Placed* placed = &self.tree[parent]
        if self.answered[parent] == self.stamp:
            return 0 if self.author[placed.last_reply] == self.author[post] else 1
        if placed.last_reply == post - 1:
            return 2
        return 3 + (placed.replies > 2) + (placed.replies > 5)

    cdef inline int32_t after_own_last(self, int32_t post, int32_t parent) noexcept nogil:
        cdef int32_t answered = self.tree[self.own_last[post]].parent if self.own_last[post] > 0 else -1
        if answered <= 0:
            return answered + 1
        if self.author[answered] == self.author[parent]:
            return 2
        if parent > answered:
            return 3 if parent <= answered + 2 else 4
        return 5 if parent >= answered - 2 else 6

    cdef inline int32_t depth(self, int32_t parent) noexcept nogil:
        """The parent's depth, and from 2 on whether it was itself the second A of A, B, A."""
        cdef int32_t depth = min(self.tree[parent].depth, 4)
        if depth < 2:
            return depth
        return 2 * depth - 2 + (
            self.author[self.tree[self.tree[parent].parent].parent] == self.author[parent])

    cdef inline int32_t part_in(self, int32_t post, int32_t branch) noexcept nogil:
        if self.visited[branch] != self.stamp:
            return 0
        return 1 if self.tree[self.own_last[post]].branch == branch else 2

    cdef void attach(self, int32_t post, int32_t parent) noexcept nogil:
        cdef Placed* placed = &self.tree[post]
        placed.parent, placed.depth = parent, self.tree[parent].depth + 1
        placed.branch = self.tree[parent].branch if parent else post
        placed.replies, placed.last_reply, placed.branch_size = 0, -1, 0
        placed.displaced_reply = self.tree[parent].last_reply
        placed.displaced_newest = self.tree[placed.branch].newest
        placed.displaced_frontier = self.frontier[placed.depth]
        self.tree[parent].replies += 1
        self.tree[placed.branch].branch_size += 1
        self.tree[parent].last_reply = post
        self.tree[placed.branch].newest = post
        self.frontier[placed.depth] = post

    cdef void detach(self, int32_t post) noexcept nogil:
        cdef Placed* placed = &self.tree[post]
        self.tree[placed.parent].replies -= 1
        self.tree[placed.parent].last_reply = placed.displaced_reply
        self.tree[placed.branch].branch_size -= 1
        self.tree[placed.branch].newest = placed.displaced_newest
        self.frontier[placed.depth] = placed.displaced_frontier

    cdef void detach_block(self) noexcept nogil:
        cdef int32_t post
        for post in range(self.stop - 1, self.first - 1, -1):
            self.detach(post)

    cdef int restart(self) except -1 nogil:
        self.prefixes.clear()
        self.prefixes.resize(1)
        self.prefixes[0].post = self.first - 1
        self.current = 0
        return 0

    cdef int go_to(self, int32_t item) except -1 nogil:
        """Make the tree that of this prefix, by way of what it shares with the current one."""
        cdef int32_t target = item
        while self.current != item:
            if self.prefixes[self.current].post >= self.prefixes[item].post:
                self.detach(self.prefixes[self.current].post)
                self.current = self.prefixes[self.current].before
            else:
                self.path.push_back(item)
                item = self.prefixes[item].before
        self.work += 20 * self.path.size()
        while not self.path.empty():
            self.attach(self.prefixes[self.path.back()].post, self.prefixes[self.path.back()].parent)
            self.path.pop_back()
        self.current = target
        return 0

    cdef list read_off(self, vector[int32_t]& items):
        cdef list found = [], parents
        cdef int32_t item, step
        self.go_to(0)
        for item in items:
            parents = []
            step = item
            while step:
                parents.append(self.prefixes[step].parent)
                step = self.prefixes[step].before
            parents.reverse()
            found.append((self.prefixes[item].logprob, parents))
        return found
