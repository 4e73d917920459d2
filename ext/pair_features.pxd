# The features of (reply, candidate parent) pairs. A stored model's weights follow their order, so
# new ones go last.
from libc.math cimport fabsf, sqrtf
from libc.stdint cimport int32_t, uint8_t
from libcpp.vector cimport vector

from post_features cimport lg, put
from texts cimport (
    BAND, SIEVE, Overlap, Texts, asks, bag_size, index_stems, length_of, likeness, mark_keys, names,
    near_likeness, overlap, shared, sieved, spread_grams)
from turns cimport Turn, Turns, author_of, first_after, gap_before, last_before


# Columns. A contrasted one is followed by how far it is below the reply's best and above its mean.
cdef enum:
    WORDING = 37  # six contrasted columns
    NAMING = 69
    DIRECT_QUOTE = 82  # contrasted
    IS_QUOTED = 89
    IS_MOST_QUOTED = 92
    FIRST_PAIR_FEATURES = 93  # those of model format 1
    LIKENESS = 93  # contrasted, and then its rank among all candidates and among other people's
    PAIR_FEATURES = 124
    TRACED = 64  # how far back the posts between a parent and its reply are looked at

# Beside the reply and the parent, `prompt` is the replier's last post before the parent, `latest`
# the last by the parent's author before the reply, and `comeback` their first after it.
cdef struct Pair:
    int32_t reply
    int32_t parent
    int32_t prompt
    int32_t latest
    int32_t comeback

# What lies between a reply and an earlier post. The people and questions are not the replier's.
cdef struct Between:
    float longest_gap
    float best_likeness
    int32_t people
    int32_t questions

cdef cppclass Extractor:
    Turns* turns
    Texts* texts
    bint is_chat
    int32_t prompt
    vector[int32_t] of_reply
    vector[int32_t] of_prompt
    vector[float] spread
    vector[uint8_t] bigrams
    vector[int32_t] exchanges
    vector[float] alike
    Between between[TRACED]


cdef inline int start_describing(Extractor& work, Turns* turns, Texts* texts, bint is_chat) except -1 nogil:
    work.turns, work.texts, work.is_chat, work.prompt = turns, texts, is_chat, -1
    work.of_reply.assign(texts.stem_count, -1)
    work.of_prompt.assign(texts.stem_count, -1)
    work.spread.assign(texts.gram_count, 0)
    work.bigrams.assign(SIEVE, 0)
    work.exchanges.assign(turns.size, 0)
    work.alike.resize(turns.size)
    return 0


cdef inline void describe_reply(Extractor& work, Pair* pairs, int32_t count, float* rows) noexcept nogil:
    """Fill in the pairs of one reply, which give `reply` and `parent`, and write a row for each."""
    cdef int32_t at, reply = pairs[0].reply
    cdef Pair* pair
    cdef float* row
    index_stems(work.texts[0], reply, work.of_reply)
    spread_grams(work.texts[0], reply, work.spread, 1)
    mark_keys(work.texts.bigrams, reply, work.bigrams, 1)
    trace_back(work, reply)
    count_exchanges(work, reply, 1)
    for at in range(count):
        pair = &pairs[at]
        pair.prompt = last_before(work.turns[0], author_of(work.turns[0], reply), pair.parent)
        pair.latest = last_before(work.turns[0], author_of(work.turns[0], pair.parent), reply)
        pair.comeback = work.turns.posts[pair.latest].own_next
        if pair.comeback == reply:
            pair.comeback = work.turns.posts[reply].own_next
        row = put(rows + <size_t>at * PAIR_FEATURES, pair.parent == 0)
        row = placing(work, pair, row)
        row = turn_taking(work.turns[0], pair, row)
        row = wording(work, pair, row)
        row = naming(work.turns[0], work.texts[0], pair, row)
        row = quoting(work.turns[0], work.texts[0], pair, row)
        row = echoing(work, pair, row)
        intervening(work, pair, row)
    spread_grams(work.texts[0], reply, work.spread, 0)
    mark_keys(work.texts.bigrams, reply, work.bigrams, 0)
    count_exchanges(work, reply, -1)
    compare(work, pairs, count, rows)
    # In a chat, post 0 stands for starting a conversation, and is like no message.
    if work.is_chat:
        for at in range(1, PAIR_FEATURES):
            rows[at] = 0


