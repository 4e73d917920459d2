# The k-best extractor, over any forest whose inside scores are known. The forest may have cycles.
#
# A derivation is its choices of edge, in preorder. Every derivation but the best differs from an
# earlier one in a single choice, where it takes the next edge in rank, and takes best edges from
# there on. So each derivation found proposes one candidate for each choice from its own last
# departure onward, and the agenda gives them in order.
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from agenda cimport Agenda, Entry, pop, push
from hashtable cimport HashTable, Slot, occupy, probe, reset
from interrupt cimport poll


cdef struct Edge:
    double score  # of the best derivation that starts with this edge
    int64_t step  # a rule's number, or ~(position * terminals + terminal) for a leaf
    int64_t left  # nodes, or -1
    int64_t right

# Appends the node's best edge, and with `every` all of its edges after that, in any order and with
# any repeats. Following best edges must never lead round a cycle.
ctypedef int (*EdgeSource)(void* forest, int64_t node, bint every, vector[Edge]& edges) except -1 nogil

cdef struct Departure:
    int64_t origin  # the derivation departed from
    int64_t choice  # where, in its preorder

cdef cppclass Ranking:
    vector[Edge] edges  # each node's edges, best first, closed by one whose `left` is -2
    HashTable first_edge
    vector[vector[int64_t]] derivations  # as indices into `edges`
    vector[double] scores


cdef inline Edge make_edge(double score, int64_t step, int64_t left, int64_t right) noexcept nogil:
    cdef Edge edge
    edge.score, edge.step, edge.left, edge.right = score, step, left, right
    return edge


cdef inline int64_t ranked_edges(
    Ranking& ranking, EdgeSource source, void* forest, int64_t node, bint every
) except -1 nogil:
    cdef vector[Edge] found
    cdef Agenda order
    cdef HashTable seen
    cdef Slot* slot
    cdef Edge edge
    cdef int64_t first = ranking.edges.size(), at
    cdef uint64_t key
    if not every:
        source(forest, node, False, ranking.edges)
        return first
    slot = probe(ranking.first_edge, node)
    if slot.value >= 0:
        return slot.value
    occupy(ranking.first_edge, slot, node, first)
    source(forest, node, True, found)
    for at in range(<int64_t>found.size()):
        push(order, found[at].score + (1e300 if at == 0 else 0), at)
    reset(seen, 64)
    while not order.empty():
        edge = found[pop(order).item]
        # Within a node, the step and the left child settle the right child.
        key = (<uint64_t>edge.step << 32) ^ <uint64_t>(edge.left + 1)
        slot = probe(seen, key)
        if slot.value < 0:
            occupy(seen, slot, key, 0)
            ranking.edges.push_back(edge)
    ranking.edges.push_back(make_edge(0, 0, -2, -2))
    return first


cdef inline int complete_derivation(
    Ranking& ranking, EdgeSource source, void* forest, int64_t goal, bint every,
    vector[int64_t]& choices,
) except -1 nogil:
    """Extend a preorder prefix with best edges."""
    cdef vector[int64_t] open_nodes
    cdef size_t at = 0
    cdef Edge edge
    open_nodes.push_back(goal)
    while not open_nodes.empty():
        if at == choices.size():
            choices.push_back(ranked_edges(ranking, source, forest, open_nodes.back(), every))
        open_nodes.pop_back()
        edge = ranking.edges[choices[at]]
        if edge.right >= 0:
            open_nodes.push_back(edge.right)
        if edge.left >= 0:
            open_nodes.push_back(edge.left)
        at += 1
    return 0


cdef inline int rank_derivations(
    Ranking& ranking, EdgeSource source, void* forest, int64_t goal, size_t count
) except -1 nogil:
    cdef Agenda candidates
    cdef vector[Departure] departures
    cdef vector[int64_t] choices
    cdef Departure departure
    cdef Entry entry
    cdef Edge* edge
    cdef int64_t at, start = 0, work = 0
    ranking.edges.clear()
    ranking.derivations.clear()
    ranking.scores.clear()
    reset(ranking.first_edge, 64)
    complete_derivation(ranking, source, forest, goal, count > 1, choices)
    entry.priority = ranking.edges[choices[0]].score
    while True:
        ranking.derivations.push_back(choices)
        ranking.scores.push_back(entry.priority)
        if ranking.derivations.size() >= count:
            return 0
        poll(&work, 2000 * choices.size())
        for at in range(start, <int64_t>choices.size()):
            edge = &ranking.edges[choices[at]]
            if edge[1].left != -2:
                push(candidates, entry.priority - edge[0].score + edge[1].score, departures.size())
                departure.origin, departure.choice = ranking.derivations.size() - 1, at
                departures.push_back(departure)
        if candidates.empty():
            return 0
        entry = pop(candidates)
        departure = departures[entry.item]
        start = departure.choice
        choices = ranking.derivations[departure.origin]
        choices.resize(start + 1)
        choices[start] += 1
        complete_derivation(ranking, source, forest, goal, True, choices)


cdef inline list ranked_steps(Ranking& ranking):
    cdef size_t rank, at
    cdef list found = [], steps
    for rank in range(ranking.derivations.size()):
        steps = []
        for at in range(ranking.derivations[rank].size()):
            steps.append(ranking.edges[ranking.derivations[rank][at]].step)
        found.append(steps)
    return found
