# Bounds on the inside scores of a short input. short_chart.h documents each name.
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector


cdef extern from "short_chart.h" namespace "short_chart" nogil:
    const int PAIRS_AT_ONCE, UNITS_PER_NAT, LOWEST_SCORE

    cdef struct Step:
        pass

    cdef struct Pair:
        pass

    cdef struct List:
        pass

    cdef struct Rules:
        int32_t nonterminals
        int32_t symbols
        int32_t pair_count
        int32_t list_count
        const Pair* pairs
        const Step* steps
        const List* lists

    cdef cppclass Chart:
        vector[float] scores
        vector[int32_t] offset
        int64_t stride
        void fill(const Rules&, const double*, int32_t) except +
