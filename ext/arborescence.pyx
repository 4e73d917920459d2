"""The maximum spanning arborescence (Chu and Liu 1965; Edmonds 1967), in Tarjan's formulation."""
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from agenda cimport Agenda, Entry, pop, push
from interrupt cimport poll

import numpy as np


# A group is a node, or a cycle of groups that was contracted. `waiting` holds the arcs into it,
# and an arc's gain over the one that it would displace is its priority plus `offset`.
cdef struct Group:
    Agenda waiting
    double offset
    int64_t chosen
    int32_t parent
    int32_t outermost
    int32_t visit


cdef int32_t outermost(vector[Group]& groups, int32_t group) noexcept nogil:
    while groups[group].outermost != group:
        groups[group].outermost = groups[groups[group].outermost].outermost
        group = groups[group].outermost
    return group


cdef int absorb(Group* cycle, Group* member) except -1 nogil:
    """Move the member's arcs to the cycle, the smaller heap into the larger."""
    cdef Entry entry
    if member.waiting.size() > cycle.waiting.size():
        cycle.waiting.swap(member.waiting)
        cycle.offset, member.offset = member.offset, cycle.offset
    for entry in member.waiting:
        push(cycle.waiting, entry.priority + member.offset - cycle.offset, entry.item)
    member.waiting.clear()
    member.waiting.shrink_to_fit()
    return 0


cdef int32_t choose(vector[Group]& groups, int32_t group, const int32_t[::1] heads) noexcept nogil:
    """Take the best arc from outside. Give the group that it comes from, or -1 if there is none."""
    cdef Entry best
    cdef int32_t source
    while groups[group].waiting.size():
        best = pop(groups[group].waiting)
        source = outermost(groups, heads[best.item])
        if source != group:
            groups[group].chosen, groups[group].offset = best.item, -best.priority
            return source
    return -1


def best_arborescence(
    int32_t nodes, const int32_t[::1] heads, const int32_t[::1] dependents, const double[::1] weights
):
    """The arc into each node after the root, which is node 0; None if some node cannot be reached."""
    cdef vector[Group] groups = vector[Group](2 * nodes)
    cdef vector[int32_t] path
    cdef int32_t start, group, member, source = 0, count = nodes
    cdef int64_t arc, work = 0
    cdef int64_t[::1] entering
    result = np.zeros(nodes, np.int64)
    entering = result
    with nogil:
        for group in range(2 * nodes):
            groups[group].outermost = groups[group].parent = group
            groups[group].visit = -1
        for arc in range(heads.shape[0]):
            push(groups[dependents[arc]].waiting, weights[arc], arc)
        groups[0].visit = 0
        for start in range(1, nodes):
            group = outermost(groups, start)
            path.clear()
            while source >= 0 and groups[group].visit < 0:
                poll(&work, 200)
                groups[group].visit = start
                path.push_back(group)
                group = source = choose(groups, group, heads)
                if source >= 0 and groups[source].visit == start:
                    group, member = count, -1
                    count += 1
                    while member != source:
                        member = path.back()
                        path.pop_back()
                        groups[member].outermost = groups[member].parent = group
                        absorb(&groups[group], &groups[member])
    if source < 0:
        return None
    with nogil:
        # An arc into a cycle displaces the arcs of all the groups that hold its dependent.
        for group in range(count - 1, 0, -1):
            arc = groups[group].chosen
            if arc >= 0:
                member = dependents[arc]
                entering[member] = arc
                while member != group:
                    groups[member].chosen = -1
                    member = groups[member].parent
    return result[1:]
