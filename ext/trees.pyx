"""The steps before and after a decoder. In Python they take longer than a short sentence's parse."""
cimport cython
from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.math cimport INFINITY, NAN
from libcpp.vector cimport vector

from dataclasses import MISSING, fields


cdef extern from "Python.h":
    """
    #define set_slot(slot, record, value) Py_TYPE(slot)->tp_descr_set(slot, record, value)
    """
    int set_slot(object slot, object record, object value) except -1
    object PyType_GenericAlloc(type kind, Py_ssize_t items)


@cython.final
cdef class Maker:
    """Makes records of a frozen, slotted dataclass, several times as fast as the class does. It takes
    their first fields, and checks nothing."""

    cdef type kind
    cdef tuple slots, defaults

    def __init__(self, type kind):
        self.kind = kind
        self.slots = tuple([getattr(kind, field.name) for field in fields(kind)])
        self.defaults = tuple([None if field.default is MISSING else field.default for field in fields(kind)])
        for slot in self.slots:
            if not hasattr(slot, "__set__"):
                raise TypeError(f"{kind.__name__} must have slots")

    def __call__(self, *values):
        return self.make(values)

    cdef object make(self, tuple values):
        cdef Py_ssize_t at
        record = PyType_GenericAlloc(self.kind, 0)
        for at in range(len(self.slots)):
            set_slot(self.slots[at], record, values[at] if at < len(values) else self.defaults[at])
        return record


cdef class Doubles:
    """The cells of a contiguous float64 array. A typed memoryview takes longer to make than to use."""

    cdef Py_buffer view
    cdef double* cells
    cdef Py_ssize_t size

    def __dealloc__(self):
        PyBuffer_Release(&self.view)


cdef Doubles doubles(array, int flags=0):
    cdef Doubles found = Doubles.__new__(Doubles)
    PyObject_GetBuffer(array, &found.view, PyBUF_C_CONTIGUOUS | flags)
    found.cells, found.size = <double*>found.view.buf, found.view.len // sizeof(double)
    return found


def lower_to_peaks(scores, Py_ssize_t columns):
    """Take each row's peak off it, in place, and return the sum of the peaks. That is NaN if a score
    is NaN or +inf, and otherwise -inf if some row has no finite score."""
    cdef Doubles matrix = doubles(scores, PyBUF_WRITABLE)
    cdef double* cells
    cdef double peak, total = 0
    cdef Py_ssize_t row, column
    for row in range(matrix.size // columns if columns else 0):
        cells, peak = matrix.cells + row * columns, -INFINITY
        for column in range(columns):
            if not cells[column] <= peak:
                peak = cells[column]
                if not peak < INFINITY:
                    return NAN
        total += peak
        if -INFINITY < peak != 0:
            for column in range(columns):
                cells[column] -= peak
    return total


def score(list steps, rule_scores, leaf_scores):
    cdef Doubles rules = doubles(rule_scores), leaves = doubles(leaf_scores)
    cdef double total = 0
    cdef Py_ssize_t step
    for step in steps:
        if not -leaves.size <= step < rules.size:
            raise IndexError(f"the step {step} is neither a rule nor a leaf")
        total += rules.cells[step] if step >= 0 else leaves.cells[~step]
    return total


def assemble(list steps, list rule_names, list is_binary, list terminal_names, words, Maker tree, Maker leaf):
    """A name of None gives no node of its own."""
    # The nodes built so far, last first, with their first positions. Each open symbol has those
    # from its mark on.
    cdef list nodes = []
    cdef vector[Py_ssize_t] firsts, marks
    cdef Py_ssize_t step, position, mark, terminals = len(terminal_names)
    for step in reversed(steps):
        if step < 0:
            position = ~step // terminals
            node = leaf.make((position, None if words is None else words[position]))
            name = terminal_names[~step % terminals]
            marks.push_back(len(nodes))
            firsts.push_back(position)
            nodes.append(node if name is None else tree.make((name, (node,))))
            continue
        if is_binary[step]:
            marks.pop_back()
        name, mark = rule_names[step], marks.back()
        if name is not None:
            put_in_order(nodes, firsts, mark)
            children = nodes[mark:]
            children.reverse()
            del nodes[mark:]
            nodes.append(tree.make((name, tuple(children))))
            firsts[mark] = firsts.back()
            firsts.resize(mark + 1)
    return nodes[len(nodes) - 1]


cdef void put_in_order(list nodes, vector[Py_ssize_t]& firsts, Py_ssize_t mark):
    """An insertion sort, since only crossing branches are out of order."""
    cdef Py_ssize_t placed, at
    for placed in range(mark + 1, len(nodes)):
        at = placed
        while at > mark and firsts[at - 1] < firsts[at]:
            firsts[at - 1], firsts[at] = firsts[at], firsts[at - 1]
            nodes[at - 1], nodes[at] = nodes[at], nodes[at - 1]
            at -= 1
