# Lets Ctrl-C stop a kernel that runs without the GIL.
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t


cdef inline int poll(int64_t* work, int64_t amount) except -1 nogil:
    """Count work, in units of about a nanosecond, and run signal handlers every 20 ms or so."""
    work[0] += amount
    if work[0] > 20_000_000:
        work[0] = 0
        with gil:
            PyErr_CheckSignals()
    return 0