cdef inline float* placing(Extractor& work, Pair* pair, float* row) noexcept nogil:
    cdef Turn* posts = work.turns.posts.data()
    cdef int32_t reply = pair.reply, parent = pair.parent, distance = reply - parent
    cdef float wait = posts[reply].time - posts[parent].time
    cdef float effort = length_of(work.texts[0], reply) + 10
    row = put(row, distance == 1)
    row = put(row, distance == 2)
    row = put(row, lg(distance))
    row = put(row, lg(wait))
    row = put(row, 30 / (30 + wait))
    row = put(row, 300 / (300 + wait))
    row = put(row, lg(wait / distance))
    row = put(row, lg(posts[reply - 1].time - posts[parent].time))
    # A reply takes time to write, so it cannot answer a post that came in meanwhile.
    row = put(row, lg(min(wait / effort, 60)))
    row = put(row, lg(min((posts[reply].time - posts[parent + 1].time) / effort, 60)))
    row = put(row, 0 if work.is_chat else <float>parent / reply)
    return put(row, 0 if work.is_chat else wait / (posts[reply].time + 1))


cdef inline float* turn_taking(Turns& turns, Pair* pair, float* row) noexcept nogil:
    cdef Turn* posts = turns.posts.data()
    cdef Turn* reply = &posts[pair.reply]
    cdef Turn* parent = &posts[pair.parent]
    cdef Turn* since = &posts[first_after(turns, reply.author, pair.parent)]
    cdef bint comes_back = pair.comeback >= 0
    cdef int32_t prompt = pair.prompt if pair.prompt >= 0 else pair.parent
    cdef int32_t comeback = pair.comeback if comes_back else pair.reply
    cdef int32_t before_burst = posts[reply.burst_start].own_last
    cdef int32_t rank = reply.burst_rank, left = reply.burst_size - rank - 1
    # Where the parent would stand if the burst answered each post since the author's last.
    cdef int32_t from_start = pair.parent - before_burst - 1
    cdef int32_t from_end = reply.burst_start - pair.parent - 1
    cdef int32_t waiting = reply.burst_start - before_burst - 1
    cdef bint is_waiting = from_start >= 0 and from_end >= 0
    row = put(row, reply.author == parent.author)
    row = put(row, pair.parent == reply.own_last)
    row = put(row, pair.parent == pair.latest)
    row = put(row, lg(posts[pair.latest].own_rank - parent.own_rank))
    row = put(row, lg(reply.own_rank - since.own_rank))
    row = put(row, reply == since)
    row = put(row, pair.prompt >= 0)
    row = put(row, pair.parent - pair.prompt == 1)
    row = put(row, lg(pair.parent - prompt))
    row = put(row, lg(parent.time - posts[prompt].time))
    row = put(row, lg(since.time - parent.time))
    row = put(row, comes_back)
    row = put(row, comeback == pair.reply + 1)
    row = put(row, lg(comeback - pair.reply))
    row = put(row, lg(posts[comeback].time - reply.time))
    row = put(row, comes_back and reply.own_next > comeback)
    row = put(row, lg(posts[comeback].burst_size) if comes_back else 0)
    row = put(row, lg(reply.time - posts[pair.latest].time))
    row = put(row, is_waiting)
    row = put(row, lg(waiting))
    row = put(row, asinh(from_start - rank) if is_waiting else 0)
    row = put(row, asinh(from_end - left) if is_waiting else 0)
    row = put(row, asinh(from_end - rank) if is_waiting else 0)
    return put(row, is_waiting * fabsf(
        (from_start + 0.5) / max(waiting, 1) - (rank + 0.5) / reply.burst_size))


cdef inline float asinh(float value) noexcept nogil:
    """Several times as fast as the library's, which takes care of values near 0."""
    cdef float size = lg(fabsf(value) + sqrtf(value * value + 1) - 1)
    return size if value >= 0 else -size


cdef inline float* wording(Extractor& work, Pair* pair, float* row) noexcept nogil:
    cdef Texts* texts = work.texts
    cdef Overlap sums = overlap(texts[0], pair.reply, work.of_reply, pair.parent)
    row[0], row[3], row[6] = sqrtf(sums.cosine), sqrtf(sums.rare_cosine), lg(sums.exclusive)
    row[9] = lg(sieved(texts.bigrams, pair.reply, work.bigrams, pair.parent)) if sums.mass else 0
    row[12], row[15] = lg(sums.introduced), sqrtf(sums.opening)
    row = put(row + 18, lg(sums.mass))
    row = put(row, lg(sums.off_topic))
    row = put(row, lg(sums.rare))
    row = put(row, sqrtf(sums.greeting))
    row = put(row, sqrtf(sums.ending))
    row = put(row, sqrtf(sums.beginning))
    row = put(row, sums.mass / texts.mass[pair.reply])
    row = put(row, sums.mass / texts.mass[pair.parent])
    row = put_cosines(row, overlap(texts[0], pair.reply, work.of_reply, pair.comeback))
    if pair.prompt < 0:
        return put_cosines(row, overlap(texts[0], pair.reply, work.of_reply, -1))
    if pair.prompt != work.prompt:
        work.prompt = pair.prompt
        index_stems(texts[0], pair.prompt, work.of_prompt)
    return put_cosines(row, overlap(texts[0], pair.prompt, work.of_prompt, pair.parent))


