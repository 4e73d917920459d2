# A bottom-up passive chart with ranked, scored reductions and node packing: the Generic Annotation
# Parser of Lobin et al., section 3.4.3. It knows nothing of RST.
#
# An edge is a category over a span of base elements, with a log score and the list of cues that its
# derivation has used. A reduction joins an edge of its `left` category with an edge of category 0
# at its split, if the span's ends lie in its ranges and neither child has used its cue. Of those
# that apply, only the lowest rank fires, and those with one outcome add up to one analysis.
from libc.math cimport exp, log, log1p
from libc.stdint cimport int32_t, int64_t
from libcpp.algorithm cimport stable_sort
from libcpp.vector cimport vector

from hashtable cimport HashTable, occupy, probe, reset
from interrupt cimport poll
from kbest cimport Edge, Ranking, make_edge, rank_derivations, ranked_steps

# Columns. Rows are sorted by split, result, rank and outcome.
cdef enum:
    SPLIT, START_LOW, START_HIGH, STOP_LOW, STOP_HIGH, LEFT, RESULT, RANK, OUTCOME, CUE, COLUMNS

cdef enum:
    PRODUCT, GEOMETRIC, ARITHMETIC, QUADRATIC, MAXIMUM

cdef enum:
    INTERSECTION, UNION, MAJORITY, BEST

cdef struct Range:
    int64_t first
    int64_t stop

cdef struct Analysis:
    double score
    double own  # the log of the sum of its reductions' scores
    int64_t left  # items, or -1 for a base element
    int64_t right
    Range fired

cdef struct Item:
    double score
    int32_t start
    int32_t stop
    Range analyses  # best first
    Range cues

cdef cppclass Chart:
    const int32_t* rows
    const double* weights
    vector[int64_t] rows_at
    int size, categories, combine, combine_packed, cue_lists
    bint packing, proved, exhausted
    int64_t limit, beam, budget, count, built, work, clock
    vector[Item] items
    vector[Analysis] analyses, found
    vector[int32_t] cues, fired, found_fired, listed, touched
    vector[int64_t] stamp, tally
    HashTable cell_at
    vector[Range] cells
    Range goal


cdef inline double log_add(double one, double other) noexcept nogil:
    return max(one, other) + log1p(exp(min(one, other) - max(one, other)))


cdef inline double accumulate(int mean, double total, double score) noexcept nogil:
    if mean == MAXIMUM:
        return max(total, score)
    if mean == PRODUCT or mean == GEOMETRIC:
        return total + score
    return log_add(total, score) if mean == ARITHMETIC else log_add(2 * total, 2 * score) / 2


cdef inline double average(int mean, double total, double count) noexcept nogil:
    if mean == GEOMETRIC:
        return total / count
    if mean == ARITHMETIC:
        return total - log(count)
    return total - log(count) / 2 if mean == QUADRATIC else total


cdef bint is_better(const Analysis& one, const Analysis& other) noexcept nogil:
    # Rounding must not break ties: the earliest split wins them, which branches to the right.
    return <int64_t>(max(one.score, -1e9) * 1e9 - 0.37) > <int64_t>(max(other.score, -1e9) * 1e9 - 0.37)


cdef inline int64_t cell_key(Chart& chart, int64_t start, int64_t stop, int category) noexcept nogil:
    return (start * (chart.size + 1) + stop) * chart.categories + category


cdef inline Range cell(Chart& chart, int start, int stop, int category) noexcept nogil:
    cdef int64_t at = probe(chart.cell_at, cell_key(chart, start, stop, category)).value
    return chart.cells[at] if at >= 0 else Range(0, 0)


cdef int close_cell(Chart& chart, int start, int stop, int category, int64_t first) except -1 nogil:
    cdef int64_t key = cell_key(chart, start, stop, category)
    occupy(chart.cell_at, probe(chart.cell_at, key), key, chart.cells.size())
    chart.cells.push_back(Range(first, chart.items.size()))
    return 0


cdef int stamp_children(Chart& chart, int64_t left, int64_t right) except -1 nogil:
    """Put the cues that either item has used in `listed`, and stamp them with a new time."""
    cdef int64_t at
    cdef int side
    cdef Range used
    chart.clock += 1
    chart.listed.clear()
    for side in range(2):
        used = chart.items[right if side else left].cues
        for at in range(used.first, used.stop):
            chart.stamp[chart.cues[at]] = chart.clock
            chart.listed.push_back(chart.cues[at])
    return poll(&chart.work, 20 + 2 * chart.listed.size())


cdef int list_cues(Chart& chart, Analysis& analysis) except -1 nogil:
    """Put all the cues of an analysis in `listed`."""
    cdef int64_t at
    cdef int32_t cue
    stamp_children(chart, analysis.left, analysis.right)
    for at in range(analysis.fired.first, analysis.fired.stop):
        cue = chart.rows[<int64_t>chart.found_fired[at] * COLUMNS + CUE]
        if cue >= 0 and chart.stamp[cue] != chart.clock:
            chart.stamp[cue] = chart.clock
            chart.listed.push_back(cue)
    return 0


