"""Reads one conversation, and gives what the network sees of its posts and pairs.

turns.pxd and texts.pxd hold what was read. The other files that this one imports describe it.
"""
cimport cython
from cpython.unicode cimport (
    Py_UNICODE_ISDIGIT, Py_UNICODE_ISSPACE, Py_UNICODE_ISUPPER, PyUnicode_FromKindAndData)
from libc.math cimport NAN, sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy
from libcpp.algorithm cimport make_heap, pop_heap
from libcpp.vector cimport vector

from candidates cimport Proposals, prepare, propose
from hashtable cimport HashTable, Slot, occupy, probe, reset, scramble
from interrupt cimport poll
from keywords cimport Keyword, Tally, count_family, score_words
from pair_features cimport (
    FIRST_PAIR_FEATURES, NAMING, PAIR_FEATURES, Extractor, Pair, describe_reply, start_describing)
from post_features cimport FIRST_POST_FEATURES, POST_FEATURES, describe_posts
from texts cimport MARKS, Bags, Texts, Word, add_ngrams, close_bag, length_of, weigh_grams, weigh_stems
from turns cimport Turns, first_by, read_turns
from word_spans cimport Span, find_words

import numpy as np

cdef enum:
    STEM_LETTERS = 6  # words match on their first letters, which is a crude stemmer for any language
    SPELT_LETTERS = 20
    QUOTE_WORDS = 3
    FORKS = 3  # a post counts for so many of the branches that it is in, which keeps the work linear

POST_COLUMNS, FIRST_POST_COLUMNS = POST_FEATURES, FIRST_POST_FEATURES
PAIR_COLUMNS, FIRST_PAIR_COLUMNS, WORDING_STOP = PAIR_FEATURES, FIRST_PAIR_FEATURES, NAMING


cdef inline int32_t number_of(HashTable& table, uint64_t key) except -1:
    cdef Slot* slot = probe(table, key)
    if slot.value >= 0:
        return slot.value
    occupy(table, slot, key, table.used)
    return table.used - 1


cdef inline uint64_t hash_of(str text, Py_ssize_t start, Py_ssize_t stop) noexcept:
    cdef uint64_t key = 1
    cdef Py_ssize_t at
    for at in range(start, stop):
        key = key * 0xD6E8FEB86659FD93ULL + <uint64_t><Py_UCS4>text[at]
    return scramble(key)


cdef int index_words(HashTable& table, words) except -1:
    """Number the words in their order."""
    cdef str word
    cdef uint64_t key
    reset(table, 16)
    for number, word in enumerate(words):
        key = hash_of(word, 0, len(word))
        occupy(table, probe(table, key), key, number)
    return 0


cdef inline size_t room_for(size_t keys) noexcept:
    cdef size_t size = 16
    while size < 2 * keys:
        size *= 2
    return size


cdef object as_array(vector[int32_t]& values):
    cdef int32_t[::1] view
    array = np.empty(values.size(), np.int32)
    if values.size():
        view = array
        memcpy(&view[0], values.data(), values.size() * sizeof(int32_t))
    return array


@cython.final
cdef class Lexicon:
    """The known words. The last entry of `rarities` is for all others."""

    cdef HashTable numbers
    cdef vector[float] rarities
    cdef tuple words

    def __init__(self, tuple words, rarities):
        if len(rarities) != len(words) + 1:
            raise ValueError("each word needs a rarity")
        self.words, self.rarities = words, rarities
        index_words(self.numbers, words)

    def __reduce__(self):
        return Lexicon, (self.words, self.rarities)


