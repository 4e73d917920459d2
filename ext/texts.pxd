# What the posts of one conversation say: their stems, n-grams and mentions, and what two share.
from libc.math cimport log, log1p, sqrt
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libcpp.algorithm cimport binary_search, sort, unique
from libcpp.vector cimport vector

from hashtable cimport scramble


cdef enum:
    BAND = 24  # the likeness of two posts is kept if they are at most this far apart
    SPELT_STEMS = 100  # so many of a post's stems give their letters to its likeness
    SIEVE = 8192
    MARKS = 17  # the counts of characters that cues.pyx makes

# A distinct word, which is letters[start:stop]. `known` is its number in the vocabulary or -1, and
# its runs of four letters are spellings[spelt:spelt_stop].
cdef struct Word:
    uint64_t key
    size_t start
    size_t stop
    bint opens_name
    int32_t stem
    int32_t known
    int32_t spelt
    int32_t spelt_stop
    float rarity

# A stem of one post. `early` and `late` are how near it comes to the post's start and end.
cdef struct Use:
    double rarity
    int32_t stem
    int32_t word
    int32_t repeats
    int32_t early
    int32_t late
    float unit
    float rare_unit
    float exclusive

cdef struct Gram:
    int32_t number
    float unit

# A set of keys for each post, rising. Post i has keys[starts[i]:starts[i + 1]].
cdef cppclass Bags:
    vector[int32_t] starts
    vector[uint64_t] keys

# Each `..._starts` parts the vector of its name by post. `asked` counts the questions before a post.
cdef cppclass Texts:
    int32_t size
    int32_t stem_count
    int32_t gram_count
    vector[Word] words
    vector[uint32_t] letters
    vector[int32_t] spellings
    vector[int32_t] tokens
    vector[int32_t] token_starts
    vector[Use] uses
    vector[int32_t] use_starts
    vector[int32_t] introducer
    vector[float] mass
    vector[Gram] grams
    vector[int32_t] gram_starts
    vector[float] band
    vector[float] marks
    vector[int32_t] asked
    vector[int32_t] addressee
    vector[int32_t] quoted_author
    Bags mentions
    Bags bigrams
    Bags shingles
    Bags quoted
    Bags requoted

# Sums over the stems that a later post shares with an earlier one.
cdef struct Overlap:
    float cosine
    float rare_cosine
    float mass
    float exclusive
    float off_topic  # of the stems that the first post lacks
    float introduced  # of those that the earlier post was the first to use
    float rare
    float opening  # weighed by how early they come in the later post
    float greeting  # the later post's first words among the earlier one's last
    float ending
    float beginning


cdef inline int close_bag(Bags& bags) except -1 nogil:
    """Make a bag of the keys that were added since the last one."""
    if bags.starts.empty():
        bags.starts.push_back(0)
    sort(bags.keys.begin() + bags.starts.back(), bags.keys.end())
    bags.keys.erase(unique(bags.keys.begin() + bags.starts.back(), bags.keys.end()), bags.keys.end())
    bags.starts.push_back(bags.keys.size())
    return 0


cdef inline int add_ngrams(Bags& bags, vector[uint64_t]& words, int32_t length) except -1 nogil:
    """Make a bag of the runs of this many words, from their hashes."""
    cdef int32_t start, at
    cdef uint64_t key
    for start in range(<int32_t>words.size() - length + 1):
        key = 0
        for at in range(start, start + length):
            key = scramble(key) + words[at]
        bags.keys.push_back(key)
    return close_bag(bags)


cdef inline int32_t bag_size(Bags& bags, int32_t post) noexcept nogil:
    return bags.starts[post + 1] - bags.starts[post]


cdef inline int32_t shared(Bags& ours, int32_t post, Bags& theirs, int32_t other) noexcept nogil:
    cdef int32_t a = ours.starts[post], a_stop = ours.starts[post + 1], count = 0
    cdef int32_t b = theirs.starts[other], b_stop = theirs.starts[other + 1]
    cdef uint64_t left, right
    while a < a_stop and b < b_stop:
        left, right = ours.keys[a], theirs.keys[b]
        count += left == right
        a += left <= right
        b += right <= left
    return count


cdef inline void mark_keys(Bags& bags, int32_t post, vector[uint8_t]& sieve, uint8_t mark) noexcept nogil:
    cdef int32_t at
    for at in range(bags.starts[post], bags.starts[post + 1]):
        sieve[bags.keys[at] % SIEVE] = mark


