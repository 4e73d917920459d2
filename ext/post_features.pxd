# The features of each post. A stored model's weights follow their order, so new ones go last.
from libc.math cimport logf, sqrtf
from libc.stdint cimport int32_t

from texts cimport BAND, MARKS, Texts, bag_size, length_of, near_likeness
from turns cimport Turn, Turns, author_of, gap_before, posts_by


cdef enum:
    FIRST_POST_FEATURES = 45  # those of model format 1
    POST_FEATURES = 75
    FIRST_MARKS = 11
    WHOLE = 8
    LATELY = 12  # how many posts back the crowd and the usual gap are judged


cdef inline float lg(float value) noexcept nogil:
    return logf(1 + value) if value != 0 else 0


cdef inline float* put(float* row, float value) noexcept nogil:
    row[0] = value
    return row + 1


cdef inline void describe_posts(Turns& turns, Texts& texts, bint is_chat, float* rows) noexcept nogil:
    """In a chat, nothing may depend on a message's position."""
    cdef float whole[WHOLE]
    cdef float* row = rows
    cdef int32_t post, at
    cdef float ties = 0
    describe_whole(turns, texts, whole)
    for post in range(1, turns.size):
        ties += (gap_before(turns, post) == 0) / <float>(turns.size - 1)
    for post in range(turns.size):
        row = describe_turn(turns, texts, post, row)
        row = put(row, lg(post) * (not is_chat))
        row = put(row, lg(turns.size - 1 - post) * (not is_chat))
        row = put(row, lg(turns.posts[post].time) * (not is_chat))
        for at in range(FIRST_MARKS):
            row = put(row, lg(texts.marks[<size_t>post * MARKS + at]))
        for at in range(WHOLE):
            row = put(row, whole[at])
        for at in range(FIRST_MARKS, MARKS):
            row = put(row, lg(texts.marks[<size_t>post * MARKS + at]))
        row = put(row, ties)
        row = describe_pace(turns, post, row)
        row = describe_run(turns, post, row)
        row = describe_echoes(turns, texts, post, row)


cdef inline void describe_whole(Turns& turns, Texts& texts, float* whole) noexcept nogil:
    cdef double unknown = 0, anonymous = 0, length = 0, naming = 0, quoting = 0, size = turns.size
    cdef int32_t at
    for at in range(<int32_t>texts.words.size()):
        unknown += texts.words[at].known < 0
    for at in range(turns.size):
        anonymous += turns.posts[at].author >= turns.named
        length += lg(length_of(texts, at))
        naming += bag_size(texts.mentions, at) > 0
        quoting += bag_size(texts.quoted, at) > 0
    whole[0], whole[1] = turns.has_times, anonymous / size
    whole[2], whole[3] = unknown / max(texts.words.size(), <size_t>1), length / size
    whole[4], whole[5], whole[6] = naming / size, quoting / size, turns.named / size
    whole[7] = (posts_by(turns, turns.posts[0].author) - 1) / size


cdef inline float* describe_turn(Turns& turns, Texts& texts, int32_t post, float* row) noexcept nogil:
    cdef Turn* posts = turns.posts.data()
    cdef Turn* turn = &posts[post]
    cdef int32_t last = turn.own_last if turn.own_last >= 0 else post
    cdef int32_t following = turn.own_next if turn.own_next >= 0 else post
    row = put(row, lg(gap_before(turns, post)))
    row = put(row, lg(gap_before(turns, post + 1)))
    row = put(row, lg(posts[min(post + 4, turns.size - 1)].time - posts[max(post - 4, 0)].time))
    row = put(row, lg(turn.time - posts[last].time))
    row = put(row, lg(post - last))
    row = put(row, lg(posts[following].time - turn.time))
    row = put(row, lg(following - post))
    row = put(row, lg(turn.own_rank))
    row = put(row, lg(posts_by(turns, turn.author) - turn.own_rank - 1))
    row = put(row, lg(turn.burst_rank))
    row = put(row, lg(turn.burst_size - turn.burst_rank - 1))
    row = put(row, lg(length_of(texts, post)))
    row = put(row, lg(texts.mass[post]))
    row = put(row, lg(bag_size(texts.quoted, post)))
    row = put(row, lg(bag_size(texts.requoted, post)))
    row = put(row, lg(bag_size(texts.mentions, post)))
    row = put(row, post == 0)
    row = put(row, turn.author >= turns.named)
    row = put(row, turn.author == posts[0].author)
    row = put(row, last != post)
    row = put(row, following != post)
    row = put(row, texts.addressee[post] >= 0)
    return put(row, texts.quoted_author[post] >= 0)