cdef int reduce_pair(Chart& chart, int64_t left, int64_t right, int category, int result) except -1 nogil:
    """Add to `found` an analysis for each outcome of the lowest rank that applies."""
    cdef int start = chart.items[left].start, split = chart.items[left].stop
    cdef int stop = chart.items[right].stop, rank = -1, outcome = -1
    cdef int shape = 2 * (split - start > 1) + (stop - split > 1)
    cdef int64_t at, first = chart.found.size()
    cdef const int32_t* row
    cdef double children = accumulate(chart.combine, chart.items[left].score, chart.items[right].score)
    children = average(chart.combine, children, 2)
    stamp_children(chart, left, right)
    for at in range(chart.rows_at[split], chart.rows_at[split + 1]):
        row = chart.rows + at * COLUMNS
        if row[RESULT] != result or not (
            row[START_LOW] <= start <= row[START_HIGH] and row[STOP_LOW] <= stop <= row[STOP_HIGH]
        ):
            continue
        if rank >= 0 and row[RANK] > rank:
            break
        if row[LEFT] != category or (row[CUE] >= 0 and chart.stamp[row[CUE]] == chart.clock):
            continue
        if rank < 0 or row[OUTCOME] != outcome:
            rank, outcome = row[RANK], row[OUTCOME]
            chart.found.push_back(Analysis(0, 0, left, right, Range(chart.found_fired.size(), 0)))
        chart.found_fired.push_back(at)
        chart.found.back().fired.stop = chart.found_fired.size()
        # Not `+=`, which Cython applies to a copy of what `back` gives.
        chart.found.back().own = chart.found.back().own + chart.weights[4 * at + shape]
    for at in range(first, <int64_t>chart.found.size()):
        chart.found[at].own = log(chart.found[at].own)
        chart.found[at].score = chart.found[at].own + children
    return poll(&chart.work, 50 + 10 * (chart.rows_at[split + 1] - chart.rows_at[split]))


cdef int merge_cues(Chart& chart) except -1 nogil:
    """Put a packed edge's cues in `listed`."""
    cdef int64_t at, votes, total = chart.found.size()
    cdef int32_t cue
    cdef int width = chart.items[chart.found[0].right].stop - chart.items[chart.found[0].left].start
    chart.touched.clear()
    for at in range(total):
        list_cues(chart, chart.found[at])
        for cue in chart.listed:
            if not chart.tally[cue]:
                chart.touched.push_back(cue)
            chart.tally[cue] += 1
    list_cues(chart, chart.found[0])
    if chart.cue_lists != BEST:
        chart.listed.clear()
    for cue in chart.touched:
        votes, chart.tally[cue] = chart.tally[cue], 0
        if votes < total and width < chart.size:
            chart.proved = False
        if (chart.cue_lists == UNION or (chart.cue_lists == MAJORITY and 2 * votes >= total)
                or (chart.cue_lists == INTERSECTION and votes == total)):
            chart.listed.push_back(cue)
    return 0


cdef int add_item(Chart& chart, int start, int stop, double score, Range kept) except -1 nogil:
    """An edge with these of the `found` analyses, and the `listed` cues."""
    cdef Item item = Item(score, start, stop, Range(chart.analyses.size(), 0), Range(chart.cues.size(), 0))
    cdef Analysis analysis
    cdef int64_t at, row
    for at in range(kept.first, kept.stop):
        analysis = chart.found[at]
        analysis.fired.first = chart.fired.size()
        for row in range(chart.found[at].fired.first, chart.found[at].fired.stop):
            chart.fired.push_back(chart.found_fired[row])
        analysis.fired.stop = chart.fired.size()
        chart.analyses.push_back(analysis)
    chart.cues.insert(chart.cues.end(), chart.listed.begin(), chart.listed.end())
    item.analyses.stop, item.cues.stop = chart.analyses.size(), chart.cues.size()
    chart.items.push_back(item)
    return 0


cdef int pack(Chart& chart, int start, int stop) except -1 nogil:
    cdef int64_t at, total = chart.found.size()
    cdef double score = chart.found[0].score
    for at in range(1, total):
        score = accumulate(chart.combine_packed, score, chart.found[at].score)
    if total > 1 and chart.combine_packed != MAXIMUM and stop - start < chart.size:
        chart.proved = False
    chart.listed.clear()
    if not chart.stamp.empty():
        merge_cues(chart)
    score = average(chart.combine_packed, score, total)
    return add_item(chart, start, stop, score, Range(0, min(total, chart.count)))


