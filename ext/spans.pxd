# Span sets. A set of positions is its runs, as the bounds start, end, start, end, ... in rising
# order with a gap between two runs, so its size depends on the fan-out and not on the input's length.
# A set is interned, and known by where its bounds lie in the pool.
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcmp
from libcpp.vector cimport vector

from hashtable cimport HashTable, Slot, occupy, probe, scramble

# A yield function is a sequence of these.
cdef enum:
    FROM_LEFT = 0
    FROM_RIGHT = 1
    GAP = 2
    END = 3

# Each set's bounds are preceded by two cells.
cdef enum:
    TALLY = -2  # for the caller's use, from 0
    FAN_OUT = -1

cdef cppclass SpanSets:
    vector[int32_t] pool
    HashTable known


cdef inline int64_t intern_set(SpanSets& sets, const int32_t* bounds, int32_t fan_out) except -1 nogil:
    cdef uint64_t key = 0
    cdef int32_t at
    cdef int64_t found
    cdef Slot* slot
    for at in range(2 * fan_out):
        key = scramble(key + bounds[at] + 1)
    slot = probe(sets.known, key)
    while slot.value >= 0:
        found = slot.value
        if (sets.pool[found + FAN_OUT] == fan_out
                and memcmp(&sets.pool[found], bounds, 2 * fan_out * sizeof(int32_t)) == 0):
            return found
        key += 1
        slot = probe(sets.known, key)
    sets.pool.push_back(0)
    sets.pool.push_back(fan_out)
    found = sets.pool.size()
    for at in range(2 * fan_out):
        sets.pool.push_back(bounds[at])
    occupy(sets.known, slot, key, found)
    return found


cdef inline bint compose(
    const int32_t* code, const int32_t* left, const int32_t* right, int32_t* bounds
) noexcept nogil:
    """Write the union of two sets, if their runs lie as the yield function says."""
    cdef const int32_t* run
    cdef int32_t end = -1
    cdef bint opening = True
    while code[0] != END:
        if code[0] == GAP:
            bounds += 2
            opening = True
        else:
            if code[0] == FROM_LEFT:
                run = left
                left += 2
            else:
                run = right
                right += 2
            if opening:
                if run[0] <= end:
                    return False
                bounds[0] = run[0]
                opening = False
            elif run[0] != end:
                return False
            end = run[1]
            bounds[1] = end
        code += 1
    return True


cdef inline int cuts_a_link(
    const int32_t* bounds, int32_t fan_out, const int32_t* governors, int32_t size, vector[uint8_t]& member
) except -1 nogil:
    """Whether a set parts a position after its first from that position's governor, if it has one.
    `member` is room to work in."""
    cdef int32_t run, position
    member.assign(size, False)
    for run in range(fan_out):
        for position in range(bounds[2 * run], bounds[2 * run + 1]):
            member[position] = True
    for position in range(bounds[0] + 1, size):
        if governors[position] >= 0 and member[position] != member[governors[position]]:
            return True
    return False