cdef inline float* describe_pace(Turns& turns, int32_t post, float* row) noexcept nogil:
    cdef Turn* turn = &turns.posts[post]
    cdef double gap = gap_before(turns, post)
    cdef int32_t at, shorter = 0, first = max(post - <int32_t>LATELY, 1)
    cdef int32_t last = turn.own_last if turn.own_last >= 0 else post
    for at in range(first, post):
        shorter += gap_before(turns, at) < gap
    row = put(row, logf(turns.pace))
    row = put(row, logf(turn.pace / turns.pace))
    row = put(row, lg(gap / turns.pace))
    row = put(row, lg(gap / turn.pace))
    row = put(row, lg(gap_before(turns, post + 1) / turns.pace))
    row = put(row, lg(gap_before(turns, turn.run_stop) / turns.pace))
    row = put(row, lg((turn.time - turns.posts[last].time) / turns.pace))
    return put(row, (shorter + 0.5) / (max(post - first, 0) + 1))


cdef inline float* describe_run(Turns& turns, int32_t post, float* row) noexcept nogil:
    """The post's place in its run, and who speaks before and after that."""
    cdef Turn* turn = &turns.posts[post]
    cdef int32_t at, crowd = 0, before = turn.run_start - 1, after = turn.run_stop
    cdef int32_t next_last = turns.posts[after].own_last if after < turns.size else -1
    for at in range(max(post - <int32_t>LATELY, 0), post):
        crowd += not 0 <= turns.posts[at].own_next < post
    row = put(row, lg(post - turn.run_start))
    row = put(row, lg(after - post - 1))
    row = put(row, lg(crowd))
    row = put(row, before >= 0 and author_of(turns, turns.posts[before].run_start - 1) == turn.author)
    row = put(row, before >= 0 and author_of(turns, after) == author_of(turns, before))
    row = put(row, after < turns.size and author_of(turns, turns.posts[after].run_stop) == turn.author)
    return put(row, 1.0 / (turn.run_start - next_last) if next_last >= 0 else 0)


cdef inline float* describe_echoes(Turns& turns, Texts& texts, int32_t post, float* row) noexcept nogil:
    """How alike the post is to those around it, and how alike those before are to those after."""
    cdef float earlier = 0, later = 0, others = 0, lately = 0, soon = 0, across = 0, value
    cdef int32_t back, on
    for back in range(1, BAND + 1):
        value = near_likeness(texts, post, post - back)
        earlier, later = max(earlier, value), max(later, near_likeness(texts, post, post + back))
        if author_of(turns, post - back) != turns.posts[post].author:
            others = max(others, value)
        if back == 4:
            lately, soon = earlier, later
    for back in range(1, 5):
        for on in range(4):
            across += near_likeness(texts, post - back, post + on)
    row = put(row, sqrtf(earlier))
    row = put(row, sqrtf(later))
    row = put(row, sqrtf(others))
    row = put(row, sqrtf(lately))
    row = put(row, sqrtf(soon))
    row = put(row, sqrtf(across))
    row = put(row, sqrtf(near_likeness(texts, post, post - 1)))
    return put(row, sqrtf(near_likeness(texts, post, post + 1)))