cdef int complete(Chart& chart, int start, int stop, int result) except -1 nogil:
    cdef int split, category
    cdef int64_t left, right, at, first = chart.items.size()
    cdef Range lefts, rights
    chart.found.clear()
    chart.found_fired.clear()
    for split in range(start + 1, min(stop, start + chart.limit + 1)):
        rights = cell(chart, split, stop, 0)
        poll(&chart.work, 50)
        for category in range(chart.categories):
            lefts = cell(chart, start, split, category)
            for left in range(lefts.first, lefts.stop):
                for right in range(rights.first, rights.stop):
                    reduce_pair(chart, left, right, category, result)
                    if <int64_t>(chart.analyses.size() + chart.found.size()) > chart.budget:
                        chart.exhausted = True
                        return 0
    if chart.found.empty():
        return 0
    chart.built += chart.found.size()
    # Cython would name a bare function's own type as the comparator's, which libc++ refuses.
    stable_sort(chart.found.begin(), chart.found.end(), &is_better)
    if chart.packing:
        pack(chart, start, stop)
    else:
        if <int64_t>chart.found.size() > chart.beam and stop - start < chart.size:
            chart.proved = False
        for at in range(min(<int64_t>chart.found.size(), chart.beam)):
            list_cues(chart, chart.found[at])
            add_item(chart, start, stop, chart.found[at].score, Range(at, at + 1))
    return close_cell(chart, start, stop, result, first)


cdef int fill(Chart& chart) except -1 nogil:
    cdef int start, width, result
    chart.found.assign(1, Analysis(0, 0, -1, -1, Range(0, 0)))
    for start in range(chart.size):
        add_item(chart, start, start + 1, 0, Range(0, 1))
        close_cell(chart, start, start + 1, 0, start)
    for width in range(2, chart.size + 1):
        for start in range(0 if width <= chart.limit else chart.size - width, chart.size - width + 1):
            for result in range(chart.categories):
                complete(chart, start, start + width, result)
                if chart.exhausted:
                    return 0
    return 0


cdef int analyses_of(void* forest, int64_t node, bint every, vector[Edge]& edges) except -1 nogil:
    """The node after the last item stands for all the items of the goal."""
    cdef Chart* chart = <Chart*>forest
    cdef Range span = chart.goal if node == <int64_t>chart.items.size() else Range(node, node + 1)
    cdef int64_t at
    cdef Analysis* analysis
    for at in range(chart.items[span.first].analyses.first, chart.items[span.stop - 1].analyses.stop):
        analysis = &chart.analyses[at]
        edges.push_back(make_edge(analysis.score, at, analysis.left, analysis.right))
        if not every:
            break
    return 0


cdef list derivations(Chart& chart, int64_t count):
    cdef Ranking ranking
    cdef Analysis analysis
    cdef int64_t at, row
    cdef list found = [], steps
    with nogil:
        rank_derivations(ranking, analyses_of, &chart, chart.items.size(), count)
    for chosen in ranked_steps(ranking):
        steps = []
        for at in chosen:
            analysis = chart.analyses[at]
            if analysis.left >= 0:
                steps.append((
                    chart.items[analysis.left].start, chart.items[analysis.left].stop,
                    chart.items[analysis.right].stop, analysis.own,
                    tuple([chart.fired[row] for row in range(analysis.fired.first, analysis.fired.stop)]),
                ))
        found.append(steps)
    return found


def parse(
    int size, const int32_t[:, ::1] rows, const double[:, ::1] weights, int categories, int cues,
    bint packing, int combine, int combine_packed, int cue_lists,
    int64_t limit, int64_t beam, int64_t budget, int64_t count,
):
    cdef Chart chart
    cdef int64_t at
    cdef int start = 0, stop = 0
    cdef list pieces = []
    if rows.shape[0]:
        chart.rows, chart.weights = &rows[0, 0], &weights[0, 0]
    chart.size, chart.categories, chart.packing, chart.cue_lists = size, categories, packing, cue_lists
    chart.combine, chart.combine_packed = combine, combine_packed
    chart.limit, chart.beam, chart.budget, chart.count = limit, beam, budget, count
    chart.proved, chart.exhausted = size <= limit + 1, False
    chart.built = chart.work = chart.clock = 0
    chart.stamp.assign(cues, 0)
    chart.tally.assign(cues, 0)
    chart.rows_at.assign(size + 1, 0)
    for at in range(rows.shape[0]):
        chart.rows_at[rows[at, SPLIT] + 1] += 1
    for at in range(size):
        chart.rows_at[at + 1] += chart.rows_at[at]
    reset(chart.cell_at, 64)
    with nogil:
        fill(chart)
    # The longest edges from left to right: one edge, where there is a full parse.
    while start < size:
        for stop in range(size, start, -1):
            chart.goal = cell(chart, start, stop, 0)
            if chart.goal.stop:
                break
        pieces.append((start, stop, derivations(chart, count if stop - start == size else 1)))
        start = stop
    return pieces, chart.proved and len(pieces) == 1, chart.items.size() - size, chart.built
