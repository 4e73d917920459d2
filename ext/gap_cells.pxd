# Where a dense chart keeps the scores over a set of one or two runs. A set's bounds rise strictly,
# so the sum of binomial(bound, its rank from 1) numbers the sets without holes. `places` holds those
# terms as offsets in floats: a row for each of the two bounds of a run, then each of the four of a pair.
from libc.stdint cimport int32_t, int64_t


cdef inline int64_t gap_cell(
    const int64_t* places, int32_t size, const int32_t* bounds, int32_t fan_out
) noexcept nogil:
    cdef int64_t cell = 0
    cdef int32_t at
    for at in range(2 * fan_out):
        cell += places[(2 * fan_out - 2 + at) * (size + 1) + bounds[at]]
    return cell
