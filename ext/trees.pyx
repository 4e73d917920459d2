"""Builds the tree of a derivation. In Python this takes longer than a short sentence's parse."""
from cpython.object cimport PyObject_GenericSetAttr
from libcpp.vector cimport vector


cdef extern from "Python.h":
    object PyType_GenericAlloc(type kind, Py_ssize_t items)


def assemble(list steps, list rule_names, list is_binary, list terminal_names, words, type tree, type leaf):
    """`tree` and `leaf` are the classes to make. A name of None gives no node of its own."""
    # The nodes built so far, last first, with their first positions. Each open symbol has those
    # from its mark on.
    cdef list nodes = []
    cdef vector[Py_ssize_t] firsts, marks
    cdef Py_ssize_t step, position, mark, terminals = len(terminal_names)
    for step in reversed(steps):
        if step < 0:
            position = ~step // terminals
            node = PyType_GenericAlloc(leaf, 0)
            PyObject_GenericSetAttr(node, "position", position)
            PyObject_GenericSetAttr(node, "word", None if words is None else words[position])
            name = terminal_names[~step % terminals]
            marks.push_back(len(nodes))
            firsts.push_back(position)
            nodes.append(node if name is None else phrase(tree, name, (node,)))
            continue
        if is_binary[step]:
            marks.pop_back()
        name, mark = rule_names[step], marks.back()
        if name is not None:
            put_in_order(nodes, firsts, mark)
            children = nodes[mark:]
            children.reverse()
            del nodes[mark:]
            nodes.append(phrase(tree, name, tuple(children)))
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


cdef object phrase(type tree, label, tuple children):
    # A frozen dataclass sets its fields the same way.
    node = PyType_GenericAlloc(tree, 0)
    PyObject_GenericSetAttr(node, "label", label)
    PyObject_GenericSetAttr(node, "children", children)
    PyObject_GenericSetAttr(node, "head", 0)
    PyObject_GenericSetAttr(node, "note", None)
    return node
