# The vector loops of the CYK kernel. maxplus.h and maxplus_loops.h document each name.
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t


cdef extern from "maxplus.h" namespace "maxplus" nogil:
    const int LANES, TILE

    cdef struct Table:
        float* cells
        const int64_t* offset
        const int64_t* stride
        int32_t size

    cdef struct Sparse:
        const int32_t* target
        const int32_t* first
        const int32_t* stop
        const int32_t* source
        const int32_t* reread
        const float* weight
        int32_t size

    cdef struct Child:
        int32_t symbol
        int32_t first
        int32_t stop
        float prior

    cdef struct Use:
        int32_t hook
        float weight
        float prior

    cdef struct Shift:
        int32_t parent
        int32_t free
        int32_t rule
        float weight

    cdef struct HookTile:
        int32_t fixed
        int32_t fixes_left
        int32_t hook
        int32_t size
        int32_t is_under_start
        int32_t parent[4]

    cdef struct Bundle:
        int32_t depth
        int32_t hook[4]

    cdef struct Term:
        int32_t cell
        float weight

    cdef struct Split:
        pass

    ctypedef const Split* SplitPointer "const maxplus::Split*"

    cdef struct Live:
        Split* splits
        SplitPointer* tile_splits
        int32_t* tile_counts
        int32_t* shortest
        int32_t* longest

    cdef struct Gates:
        const float* rows
        const int32_t* of_symbol

    cdef cppclass Loops:
        void clear(float*, int64_t)
        bint is_finite(Table&, int32_t, int32_t)
        void project(Table&, const Bundle*, int32_t, const Term*, int32_t, uint8_t*)
        bint project_within(float, Table, const Child*, int32_t, const Use*, int32_t, float*, uint8_t*)
        void gather(Table&, const Child*, int32_t, const Use*, int32_t)
        int32_t relax(Table&, Sparse&, Gates&, int32_t, int32_t)
        void shift(Table&, int32_t, bint, const Shift*, int32_t, int32_t)
        void unshift(Table&, Table&, int32_t, bint, const Shift*, int32_t, int32_t)
        void join(Table, Live, const HookTile*, int32_t, int32_t)
        void split(Table, float*, Live, const HookTile*, int32_t, int32_t)

    Loops choose_loops(bint plain)
    int32_t copy_live(const Shift*, int32_t, Shift*, const uint8_t*)
    int32_t copy_bordering(const Shift*, int32_t, Shift*, const uint64_t*, uint64_t)
