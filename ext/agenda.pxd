# The agenda: a 4-ary max-heap. An item whose score rises is pushed again, and the caller skips
# the stale entry when it comes out.
from libc.stdint cimport int64_t
from libcpp.vector cimport vector


cdef struct Entry:
    double priority
    int64_t item

ctypedef vector[Entry] Agenda


cdef inline bint precedes(Entry a, Entry b) noexcept nogil:
    # Ties go to the newer item, which makes a search depth-first on a plateau.
    return a.priority > b.priority or (a.priority == b.priority and a.item > b.item)


cdef inline int push(Agenda& agenda, double priority, int64_t item) except -1 nogil:
    cdef Entry entry
    cdef size_t at = agenda.size()
    entry.priority, entry.item = priority, item
    agenda.push_back(entry)
    while at > 0 and precedes(entry, agenda[(at - 1) >> 2]):
        agenda[at] = agenda[(at - 1) >> 2]
        at = (at - 1) >> 2
    agenda[at] = entry
    return 0


cdef inline Entry pop(Agenda& agenda) noexcept nogil:
    cdef Entry top = agenda[0], last = agenda.back()
    cdef size_t at = 0, size = agenda.size() - 1, child, best
    while 4 * at + 1 < size:
        best = 4 * at + 1
        for child in range(best + 1, min(best + 4, size)):
            if precedes(agenda[child], agenda[best]):
                best = child
        if not precedes(agenda[best], last):
            break
        agenda[at] = agenda[best]
        at = best
    agenda[at] = last
    agenda.pop_back()
    return top
