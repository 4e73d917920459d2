# The vector loops of the CYK kernel. maxplus.h and maxplus_loops.h document each name.
from libc.stdint cimport int32_t, int64_t


cdef extern from "maxplus.h" namespace "maxplus" nogil:
    const int LANES

    cdef struct Table:
        float* cells
        const int64_t* offset
        const int64_t* stride
        int32_t* shortest
        int32_t* longest

    cdef struct Sparse:
        const int32_t* target
        const int32_t* first
        const int32_t* stop
        const int32_t* source
        const int32_t* reread
        const float* weight
        int32_t size

    cdef struct Join:
        int32_t parent
        int32_t left
        int32_t right

    cdef struct Gates:
        const float* rows
        const int32_t* of_symbol

    cdef cppclass Loops:
        void project(Table&, Sparse&, int32_t)
        int32_t relax(Table&, Sparse&, Gates&, int32_t, int32_t)
        void join(Table&, const Join*, int32_t, Gates&, int32_t)
        void split(Table&, Table&, const Join*, int32_t, int32_t)

    Loops choose_loops(bint plain)
    void mark_live(Table&, int32_t, int32_t)
