# The likely parents of each post in a long conversation, which keep the work linear.
from libc.stdint cimport int32_t
from libcpp.algorithm cimport partial_sort, sort, unique
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from hashtable cimport HashTable, Slot, occupy, probe, reset
from texts cimport Texts, Use
from turns cimport Turns, last_before


cdef enum:
    RECENT = 24
    EARLIEST = 4
    SIMILAR = 12
    QUOTED = 2
    HOLDERS = 12  # how many of a key's latest holders a search for similar posts looks at

# A post that holds a key, and the holder before it, or -1.
cdef struct Holder:
    int32_t post
    int32_t before
    float weight

cdef cppclass Search:
    vector[Holder] holders
    vector[double] scores
    vector[int32_t] scored
    vector[pair[double, int32_t]] ranked

# Post i has SIMILAR and QUOTED entries, best first and padded with 0. A post seems to be aimed at
# the author of its most similar post (way 0) and at its addressee (way 1). `aimed[2i + way]` is the
# latest earlier post aimed at i's author, and `aimed_before` the one before it with the same aim.
cdef cppclass Proposals:
    vector[int32_t] similar
    vector[int32_t] quoted
    vector[int32_t] aimed
    vector[int32_t] aimed_before


cdef inline int vote(Search& search, int32_t holder, float weight) except -1 nogil:
    cdef int32_t left = HOLDERS
    cdef Holder* found
    while holder >= 0 and left:
        found = &search.holders[holder]
        if search.scores[found.post] == 0:
            search.scored.push_back(found.post)
        search.scores[found.post] += weight * found.weight
        holder, left = found.before, left - 1
    return 0


cdef inline int elect(Search& search, vector[int32_t]& best, size_t count) except -1 nogil:
    """Append the posts with the most votes, the later of equals first, and clear the votes."""
    cdef int32_t post
    cdef size_t at
    search.ranked.clear()
    for post in search.scored:
        search.ranked.push_back(pair[double, int32_t](-search.scores[post], -post))
        search.scores[post] = 0
    search.scored.clear()
    partial_sort(
        search.ranked.begin(), search.ranked.begin() + min(count, search.ranked.size()),
        search.ranked.end())
    for at in range(count):
        best.push_back(-search.ranked[at].second if at < search.ranked.size() else 0)
    return 0


cdef inline int find_similar(Texts& texts, vector[int32_t]& best) except -1 nogil:
    cdef Search search
    cdef vector[int32_t] latest
    cdef int32_t post, at
    cdef Use* use
    search.scores.resize(texts.size)
    latest.assign(texts.stem_count, -1)
    for post in range(texts.size):
        for at in range(texts.use_starts[post], texts.use_starts[post + 1]):
            use = &texts.uses[at]
            if use.rarity > 0.25:
                vote(search, latest[use.stem], use.rare_unit)
            search.holders.push_back(Holder(post, latest[use.stem], use.rare_unit))
            latest[use.stem] = at
        elect(search, best, SIMILAR)
    return 0


cdef inline int find_quoted(Texts& texts, vector[int32_t]& best) except -1 nogil:
    cdef Search search
    cdef HashTable latest  # for each quoted key, 1 + its latest holder
    cdef Slot* slot
    cdef int32_t post, at
    search.scores.resize(texts.size)
    reset(latest, 16)
    for at in range(<int32_t>texts.quoted.keys.size()):
        slot = probe(latest, texts.quoted.keys[at])
        if slot.value < 0:
            occupy(latest, slot, texts.quoted.keys[at], 0)
    for post in range(texts.size):
        for at in range(texts.quoted.starts[post], texts.quoted.starts[post + 1]):
            vote(search, probe(latest, texts.quoted.keys[at]).value - 1, 1)
        elect(search, best, QUOTED)
        for at in range(texts.shingles.starts[post], texts.shingles.starts[post + 1]):
            slot = probe(latest, texts.shingles.keys[at])
            if slot.value >= 0:
                search.holders.push_back(Holder(post, slot.value - 1, 1))
                slot.value = search.holders.size()
    return 0


cdef inline int prepare(Proposals& found, Turns& turns, Texts& texts) except -1 nogil:
    cdef vector[int32_t] latest
    cdef int32_t post, way, aim
    find_similar(texts, found.similar)
    find_quoted(texts, found.quoted)
    latest.assign(2 * turns.size, -1)
    for post in range(turns.size):
        for way in range(2):
            aim = texts.addressee[post] if way else most_similar_author(found, turns, post)
            found.aimed.push_back(latest[2 * turns.posts[post].author + way])
            found.aimed_before.push_back(latest[2 * aim + way] if aim >= 0 else -1)
            if aim >= 0:
                latest[2 * aim + way] = post
    return 0


cdef inline int32_t most_similar_author(Proposals& found, Turns& turns, int32_t post) noexcept nogil:
    return turns.posts[found.similar[<size_t>post * SIMILAR]].author if post >= 0 else -1


cdef inline int add_latest(
        Turns& turns, int32_t author, int32_t post, int32_t count, vector[int32_t]& parents) except -1 nogil:
    post = last_before(turns, author, post)
    while post >= 0 and count:
        parents.push_back(post)
        post, count = turns.posts[post].own_last, count - 1
    return 0


cdef inline int propose(
        Proposals& found, Turns& turns, Texts& texts, int32_t post, int32_t reach,
        vector[int32_t]& parents) except -1 nogil:
    """Set the post's candidates, rising. The first post is always within reach."""
    cdef int32_t at, way, other, kept = 0
    parents.clear()
    for at in range(RECENT):
        parents.push_back(post - 1 - at)
    for at in range(EARLIEST + 1):
        parents.push_back(at)
    for at in range(SIMILAR):
        parents.push_back(found.similar[<size_t>post * SIMILAR + at])
    for at in range(QUOTED):
        parents.push_back(found.quoted[<size_t>post * QUOTED + at])
    # The author's last three posts, and what came just after each.
    other = post
    for way in range(3):
        other = turns.posts[other].own_last if other >= 0 else -1
        for at in range(5 - way if way else 7):
            parents.push_back(other + at)
    add_latest(turns, texts.addressee[post], post, 3, parents)
    add_latest(turns, texts.quoted_author[post], post, 1, parents)
    add_latest(turns, turns.posts[0].author, post, 2, parents)
    add_latest(turns, most_similar_author(found, turns, turns.posts[post].own_last), post, 1, parents)
    for way in range(2):
        other = found.aimed[2 * post + way]
        for _ in range(3 - way):
            if other >= 0:
                parents.push_back(other)
                other = found.aimed_before[2 * other + way]
    for at in range(<int32_t>parents.size()):
        other = parents[at]
        parents[kept] = other
        kept += other == 0 or (0 < other < post and post - other <= reach)
    sort(parents.begin(), parents.begin() + kept)
    parents.erase(unique(parents.begin(), parents.begin() + kept), parents.end())
    return 0