cdef inline float* put_cosines(float* row, Overlap sums) noexcept nogil:
    row[0], row[1], row[2] = sqrtf(sums.cosine), sqrtf(sums.rare_cosine), sqrtf(sums.exclusive)
    return row + 3


cdef inline float* naming(Turns& turns, Texts& texts, Pair* pair, float* row) noexcept nogil:
    cdef Turn* reply = &turns.posts[pair.reply]
    cdef Turn* parent = &turns.posts[pair.parent]
    cdef int32_t addressee = texts.addressee[pair.reply]
    row = put(row, names(texts, pair.reply, parent.author))
    row = put(row, addressee == parent.author)
    row = put(row, names(texts, pair.parent, reply.author))
    row = put(row, texts.addressee[pair.parent] == reply.author)
    row = put(row, addressee >= 0 and addressee == texts.addressee[pair.parent])
    row = put(row, names(texts, reply.own_last, parent.author))
    row = put(row, names(texts, reply.own_next, parent.author))
    row = put(row, names(texts, pair.comeback, reply.author))
    row = put(row, names(texts, pair.latest, reply.author))
    return put(row, parent.own_last >= 0 and texts.addressee[parent.own_last] == reply.author)


cdef inline float* quoting(Turns& turns, Texts& texts, Pair* pair, float* row) noexcept nogil:
    cdef int32_t reply = pair.reply, parent = pair.parent
    cdef bint shares_bigram = (row - (DIRECT_QUOTE - 3))[WORDING + 9] > 0
    cdef int32_t repeated = shared(texts.shingles, reply, texts.shingles, parent) if shares_bigram else 0
    cdef int32_t direct = shared(texts.quoted, reply, texts.shingles, parent)
    cdef int32_t deep = shared(texts.requoted, reply, texts.shingles, parent)
    cdef double own = bag_size(texts.shingles, parent) + 1, quoted = bag_size(texts.quoted, reply) + 1
    row = put(row, texts.quoted_author[reply] == turns.posts[parent].author)
    row = put(row, lg(repeated))
    row = put(row, repeated / own)
    row = put(row, lg(direct)) + 2
    row = put(row, direct / quoted)
    row = put(row, direct / own)
    row = put(row, lg(deep))
    row = put(row, (direct + deep) / own)
    row = put(row, direct + deep >= 4 or (direct + deep) / own > 0.3)
    row = put(row, shared(texts.requoted, reply, texts.quoted, parent) / (
        bag_size(texts.requoted, reply) + 1.0))
    row = put(row, shared(texts.quoted, reply, texts.quoted, parent) / quoted)
    return row + 1


cdef inline float* echoing(Extractor& work, Pair* pair, float* row) noexcept nogil:
    """How alike in spelling the parent is to the reply, and each to the posts around the other."""
    cdef Texts* texts = work.texts
    cdef Turn* reply = &work.turns.posts[pair.reply]
    cdef Turn* parent = &work.turns.posts[pair.parent]
    cdef int32_t at
    cdef float to_run = 0, from_run = 0
    cdef float alike = (
        near_likeness(texts[0], pair.reply, pair.parent) if pair.reply - pair.parent <= BAND
        else likeness(texts[0], work.spread, pair.parent))
    for at in range(max(parent.run_start, pair.parent - 3), min(parent.run_stop, pair.parent + 4)):
        to_run = max(to_run, near_likeness(texts[0], pair.reply, at))
    for at in range(max(reply.run_start, pair.reply - 3), min(reply.run_stop, pair.reply + 4)):
        from_run = max(from_run, near_likeness(texts[0], pair.parent, at))
    row = put(row, sqrtf(alike)) + 4
    row = put(row, sqrtf(to_run))
    row = put(row, sqrtf(from_run))
    row = put(row, sqrtf(near_likeness(texts[0], pair.parent, reply.own_last)))
    row = put(row, sqrtf(near_likeness(texts[0], pair.parent, reply.own_next)))
    row = put(row, sqrtf(near_likeness(texts[0], pair.parent, reply.run_stop)))
    row = put(row, sqrtf(near_likeness(texts[0], pair.parent, pair.comeback)))
    row = put(row, sqrtf(near_likeness(texts[0], pair.reply, pair.comeback)))
    return put(row, sqrtf(near_likeness(texts[0], pair.reply, pair.parent - 1)))