@cython.final
cdef class Cues:
    """`authors` gives each post's author as a number from 0 in the order of their first posts, or -1.

    `names` has the first word of each name that they go by. Give each post in turn to `add`.
    """

    cdef Turns turns
    cdef Texts texts
    cdef Proposals proposals
    cdef HashTable word_numbers, stem_numbers, gram_numbers, names
    cdef Lexicon lexicon
    cdef vector[Span] spans
    cdef bint is_weighed, is_spelt
    cdef int64_t work

    def __init__(self, vector[int32_t] authors, list times, Lexicon lexicon not None, names):
        cdef vector[double] seconds
        cdef int32_t author, named = 0
        cdef size_t words = min(64 * authors.size(), <size_t>8192)
        for author in authors:
            if not -1 <= author <= named:
                raise ValueError("authors are numbered in the order of their first posts")
            named += author == named
        if not 0 < authors.size() == <size_t>len(times):
            raise ValueError("each post needs an author and a time")
        for time in times:
            seconds.push_back(NAN if time is None else time)
        read_turns(self.turns, authors, seconds, named)
        self.lexicon = lexicon
        index_words(self.names, names)
        self.texts.size = 0
        self.texts.token_starts.push_back(0)
        self.texts.asked.push_back(0)
        self.texts.words.reserve(words)
        self.texts.tokens.reserve(words)
        self.texts.letters.reserve(8 * words)
        reset(self.word_numbers, room_for(words))
        reset(self.stem_numbers, self.word_numbers.slots.size())

    def add(self, str own, str quoted, str requoted, int32_t quoted_author, find_names):
        """`find_names` lists each author that a text names, and whether it is addressed to them."""
        cdef Texts* texts = &self.texts
        cdef int32_t post = texts.size, author, addressee = -1
        cdef Span span
        cdef bint may_name = False
        cdef str lower = find_words(own, self.spans)
        if post == self.turns.size or quoted_author >= self.turns.named:
            raise ValueError("there is no such post or author")
        for span in self.spans:
            texts.tokens.push_back(self.word_number(lower, span))
            may_name |= texts.words[texts.tokens.back()].opens_name
        texts.token_starts.push_back(texts.tokens.size())
        self.add_quotation(texts.quoted, quoted)
        self.add_quotation(texts.requoted, requoted)
        for author, is_addressed in find_names(own) if may_name else ():
            if not 0 <= author < self.turns.named:
                raise ValueError("there is no such author")
            if author != self.turns.posts[post].author and first_by(self.turns, author) < post:
                texts.mentions.keys.push_back(author)
                if is_addressed and addressee < 0:
                    addressee = author
        close_bag(texts.mentions)
        texts.addressee.push_back(addressee)
        texts.quoted_author.push_back(quoted_author)
        self.count_marks(own)
        texts.size += 1

    cdef int32_t word_number(self, str text, Span span) except -1:
        cdef Word new
        cdef Py_ssize_t at
        cdef int32_t number
        new.key = hash_of(text, span.start, span.stop)
        number = number_of(self.word_numbers, new.key)
        if number == <int32_t>self.texts.words.size():
            at = span.start + STEM_LETTERS
            new.stem = number_of(
                self.stem_numbers, new.key if span.stop <= at else hash_of(text, span.start, at))
            new.known = probe(self.lexicon.numbers, new.key).value
            new.rarity = self.lexicon.rarities[new.known] if new.known >= 0 else self.lexicon.rarities.back()
            new.opens_name = probe(self.names, new.key).value >= 0
            new.start = self.texts.letters.size()
            for at in range(span.start, span.stop):
                self.texts.letters.push_back(<Py_UCS4>text[at])
            new.stop = self.texts.letters.size()
            self.texts.words.push_back(new)
        return number

    cdef int add_quotation(self, Bags& bags, str quotation) except -1:
        cdef vector[uint64_t] keys
        cdef Span span
        if quotation:
            quotation = find_words(quotation, self.spans)
            for span in self.spans:
                keys.push_back(hash_of(quotation, span.start, span.stop))
        return add_ngrams(bags, keys, QUOTE_WORDS)

    cdef int count_marks(self, str own) except -1:
        cdef float marks[MARKS]
        cdef Py_UCS4 letter, first = 0, last = 0
        cdef int32_t at
        cdef uint64_t recent = 0
        for at in range(MARKS):
            marks[at] = 0
        for letter in own:
            recent = recent << 16 | min(<uint64_t>letter, <uint64_t>0xFFFF)
            marks[4] += recent == 0x0068007400740070ULL  # "http"
            if "a" <= letter <= "z":
                last = letter
                continue
            last = last if Py_UNICODE_ISSPACE(letter) else letter
            at = (
                1 if letter == "?" else 2 if letter == "!" else 3 if letter == "\n"
                else 5 if letter == '"' else 6 if letter == "," else 7 if letter == ":"
                else 8 if letter == "*" else 11 if is_question_mark(letter)
                else 12 if Py_UNICODE_ISDIGIT(letter) else 13 if is_emoji(letter) else 0)
            marks[at] += 1
        if own:
            first = own[0]
        marks[0], marks[9], marks[10] = len(own), last == "?", Py_UNICODE_ISUPPER(first)
        marks[11] += marks[1]
        marks[14], marks[15] = is_question_mark(last), first == "@"
        # Exports write "[attachment]" or "<Media omitted>".
        marks[16] = (first == "[" and last == "]") or (first == "<" and last == ">")
        self.texts.marks.insert(self.texts.marks.end(), &marks[0], &marks[0] + <int>MARKS)
        self.texts.asked.push_back(self.texts.asked.back() + (marks[11] > 0))
        return 0

    cdef int weigh(self) except -1:
        if self.texts.size != self.turns.size:
            raise ValueError("add every post first")
        if not self.is_weighed:
            self.texts.stem_count = self.stem_numbers.used
            weigh_stems(self.texts)
            self.is_weighed = True
        return 0

    cdef int spell(self) except -1:
        """Work out what only features need: the n-grams of words and of letters."""
        cdef Texts* texts = &self.texts
        cdef vector[uint64_t] keys
        cdef int32_t number, at, post, length
        cdef uint64_t recent
        cdef Word* word
        self.weigh()
        if self.is_spelt:
            return 0
        reset(self.gram_numbers, room_for(texts.letters.size() // 2))
        for number in range(<int32_t>texts.words.size()):
            word = &texts.words[number]
            word.spelt, recent = texts.spellings.size(), 1
            length = min(word.stop - word.start, <size_t>SPELT_LETTERS)
            # Runs of four, in the word with a mark at each end.
            for at in range(length + 1):
                recent = recent << 16 ^ (texts.letters[word.start + at] if at < length else 1)
                if at >= 2:
                    texts.spellings.push_back(number_of(self.gram_numbers, recent))
            word.spelt_stop = texts.spellings.size()
        texts.gram_count = self.gram_numbers.used
        with nogil:
            for post in range(texts.size):
                keys.clear()
                for at in range(texts.token_starts[post], texts.token_starts[post + 1]):
                    keys.push_back(texts.words[texts.tokens[at]].key)
                add_ngrams(texts.bigrams, keys, 2)
                add_ngrams(texts.shingles, keys, QUOTE_WORDS)
            weigh_grams(texts[0])
        self.is_spelt = True
        return 0

    def authors(self):
        """For each post, rows of its author, that author's last post, and their posts so far."""
        cdef int32_t[:, ::1] rows
        cdef int32_t post
        array = np.empty((3, self.turns.size), np.int32)
        rows = array
        for post in range(self.turns.size):
            rows[0, post], rows[1, post] = self.turns.posts[post].author, self.turns.posts[post].own_last
            rows[2, post] = self.turns.posts[post].own_rank
        return array

    def word_inputs(self, int32_t words, int32_t edge):
        """The values, columns and row starts of a sparse matrix with a row for each post.

        The first columns are the known words, in a row of length 1. The first `edge` of them have
        another as a post's first word, and another as its last.
        """
        cdef Texts* texts = &self.texts
        cdef vector[int32_t] starts = [0], columns
        cdef float[::1] values
        cdef int32_t post, at, known, end
        self.weigh()
        array = np.empty(texts.uses.size() + 2 * texts.size, np.float32)
        values = array
        columns.reserve(values.shape[0])
        for post in range(texts.size):
            for at in range(texts.use_starts[post], texts.use_starts[post + 1]):
                known = texts.words[texts.uses[at].word].known
                if known >= 0:
                    columns.push_back(known)
            for at in range(starts.back(), <int32_t>columns.size()):
                values[at] = 1 / sqrt(columns.size() - starts.back())
            for end in range(2 if length_of(texts[0], post) else 0):
                known = texts.words[texts.tokens[texts.token_starts[post + end] - end]].known
                if 0 <= known < edge:
                    values[columns.size()] = 0.5
                    columns.push_back(words + end * edge + known)
            starts.push_back(columns.size())
        return array[:columns.size()], as_array(columns), as_array(starts)

    def post_features(self, bint is_chat):
        cdef float[:, ::1] rows
        self.spell()
        array = np.empty((self.turns.size, POST_FEATURES), np.float32)
        rows = array
        with nogil:
            describe_posts(self.turns, self.texts, is_chat, &rows[0, 0])
        return array

    def candidates(self, int32_t first, int32_t stop, int32_t complete, int32_t reach):
        """The replies and parents of the pairs, sorted. A post up to `complete` has every earlier one."""
        cdef vector[int32_t] replies, parents, proposed
        cdef int32_t post, parent
        if not 0 < first <= stop <= self.turns.size:
            raise ValueError("there are no such replies")
        self.spell()
        with nogil:
            if stop - 1 > complete and self.proposals.similar.empty():
                prepare(self.proposals, self.turns, self.texts)
            for post in range(first, stop):
                if post > complete:
                    propose(self.proposals, self.turns, self.texts, post, reach, proposed)
                    parents.insert(parents.end(), proposed.begin(), proposed.end())
                else:
                    for parent in range(post):
                        parents.push_back(parent)
                replies.resize(parents.size(), post)
        return as_array(replies), as_array(parents)

    def pair_features(self, const int32_t[::1] replies, const int32_t[::1] parents, bint is_chat):
        """For sorted pairs: where each reply's start; rows of their replies, parents, comebacks and
        prompts (see pair_features.pxd); and their features."""
        cdef Py_ssize_t count = replies.shape[0], at, start
        cdef Extractor describer
        cdef vector[Pair] pairs
        cdef vector[int32_t] starts
        cdef float[:, ::1] rows
        cdef int32_t[:, ::1] roles
        if parents.shape[0] != count:
            raise ValueError("each reply needs a parent")
        for at in range(count):
            if not at or replies[at] > replies[at - 1]:
                starts.push_back(at)
            elif replies[at] < replies[at - 1] or parents[at] <= parents[at - 1]:
                raise ValueError("the pairs must be sorted")
            if not 0 <= parents[at] < replies[at] < self.turns.size:
                raise ValueError("each parent must come before its reply")
            pairs.push_back(Pair(replies[at], parents[at], -1, -1, -1))
        starts.push_back(count)
        self.spell()
        role_array, features = np.empty((4, count), np.int32), np.empty((count, PAIR_FEATURES), np.float32)
        roles, rows = role_array, features
        with nogil:
            start_describing(describer, &self.turns, &self.texts, is_chat)
            for at in range(<Py_ssize_t>starts.size() - 1):
                start = starts[at]
                describe_reply(describer, &pairs[start], starts[at + 1] - start, &rows[start, 0])
                poll(&self.work, 1000 * (starts[at + 1] - start))
            for at in range(count):
                roles[0, at], roles[1, at] = pairs[at].reply, pairs[at].parent
                roles[2, at], roles[3, at] = pairs[at].comeback, pairs[at].prompt
        return as_array(starts), role_array, features

    def branch_words(self, vector[int32_t] parents, int32_t count, is_telling, set excluded):
        """The best words of the first post's branch, and of each whose post has a sibling."""
        cdef int32_t size = self.turns.size, post, branch, head
        cdef vector[vector[int32_t]] replies = vector[vector[int32_t]](size), members = replies
        cdef vector[int32_t] fork = vector[int32_t](size)
        cdef Tally tally
        self.weigh()
        tally.counts.resize(self.texts.stem_count)
        for post in range(1, size):
            if parents.size() != <size_t>size or not 0 <= parents[post] < post:
                raise ValueError("each post needs an earlier post as its parent")
            replies[parents[post]].push_back(post)
        members[0].push_back(0)
        for post in range(1, size):
            branch = fork[post] = post if replies[parents[post]].size() > 1 else fork[parents[post]]
            members[0].push_back(post)
            for _ in range(FORKS):
                if branch:
                    members[branch].push_back(post)
                    branch = fork[parents[branch]]
        found = {0: self.best_words(tally, members[0], 0, count, is_telling, excluded)}
        for post in range(size):
            if replies[post].size() > 1:
                for head in replies[post]:
                    count_family(self.texts, tally, members[head], head, 1)
                for head in replies[post]:
                    found[head] = self.best_words(tally, members[head], head, count, is_telling, excluded)
                for head in replies[post]:
                    count_family(self.texts, tally, members[head], head, -1)
        return found

    def group_words(self, vector[vector[int32_t]] groups, int32_t count, is_telling, set excluded):
        """The best words of each group of posts."""
        cdef Tally tally
        cdef size_t group
        cdef int32_t post
        self.weigh()
        tally.counts.resize(self.texts.stem_count)
        found = []
        for group in range(groups.size()):
            for post in groups[group]:
                if not 0 <= post < self.turns.size:
                    raise ValueError("there is no such post")
            found.append(self.best_words(tally, groups[group], -1, count, is_telling, excluded))
        return found

    cdef tuple best_words(
            self, Tally& tally, vector[int32_t]& posts, int32_t head, int count, is_telling, set excluded):
        cdef vector[Keyword] scored
        cdef list best = []
        cdef Word* spelt
        score_words(self.texts, tally, posts, head, scored)
        make_heap(scored.begin(), scored.end())
        while len(best) < count and not scored.empty():
            spelt = &self.texts.words[self.texts.uses[-scored[0].second].word]
            word = PyUnicode_FromKindAndData(4, &self.texts.letters[spelt.start], spelt.stop - spelt.start)
            if is_telling(word) and word not in excluded:
                best.append(word)
            pop_heap(scored.begin(), scored.end())
            scored.pop_back()
        return tuple(best)


cdef inline bint is_question_mark(Py_UCS4 letter) noexcept:
    return letter in "?\u00bf\u037e\u055e\u061f\u1367\u2753\u2754\uff1f"


cdef inline bint is_emoji(Py_UCS4 letter) noexcept:
    return 0x2600 <= <int32_t>letter < 0x27C0 or 0x1F300 <= <int32_t>letter < 0x1FB00
