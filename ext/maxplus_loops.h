// Included by maxplus.h once for each instruction set, so it has no include guard.
// Each loop takes N vectors of start positions at a time, and keeps their maxima in registers.

#define EACH_VECTOR for (int v = 0; v < N; v++)
#define EACH_BLOCK(table, length, block, ...)                                 \
    for (int64_t at = 0; at < table.stride[length]; at += 4 * LANES) {        \
        switch ((table.stride[length] - at) / LANES) {                        \
            case 1: block<1>(at, __VA_ARGS__); break;                         \
            case 2: block<2>(at, __VA_ARGS__); break;                         \
            case 3: block<3>(at, __VA_ARGS__); break;                         \
            default: block<4>(at, __VA_ARGS__);                               \
        }                                                                     \
    }

template <int N>
MAXPLUS_TARGET inline void best_of_line(
    Vector *best, const float *cells, int64_t stride, const Sparse &lines, int32_t line) {
    EACH_VECTOR best[v] = repeat(-INFINITY);
    for (int32_t e = lines.first[line], stop = lines.stop[line]; e < stop; e++) {
        const float *source = cells + lines.source[e] * stride;
        const Vector weight = repeat(lines.weight[e]);
        EACH_VECTOR best[v] = higher(add(weight, load(source + v * LANES)), best[v]);
    }
}

template <int N>
MAXPLUS_TARGET void project_block(int64_t at, const Table table, const Sparse lines, int32_t length) {
    float *cells = table.cells + table.offset[length] + at;
    const int64_t stride = table.stride[length];
    for (int32_t line = 0; line < lines.size; line++) {
        const int32_t row = lines.target[line];
        Vector best[N], top = repeat(-INFINITY);
        best_of_line<N>(best, cells, stride, lines, line);
        EACH_VECTOR {
            store(cells + row * stride + v * LANES, best[v]);
            top = higher(best[v], top);
        }
        if (exceeds(top, repeat(-INFINITY))) mark_live(table, row, length);
    }
}

// Overwrite each line's target with its best weighted source.
MAXPLUS_TARGET inline void project(const Table &table, const Sparse &lines, int32_t length) {
    EACH_BLOCK(table, length, project_block, table, lines, length)
}

template <int N>
MAXPLUS_TARGET inline int raise_row(float *row, const Vector *scores, const float *gate) {
    int raised = 0;
    EACH_VECTOR {
        const Vector old = load(row + v * LANES), score = lower(scores[v], load(gate + v * LANES));
        raised |= exceeds(score, old);
        store(row + v * LANES, higher(score, old));
    }
    return raised;
}

template <int N>
MAXPLUS_TARGET void relax_block(
    int64_t at, const Table table, const Sparse lines, const Gates gates, int32_t length,
    int32_t from, int32_t &again) {
    float *cells = table.cells + table.offset[length] + at;
    const int64_t stride = table.stride[length];
    for (int32_t line = from; line < lines.size; line++) {
        const int32_t row = lines.target[line];
        Vector best[N];
        best_of_line<N>(best, cells, stride, lines, line);
        const float *gate = gates.rows + gates.of_symbol[row] * stride + at;
        const bool raised = raise_row<N>(cells + row * stride, best, gate);
        again = std::min(again, raised ? lines.reread[line] : again);
    }
}

// Raise the target of each line from `from` on to its best weighted source. Returns the line from
// which to go again because a source has risen since it was read, or else the number of lines.
MAXPLUS_TARGET inline int32_t relax(
    const Table &table, const Sparse &lines, const Gates &gates, int32_t length, int32_t from) {
    int32_t again = lines.size;
    EACH_BLOCK(table, length, relax_block, table, lines, gates, length, from, again)
    return again;
}

// The lengths of the left part at which both rows of a join may be finite.
inline void split_range(const Table &table, Join join, int32_t length, int32_t &low, int32_t &high) {
    low = std::max({1, table.shortest[join.left], length - table.longest[join.right]});
    high = std::min({length - 1, table.longest[join.left], length - table.shortest[join.right]});
}

template <int N>
MAXPLUS_TARGET void join_block(
    int64_t at, const Table table, const Join *joins, int32_t count, const Gates gates,
    int32_t length) {
    float *cells = table.cells + at;
    const int64_t stride = table.stride[length];
    for (int32_t j = 0; j < count; j++) {
        const Join join = joins[j];
        int32_t low, high;
        split_range(table, join, length, low, high);
        if (low > high) continue;
        Vector best[N];
        EACH_VECTOR best[v] = repeat(-INFINITY);
        for (int32_t k = low; k <= high; k++) {
            const float *left = cells + table.offset[k] + join.left * table.stride[k];
            const float *right =
                cells + table.offset[length - k] + join.right * table.stride[length - k] + k;
            EACH_VECTOR best[v] = higher(add(load(left + v * LANES), load(right + v * LANES)), best[v]);
        }
        const float *gate = gates.rows + gates.of_symbol[join.parent] * stride + at;
        raise_row<N>(cells + table.offset[length] + join.parent * stride, best, gate);
    }
}

// Raise each join's parent to its best split. Lanes past the last start read the next row,
// and their gate is closed.
MAXPLUS_TARGET inline void join(
    const Table &table, const Join *joins, int32_t count, const Gates &gates, int32_t length) {
    EACH_BLOCK(table, length, join_block, table, joins, count, gates, length)
}

template <int N>
MAXPLUS_TARGET void split_block(
    int64_t at, const Table inside, const Table outside, const Join *joins, int32_t count,
    int32_t length) {
    for (int32_t j = 0; j < count; j++) {
        const Join join = joins[j];
        int32_t low, high;
        split_range(inside, join, length, low, high);
        if (low > high) continue;
        const float *row =
            outside.cells + inside.offset[length] + join.parent * inside.stride[length] + at;
        Vector parent[N], top = repeat(-INFINITY);
        EACH_VECTOR top = higher(parent[v] = load(row + v * LANES), top);
        if (!exceeds(top, repeat(-INFINITY))) continue;
        for (int32_t k = low; k <= high; k++) {
            const int64_t left = inside.offset[k] + join.left * inside.stride[k] + at;
            const int64_t right =
                inside.offset[length - k] + join.right * inside.stride[length - k] + at + k;
            EACH_VECTOR {
                const int64_t l = left + v * LANES, r = right + v * LANES;
                float *to = outside.cells;
                store(to + l, higher(add(parent[v], load(inside.cells + r)), load(to + l)));
                store(to + r, higher(add(parent[v], load(inside.cells + l)), load(to + r)));
            }
        }
    }
}

// The reverse of `join`: pass each parent's outside score down to both parts of every split.
// Past the last start the parent is -inf, so the lanes that reach into the next row change nothing.
MAXPLUS_TARGET inline void split(
    const Table &inside, const Table &outside, const Join *joins, int32_t count, int32_t length) {
    EACH_BLOCK(inside, length, split_block, inside, outside, joins, count, length)
}

inline Loops loops() { return Loops{project, relax, join, split}; }

#undef EACH_BLOCK
#undef EACH_VECTOR
