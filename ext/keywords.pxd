# Ranks the words that set groups of posts apart.
from libc.math cimport log1pf, sqrtf
from libc.stdint cimport int32_t
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from texts cimport Texts, Use

ctypedef pair[float, int32_t] Keyword  # a score, and a use of the word, negated

cdef struct Count:
    float uses
    float family_uses
    int32_t repeats
    int32_t example

# `counts` has an entry for each stem, and is all 0 between families.
cdef cppclass Tally:
    vector[Count] counts
    vector[int32_t] stems


cdef inline bint is_rare(Texts& texts, Use* use) noexcept nogil:
    return texts.words[use.word].rarity > 0.3


cdef inline float emphasis(int32_t post, int32_t head) noexcept nogil:
    """The post that opens a branch says most about it."""
    return 1.5 if post == head else 1


cdef inline void count_family(
        Texts& texts, Tally& tally, vector[int32_t]& posts, int32_t head, float sign) noexcept nogil:
    cdef int32_t post, at
    for post in posts:
        for at in range(texts.use_starts[post], texts.use_starts[post + 1]):
            if is_rare(texts, &texts.uses[at]):
                tally.counts[texts.uses[at].stem].family_uses += sign * emphasis(post, head)


cdef inline int score_words(
        Texts& texts, Tally& tally, vector[int32_t]& posts, int32_t head,
        vector[Keyword]& scored) except -1 nogil:
    """A word scores by its rarity, by how many of the posts use it, and by their share of its uses
    in the family, which must be over half."""
    cdef int32_t post, at, stem
    cdef Count* count
    cdef float share, score
    scored.reserve(64)
    for post in posts:
        for at in range(texts.use_starts[post], texts.use_starts[post + 1]):
            if is_rare(texts, &texts.uses[at]):
                count = &tally.counts[texts.uses[at].stem]
                if not count.uses:
                    count.example, count.repeats = at, 0
                    tally.stems.push_back(texts.uses[at].stem)
                count.uses += emphasis(post, head)
                count.repeats += texts.uses[at].repeats - 1
    for stem in tally.stems:
        count = &tally.counts[stem]
        share = count.uses / max(count.family_uses, count.uses)
        if share > 0.5:
            score = min(texts.words[texts.uses[count.example].word].rarity, 0.75) * share * sqrtf(share)
            score *= count.uses + (log1pf(count.repeats) / 2 if count.repeats else 0)
            scored.push_back(Keyword(score, -count.example))
        count.uses = 0
    tally.stems.clear()
    return 0