cdef inline int32_t sieved(Bags& bags, int32_t post, vector[uint8_t]& sieve, int32_t other) noexcept nogil:
    """As `shared`, where the post's keys are marked. Few of the other's then need a search."""
    cdef int32_t at, count = 0
    cdef uint64_t* keys = bags.keys.data()
    cdef uint8_t* marks = sieve.data()
    for at in range(bags.starts[other], bags.starts[other + 1]):
        if marks[keys[at] % SIEVE]:
            count += binary_search(keys + bags.starts[post], keys + bags.starts[post + 1], keys[at])
    return count


cdef inline bint names(Texts& texts, int32_t post, int32_t author) noexcept nogil:
    return post >= 0 and bag_size(texts.mentions, post) and binary_search(
        texts.mentions.keys.begin() + texts.mentions.starts[post],
        texts.mentions.keys.begin() + texts.mentions.starts[post + 1], <uint64_t>author)


cdef inline int32_t length_of(Texts& texts, int32_t post) noexcept nogil:
    return texts.token_starts[post + 1] - texts.token_starts[post]


cdef inline bint asks(Texts& texts, int32_t post) noexcept nogil:
    return texts.asked[post + 1] > texts.asked[post]


cdef inline int weigh_stems(Texts& texts) except -1 nogil:
    cdef int32_t post, at, length, first
    cdef vector[int32_t] slot, holders
    cdef vector[double] local
    cdef Use new
    cdef Use* use
    cdef double weight, norm, rare_norm, mass
    slot.assign(texts.stem_count, -1)
    holders.resize(texts.stem_count)
    texts.uses.reserve(texts.tokens.size())
    texts.introducer.resize(texts.stem_count)
    texts.use_starts.assign(1, 0)
    for post in range(texts.size):
        first, length = texts.use_starts[post], length_of(texts, post)
        for at in range(length):
            new.word = texts.tokens[texts.token_starts[post] + at]
            new.stem, new.repeats, new.early = texts.words[new.word].stem, 0, at
            if slot[new.stem] < first:
                if not holders[new.stem]:
                    texts.introducer[new.stem] = post
                holders[new.stem] += 1
                slot[new.stem] = texts.uses.size()
                texts.uses.push_back(new)
            texts.uses[slot[new.stem]].repeats += 1
            texts.uses[slot[new.stem]].late = length - 1 - at
        texts.use_starts.push_back(texts.uses.size())
    local_rarities(texts.size, local)
    for post in range(texts.size):
        norm = rare_norm = mass = 0
        for at in range(texts.use_starts[post], texts.use_starts[post + 1]):
            use = &texts.uses[at]
            use.rarity = texts.words[use.word].rarity * local[holders[use.stem]]
            use.exclusive = use.rarity * use.rarity / max(holders[use.stem] - 1, 1)
            weight = weight_of(use)
            norm += weight * weight
            rare_norm += (weight * weight) * (weight * weight)
            mass += use.rarity
        norm, rare_norm = sqrt(norm), sqrt(rare_norm)
        for at in range(texts.use_starts[post], texts.use_starts[post + 1]):
            use = &texts.uses[at]
            weight = weight_of(use)
            use.unit, use.rare_unit = weight / norm, weight * weight / rare_norm
        texts.mass.push_back(mass + 1e-3)
    return 0


cdef inline double weight_of(Use* use) noexcept nogil:
    return use.rarity * (1 + log(use.repeats)) if use.repeats > 1 else use.rarity


cdef inline int local_rarities(int32_t size, vector[double]& local) except -1 nogil:
    """By how many posts hold it. The vocabulary takes every word of another language for a rare
    one, and the conversation knows better."""
    cdef int32_t holders
    local.resize(size + 1)
    for holders in range(1, size + 1):
        local[holders] = log1p((size + 8.0) / holders) / log(size + 9)
    return 0


cdef inline int weigh_grams(Texts& texts) except -1 nogil:
    """Give each post a unit vector over runs of letters, and fill the band with their cosines."""
    cdef int32_t post, at, letter, first
    cdef vector[int32_t] slot, holders
    cdef vector[double] local
    cdef vector[float] spread
    cdef Word* word
    cdef Gram gram
    cdef float norm
    slot.assign(texts.gram_count, -1)
    holders.resize(texts.gram_count)
    texts.gram_starts.assign(1, 0)
    texts.grams.reserve(4 * texts.uses.size())
    for post in range(texts.size):
        first = texts.use_starts[post]
        for at in range(first, min(texts.use_starts[post + 1], first + SPELT_STEMS)):
            word = &texts.words[texts.uses[at].word]
            for letter in range(word.spelt, word.spelt_stop):
                gram.number, gram.unit = texts.spellings[letter], word.rarity
                if slot[gram.number] != post:
                    slot[gram.number] = post
                    holders[gram.number] += 1
                    texts.grams.push_back(gram)
        texts.gram_starts.push_back(texts.grams.size())
    local_rarities(texts.size, local)
    spread.resize(texts.gram_count)
    texts.band.resize(<size_t>texts.size * BAND)
    for post in range(texts.size):
        norm = 0
        for at in range(texts.gram_starts[post], texts.gram_starts[post + 1]):
            texts.grams[at].unit *= local[holders[texts.grams[at].number]]
            norm += texts.grams[at].unit * texts.grams[at].unit
        norm = sqrt(norm)
        for at in range(texts.gram_starts[post], texts.gram_starts[post + 1]):
            texts.grams[at].unit /= norm
    drop_unshared(texts, holders)
    for post in range(texts.size):
        spread_grams(texts, post, spread, 1)
        for at in range(min(post, <int32_t>BAND)):
            texts.band[<size_t>post * BAND + at] = likeness(texts, spread, post - 1 - at)
        spread_grams(texts, post, spread, 0)
    return 0


