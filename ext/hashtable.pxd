# The hash table: 64-bit keys to non-negative values, by linear probing, at most half full.
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector


cdef struct Slot:
    uint64_t key
    int64_t value  # -1 in a free slot

cdef cppclass HashTable:
    vector[Slot] slots
    size_t used


cdef inline int reset(HashTable& table, size_t size) except -1 nogil:
    """Empty the table. The size is a power of two."""
    cdef Slot free
    free.key, free.value = 0, -1
    table.slots.assign(size, free)
    table.used = 0
    return 0


cdef inline uint64_t scramble(uint64_t key) noexcept nogil:
    key *= 0x9E3779B97F4A7C15ULL
    return key ^ (key >> 32)


cdef inline Slot* probe(HashTable& table, uint64_t key) noexcept nogil:
    """The slot that holds the key, or else the free slot where it belongs."""
    cdef size_t mask = table.slots.size() - 1, at = scramble(key) & mask
    while table.slots[at].value >= 0 and table.slots[at].key != key:
        at = (at + 1) & mask
    return &table.slots[at]


cdef inline int occupy(HashTable& table, Slot* slot, uint64_t key, int64_t value) except -1 nogil:
    """Fill the free slot that `probe` gave. Pointers to slots do not survive this."""
    cdef vector[Slot] old
    cdef size_t at, used = table.used + 1
    slot.key, slot.value = key, value
    if 2 * used > table.slots.size():
        old.swap(table.slots)
        reset(table, 2 * old.size())
        for at in range(old.size()):
            if old[at].value >= 0:
                probe(table, old[at].key)[0] = old[at]
    table.used = used
    return 0
