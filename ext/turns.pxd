# Who wrote when: the authors, times, bursts and runs of one conversation. -1 is "no such post".
from libc.math cimport exp, isfinite, log1p
from libc.stdint cimport int32_t
from libcpp.vector cimport vector


cdef enum:
    BURST_SECONDS = 600  # an author's posts are one burst while each follows the last this closely
    PACE_POSTS = 10  # a post's own pace is that of this many gaps on each side

# A run is an author's posts with nobody else's between them. `runs` counts those before it.
cdef struct Turn:
    double time
    double pace
    int32_t author
    int32_t own_last
    int32_t own_next
    int32_t own_rank
    int32_t burst_start
    int32_t burst_rank
    int32_t burst_size
    int32_t run_start
    int32_t run_stop
    int32_t runs

# The authors from `named` on stand for one anonymous post each. Author a wrote the posts
# by_author[first_of[a]:first_of[a + 1]]. A pace is the geometric mean of 1 + a gap's seconds.
cdef cppclass Turns:
    int32_t size
    int32_t named
    bint has_times
    double pace
    vector[Turn] posts
    vector[int32_t] by_author
    vector[int32_t] first_of


cdef inline int read_turns(
        Turns& turns, vector[int32_t]& authors, vector[double]& times, int32_t named) except -1 nogil:
    """Each author is a number below `named`, or -1. A time that is not known is NaN."""
    cdef int32_t post, size = authors.size(), count = named
    cdef Turn* turn
    cdef vector[int32_t] latest
    turns.size, turns.named = size, named
    turns.posts.resize(size)
    read_times(turns, times)
    latest.assign(named + size, -1)
    turns.first_of.assign(named + size + 1, 0)
    for post in range(size):
        turn = &turns.posts[post]
        turn.author = authors[post] if authors[post] >= 0 else count
        count += authors[post] < 0
        turn.own_last, turn.own_next, turn.own_rank = latest[turn.author], -1, 0
        turn.burst_start, turn.burst_rank, turn.run_start = post, 0, post
        if turn.own_last >= 0:
            follow(turns, turn, &turns.posts[turn.own_last], post)
        turn.runs = turns.posts[post - 1].runs + (turn.run_start == post) if post else 0
        turns.posts[turn.burst_start].burst_size = turn.burst_rank + 1
        turns.posts[turn.run_start].run_stop = post + 1
        latest[turn.author] = post
        turns.first_of[turn.author + 1] += 1
    for post in range(count):
        turns.first_of[post + 1] += turns.first_of[post]
    turns.by_author.resize(size)
    for post in range(size):
        turn = &turns.posts[post]
        turn.burst_size = turns.posts[turn.burst_start].burst_size
        turn.run_stop = turns.posts[turn.run_start].run_stop
        turns.by_author[turns.first_of[turn.author] + turn.own_rank] = post
    return read_paces(turns)


cdef inline void follow(Turns& turns, Turn* turn, Turn* last, int32_t post) noexcept nogil:
    cdef bint is_next = post - turn.own_last == 1
    last.own_next, turn.own_rank = post, last.own_rank + 1
    if (turn.time - last.time < BURST_SECONDS if turns.has_times else is_next):
        turn.burst_start, turn.burst_rank = last.burst_start, last.burst_rank + 1
    if is_next:
        turn.run_start = last.run_start


cdef inline void read_times(Turns& turns, vector[double]& times) noexcept nogil:
    """Times count from the first post and never fall. A missing one is interpolated."""
    cdef int32_t post, at, last = -1
    cdef double latest = 0
    turns.has_times = False
    for post in range(turns.size):
        if isfinite(times[post]):
            turns.has_times |= last >= 0 and times[post] != times[last]
            for at in range(last + 1, post):
                times[at] = times[post] if last < 0 else (
                    (times[post] - times[last]) / (post - last) * (at - last) + times[last])
            last = post
    for post in range(turns.size):
        if turns.has_times:
            latest = max(latest, times[min(post, last)] - times[0])
        turns.posts[post].time = latest


cdef inline int read_paces(Turns& turns) except -1 nogil:
    cdef int32_t post, low, high
    cdef vector[double] sums
    sums.resize(turns.size)
    for post in range(1, turns.size):
        sums[post] = sums[post - 1] + log1p(gap_before(turns, post))
    turns.pace = exp(sums.back() / max(turns.size - 1, 1))
    for post in range(turns.size):
        low, high = max(post - <int32_t>PACE_POSTS, 0), min(post + PACE_POSTS, turns.size - 1)
        turns.posts[post].pace = exp((sums[high] - sums[low]) / max(high - low, 1))
    return 0


cdef inline double gap_before(Turns& turns, int32_t post) noexcept nogil:
    return turns.posts[post].time - turns.posts[post - 1].time if 0 < post < turns.size else 0


cdef inline int32_t author_of(Turns& turns, int32_t post) noexcept nogil:
    return turns.posts[post].author if 0 <= post < turns.size else -1


cdef inline int32_t posts_by(Turns& turns, int32_t author) noexcept nogil:
    return turns.first_of[author + 1] - turns.first_of[author]


cdef inline int32_t first_by(Turns& turns, int32_t author) noexcept nogil:
    return turns.by_author[turns.first_of[author]]


cdef inline int32_t last_before(Turns& turns, int32_t author, int32_t post) noexcept nogil:
    cdef int32_t low, half, count
    if author < 0 or first_by(turns, author) >= post:
        return -1
    low, count = turns.first_of[author], posts_by(turns, author)
    while count > 1:
        half = count >> 1
        low += half if turns.by_author[low + half] < post else 0
        count -= half
    return turns.by_author[low]


cdef inline int32_t first_after(Turns& turns, int32_t author, int32_t post) noexcept nogil:
    cdef int32_t last = last_before(turns, author, post + 1)
    return turns.posts[last].own_next if last >= 0 else first_by(turns, author)