cdef inline void drop_unshared(Texts& texts, vector[int32_t]& holders) noexcept nogil:
    """What one post alone holds has counted in its length, and adds to no cosine."""
    cdef int32_t post, at = 0, kept = 0
    for post in range(texts.size):
        while at < texts.gram_starts[post + 1]:
            texts.grams[kept] = texts.grams[at]
            kept += holders[texts.grams[at].number] > 1
            at += 1
        texts.gram_starts[post + 1] = kept


cdef inline void spread_grams(
        Texts& texts, int32_t post, vector[float]& spread, float factor) noexcept nogil:
    cdef int32_t at
    for at in range(texts.gram_starts[post], texts.gram_starts[post + 1]):
        spread[texts.grams[at].number] = factor * texts.grams[at].unit


cdef inline float likeness(Texts& texts, vector[float]& spread, int32_t other) noexcept nogil:
    """The cosine of a post with the one that is spread out."""
    cdef int32_t at = texts.gram_starts[other], stop = texts.gram_starts[other + 1]
    cdef Gram* grams = texts.grams.data()
    cdef float* units = spread.data()
    cdef float a = 0, b = 0, c = 0, d = 0
    while at + 4 <= stop:
        a += units[grams[at].number] * grams[at].unit
        b += units[grams[at + 1].number] * grams[at + 1].unit
        c += units[grams[at + 2].number] * grams[at + 2].unit
        d += units[grams[at + 3].number] * grams[at + 3].unit
        at += 4
    while at < stop:
        a += units[grams[at].number] * grams[at].unit
        at += 1
    return (a + b) + (c + d)


cdef inline float near_likeness(Texts& texts, int32_t post, int32_t other) noexcept nogil:
    """The cosine of two posts, or 0 if either does not exist or they are far apart."""
    cdef int32_t later = max(post, other), earlier = min(post, other)
    if earlier < 0 or later >= texts.size or not 0 < later - earlier <= BAND:
        return 0
    return texts.band[<size_t>later * BAND + later - earlier - 1]


cdef inline void index_stems(Texts& texts, int32_t post, vector[int32_t]& slot) noexcept nogil:
    cdef int32_t at
    for at in range(texts.use_starts[post], texts.use_starts[post + 1]):
        slot[texts.uses[at].stem] = at


cdef inline Overlap overlap(
        Texts& texts, int32_t post, vector[int32_t]& slot, int32_t other) noexcept nogil:
    """`post` is the last whose stems were indexed in `slot`. Nothing is shared with the post -1."""
    cdef Overlap sums = Overlap(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
    cdef int32_t at, first = texts.use_starts[post], introducer
    cdef size_t count = texts.use_starts[post + 1] - first
    cdef Use* uses = texts.uses.data()
    cdef Use* later
    cdef Use* earlier
    cdef float square
    if other < 0:
        return sums
    for at in range(texts.use_starts[other], texts.use_starts[other + 1]):
        if <size_t>(slot[uses[at].stem] - first) >= count:
            continue
        later, earlier = &uses[slot[uses[at].stem]], &uses[at]
        if other > post:
            later, earlier = earlier, later
        square, introducer = later.rarity * later.rarity, texts.introducer[later.stem]
        sums.cosine += later.unit * earlier.unit
        sums.rare_cosine += later.rare_unit * earlier.rare_unit
        sums.mass += later.rarity
        sums.exclusive += later.exclusive
        sums.off_topic += square * (introducer > 0)
        sums.introduced += square * (introducer == min(post, other))
        sums.rare += later.rarity > 0.6
        sums.opening += square * 10 / (10 + later.early)
        sums.greeting += square * ((later.early < 4) & (earlier.late < 12))
        sums.ending += square * 15 / (15 + earlier.late)
        sums.beginning += square * 15 / (15 + earlier.early)
    return sums