cdef inline float* intervening(Extractor& work, Pair* pair, float* row) noexcept nogil:
    """What came between the two, in turns and at the conversation's own pace."""
    cdef Turns* turns = work.turns
    cdef Turn* reply = &turns.posts[pair.reply]
    cdef Turn* parent = &turns.posts[pair.parent]
    cdef Between* between = &work.between[min(pair.reply - pair.parent, <int32_t>TRACED) - 1]
    cdef float wait = reply.time - parent.time
    cdef bint is_other = reply.author != parent.author
    row = put(row, lg(wait / turns.pace))
    row = put(row, lg(wait / reply.pace))
    row = put(row, lg(between.longest_gap / turns.pace))
    row = put(row, (between.longest_gap + 1) / (wait + 1))
    row = put(row, (gap_before(turns[0], pair.reply) + 1) / (wait + 1))
    row = put(row, (gap_before(turns[0], pair.parent + 1) + 1) / (wait + 1))
    row = put(row, lg(reply.runs - parent.runs))
    row = put(row, reply.runs - parent.runs == 1)
    row = put(row, pair.parent == reply.run_start - 1)
    row = put(row, lg(between.people))
    row = put(row, lg(between.questions))
    row = put(row, is_other and not between.questions and asks(work.texts[0], pair.parent))
    row = put(row, sqrtf(between.best_likeness))
    row = put(row, parent.author == author_of(turns[0], reply.run_stop))
    row = put(row, parent.author == author_of(turns[0], reply.run_start - 1))
    row = put(row, reply.author == author_of(turns[0], parent.run_start - 1))
    row = put(row, reply.author == author_of(turns[0], parent.run_stop))
    return put(row, lg(work.exchanges[parent.author]))


cdef inline void trace_back(Extractor& work, int32_t reply) noexcept nogil:
    cdef Between so_far = Between(0, 0, 0, 0)
    cdef Turn* posts = work.turns.posts.data()
    cdef int32_t back, post
    for back in range(min(reply, <int32_t>TRACED)):
        post = reply - 1 - back
        so_far.longest_gap = max(so_far.longest_gap, <float>gap_before(work.turns[0], post + 1))
        work.between[back] = so_far
        so_far.best_likeness = max(so_far.best_likeness, near_likeness(work.texts[0], reply, post))
        if posts[post].author != posts[reply].author:
            so_far.people += not 0 <= posts[post].own_next < reply
            so_far.questions += asks(work.texts[0], post)


cdef inline void count_exchanges(Extractor& work, int32_t reply, int32_t step) noexcept nogil:
    """For each author, how often they spoke just before or after the replier, around the reply."""
    cdef Turn* posts = work.turns.posts.data()
    cdef int32_t post, replier = posts[reply].author
    for post in range(max(reply - <int32_t>BAND, 1), min(reply + BAND, work.turns.size)):
        if (posts[post].author == replier) != (posts[post - 1].author == replier):
            work.exchanges[posts[post].author + posts[post - 1].author - replier] += step


cdef inline void compare(Extractor& work, Pair* pairs, int32_t count, float* rows) noexcept nogil:
    """Fill the columns that set a candidate beside the reply's others."""
    cdef int32_t at, other, above, others_above, last_quoted = -1
    cdef int32_t replier = work.turns.posts[pairs[0].reply].author
    cdef float* alike = work.alike.data()
    cdef float* row
    for at in range(6):
        contrast(rows + WORDING + 3 * at, count)
    contrast(rows + DIRECT_QUOTE, count)
    contrast(rows + LIKENESS, count)
    for at in range(count):
        row = rows + <size_t>at * PAIR_FEATURES
        last_quoted = at if row[IS_QUOTED] else last_quoted
        # The sign tells the replier's own posts apart.
        alike[at] = row[LIKENESS] * (-1 if work.turns.posts[pairs[at].parent].author == replier else 1)
    for at in range(count):
        row = rows + <size_t>at * PAIR_FEATURES
        row[IS_QUOTED] = at == last_quoted
        row[IS_MOST_QUOTED] = row[DIRECT_QUOTE] > 0 and row[DIRECT_QUOTE + 1] == 0
        row[LIKENESS + 3] = row[LIKENESS + 4] = 0
        if row[LIKENESS]:
            above = others_above = 1
            for other in range(count):
                above += fabsf(alike[other]) > fabsf(alike[at])
                others_above += alike[other] > fabsf(alike[at])
            row[LIKENESS + 3], row[LIKENESS + 4] = 1.0 / above, 1.0 / others_above


cdef inline void contrast(float* column, int32_t count) noexcept nogil:
    cdef float best = 0, total = 0
    cdef float* cell
    cdef size_t at
    for at in range(<size_t>count):
        best, total = max(best, column[at * PAIR_FEATURES]), total + column[at * PAIR_FEATURES]
    for at in range(<size_t>count):
        cell = column + at * PAIR_FEATURES
        cell[1], cell[2] = best - cell[0], cell[0] - total / count
