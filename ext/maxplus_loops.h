// Included by maxplus.h once for each instruction set, so it has no include guard.
// A loop takes N vectors of start positions at a time, and keeps their maxima in registers.

#define EACH_VECTOR for (int v = 0; v < N; v++)
#define EACH_HOOK for (int h = 0; h < HOOKS; h++)
#define EACH_START(table, length) for (int64_t at = 0; at < table.stride[length]; at += LANES)
#define EACH_BLOCK(table, length, block, ...)                                 \
    for (int64_t at = 0; at < table.stride[length]; at += 4 * LANES) {        \
        switch ((table.stride[length] - at) / LANES) {                        \
            case 1: block<1>(at, __VA_ARGS__); break;                         \
            case 2: block<2>(at, __VA_ARGS__); break;                         \
            case 3: block<3>(at, __VA_ARGS__); break;                         \
            default: block<4>(at, __VA_ARGS__);                               \
        }                                                                     \
    }
#define BY_TILE_SIZE(tile, loop, ...)                                         \
    switch (tile.size) {                                                      \
        case 1: loop<1>(__VA_ARGS__); break;                                  \
        case 2: loop<2>(__VA_ARGS__); break;                                  \
        case 3: loop<3>(__VA_ARGS__); break;                                  \
        default: loop<TILE>(__VA_ARGS__);                                     \
    }

MAXPLUS_TARGET inline Vector nothing() { return repeat(-INFINITY); }

MAXPLUS_TARGET inline void raise_to(float *cells, Vector scores) {
    store(cells, higher(scores, load(cells)));
}

// A gate that closes the lanes past the last start. Those may have read the next row.
MAXPLUS_TARGET inline Vector within(const Table &table, int32_t length, int64_t at) {
    return load(OPEN_THEN_CLOSED + std::max<int64_t>(LANES + at - (table.size - length + 1), 0));
}

MAXPLUS_TARGET inline void clear(float *cells, int64_t count) {
    for (int64_t at = 0; at < count; at += LANES) store(cells + at, nothing());
}

MAXPLUS_TARGET inline bool is_finite(const Table &table, int32_t row, int32_t length) {
    const float *cells = table.cells + table.offset[length] + row * table.stride[length];
    Vector top = nothing();
    EACH_START(table, length) top = higher(load(cells + at), top);
    return exceeds(top, nothing());
}

// IS_NARROW says that a row is one vector. Its hooks are then cheaper to use than to test.
template <int N, bool IS_NARROW>
MAXPLUS_TARGET inline void project_block(
    int64_t at, const Table &table, const Bundle *bundles, int32_t count, const Term *terms,
    int32_t length, uint8_t *is_live) {
    constexpr int HOOKS = TILE;
    float *cells = table.cells + table.offset[length] + at;
    const int64_t stride = IS_NARROW ? LANES : table.stride[length], vectors = stride / LANES;
    for (const Bundle *bundle = bundles; bundle < bundles + count; bundle++) {
        Vector best[HOOKS][N];
        EACH_HOOK EACH_VECTOR best[h][v] = nothing();
        for (const Term *stop = terms + HOOKS * bundle->depth; terms < stop; terms += HOOKS) {
            EACH_HOOK {
                const float *source = cells + terms[h].cell * vectors;
                const Vector weight = repeat(terms[h].weight);
                EACH_VECTOR best[h][v] = higher(add(weight, load(source + v * LANES)), best[h][v]);
            }
        }
        EACH_HOOK {
            const int64_t row = bundle->hook[h];
            EACH_VECTOR store(cells + row * stride + v * LANES, best[h][v]);
            if (IS_NARROW) is_live[row] = 1;
            else is_live[row] |= exceeds(higher(best[h][0], best[h][N - 1]), nothing());
        }
    }
}

// Overwrite each hook with its best weighted free child.
MAXPLUS_TARGET inline void project(
    const Table &table, const Bundle *bundles, int32_t count, const Term *terms, int32_t length,
    uint8_t *is_live) {
    const int64_t stride = table.stride[length];
    if (stride == LANES) return project_block<1, true>(0, table, bundles, count, terms, length, is_live);
    int64_t at = 0;
    for (; at + LANES < stride; at += 2 * LANES)
        project_block<2, false>(at, table, bundles, count, terms, length, is_live);
    if (at < stride) project_block<1, false>(at, table, bundles, count, terms, length, is_live);
}

// `project` under a beam. A child, or a use of it, is live if its score plus its prior comes within
// the beam of the best over some span of this length. Returns whether any other was finite.
MAXPLUS_TARGET inline bool project_within(
    float beam, const Table table, const Child *children, int32_t count, const Use *uses,
    int32_t length, float *ceiling, uint8_t *is_live) {
    float *cells = table.cells + table.offset[length];
    const int64_t stride = table.stride[length];
    for (int64_t at = 0; at < stride; at += LANES) {
        Vector best = repeat(-FLT_MAX);
        for (int32_t c = 0; c < count; c++) {
            const Vector scores = load(cells + children[c].symbol * stride + at);
            best = higher(add(scores, repeat(children[c].prior)), best);
        }
        store(ceiling + at, best);
    }
    Vector dropped = nothing();
    bool is_cut = false;
    for (int32_t c = 0; c < count; c++) {
        const Child child = children[c];
        const float *row = cells + child.symbol * stride;
        Vector lead = nothing();
        for (int64_t at = 0; at < stride; at += LANES)
            lead = higher(subtract(load(row + at), load(ceiling + at)), lead);
        if (!exceeds(lead, repeat(-beam - child.prior - ROUNDING))) {
            dropped = higher(lead, dropped);
            continue;
        }
        is_live[child.symbol] = 1;
        const float least = -beam - highest(lead) - ROUNDING;
        int32_t u = child.first;
        for (; u < child.stop && uses[u].prior > least; u++) {
            const Use use = uses[u];
            for (int64_t at = 0; at < stride; at += LANES)
                raise_to(cells + use.hook * stride + at, add(repeat(use.weight), load(row + at)));
            is_live[use.hook] = 1;
        }
        is_cut |= u < child.stop;
    }
    return is_cut || exceeds(dropped, nothing());
}

// The reverse of `project`: raise each child's outside score to those of its weighted hooks.
MAXPLUS_TARGET inline void gather(
    const Table &outside, const Child *children, int32_t count, const Use *uses, int32_t length) {
    const int64_t stride = outside.stride[length];
    for (int32_t c = 0; c < count; c++) {
        const Child child = children[c];
        EACH_START(outside, length) {
            float *cells = outside.cells + outside.offset[length] + at;
            Vector best = nothing();
            for (int32_t u = child.first; u < child.stop; u++)
                best = higher(add(repeat(uses[u].weight), load(cells + uses[u].hook * stride)), best);
            raise_to(cells + child.symbol * stride, best);
        }
    }
}

template <int N>
MAXPLUS_TARGET void relax_block(
    int64_t at, const Table table, const Sparse lines, const Gates gates, int32_t length,
    int32_t from, int32_t &again) {
    float *cells = table.cells + table.offset[length] + at;
    const int64_t stride = table.stride[length];
    for (int32_t line = from; line < lines.size; line++) {
        Vector best[N];
        const int32_t target = lines.target[line];
        float *row = cells + target * stride;
        const float *gate = gates.rows + gates.of_symbol[target] * stride + at;
        EACH_VECTOR best[v] = nothing();
        for (int32_t e = lines.first[line], stop = lines.stop[line]; e < stop; e++) {
            const float *source = cells + lines.source[e] * stride;
            const Vector weight = repeat(lines.weight[e]);
            EACH_VECTOR best[v] = higher(add(weight, load(source + v * LANES)), best[v]);
        }
        int raised = 0;
        EACH_VECTOR {
            const Vector old = load(row + v * LANES), score = lower(best[v], load(gate + v * LANES));
            raised |= exceeds(score, old);
            store(row + v * LANES, higher(score, old));
        }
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

template <int N>
MAXPLUS_TARGET inline void shift_block(
    const Vector *leaves, const float *free, int64_t below, float *parents, int64_t above,
    const Shift *rule, const Shift *stop) {
    while (rule < stop) {
        const int32_t parent = rule->parent;
        Vector best[N];
        EACH_VECTOR best[v] = nothing();
        do {
            const Vector weight = repeat(rule->weight);
            const float *row = free + rule->free * below;
            EACH_VECTOR best[v] = higher(add(weight, load(row + v * LANES)), best[v]);
        } while (++rule < stop && rule->parent == parent);
        EACH_VECTOR raise_to(parents + parent * above + v * LANES, add(leaves[v], best[v]));
    }
}

// Raise the parent of each rule that has this terminal as one child, in the vectors where it occurs.
MAXPLUS_TARGET inline void shift(
    const Table &table, int32_t terminal, bool on_right, const Shift *rules, int32_t count,
    int32_t length) {
    const int64_t above = table.stride[length], below = table.stride[length - 1];
    const float *row = table.cells + terminal * table.stride[1] + (on_right ? length - 1 : 0);
    for (int64_t at = 0; at < above;) {
        float *parents = table.cells + table.offset[length] + at;
        const float *free = table.cells + table.offset[length - 1] + at + !on_right;
        Vector leaves[4];
        int run = 0;
        while (run < 4 && at < above) {
            leaves[run] = lower(load(row + at), within(table, length, at));
            at += LANES;
            if (!exceeds(leaves[run], nothing())) break;
            run++;
        }
        switch (run) {
            case 1: shift_block<1>(leaves, free, below, parents, above, rules, rules + count); break;
            case 2: shift_block<2>(leaves, free, below, parents, above, rules, rules + count); break;
            case 3: shift_block<3>(leaves, free, below, parents, above, rules, rules + count); break;
            case 4: shift_block<4>(leaves, free, below, parents, above, rules, rules + count);
        }
    }
}

// The reverse of `shift`: pass outside scores down to the terminal and the free child.
// Past the last start a parent is -inf, so the lanes that reach into the next row change nothing.
MAXPLUS_TARGET inline void unshift(
    const Table &inside, const Table &outside, int32_t terminal, bool on_right, const Shift *rules,
    int32_t count, int32_t length) {
    const int64_t above = inside.stride[length], below = inside.stride[length - 1];
    const int64_t leaves = terminal * inside.stride[1] + (on_right ? length - 1 : 0);
    EACH_START(inside, length) {
        const Vector leaf = lower(load(inside.cells + leaves + at), within(inside, length, at));
        if (!exceeds(leaf, nothing())) continue;
        const float *parents = outside.cells + inside.offset[length] + at;
        const int64_t rest = inside.offset[length - 1] + at + !on_right;
        const float *free = inside.cells + rest;
        float *to_free = outside.cells + rest;
        Vector best = nothing();
        for (int32_t r = 0; r < count; r++) {
            const Shift rule = rules[r];
            const Vector context = add(load(parents + rule.parent * above), repeat(rule.weight));
            raise_to(to_free + rule.free * below, add(context, leaf));
            best = higher(add(context, load(free + rule.free * below)), best);
        }
        raise_to(outside.cells + leaves + at, best);
    }
}

template <int HOOKS, int N>
MAXPLUS_TARGET ALWAYS_INLINE void join_block(
    const float *cells, const HookTile &tile, const Choice &choice, float *parents, int64_t stride,
    Vector last_gate) {
    const int64_t fixed_row = tile.fixed, hook_row = tile.hook;
    Vector best[HOOKS][N];
    EACH_HOOK EACH_VECTOR best[h][v] = nothing();
    for (const Split *const *each = choice.first; each < choice.stop; each++) {
        const Split &split = **each;
        const float *fixed = cells + split.fixed + fixed_row * split.fixed_stride;
        const float *hooks = cells + split.hook + hook_row * split.hook_stride;
        EACH_VECTOR {
            const Vector scores = load(fixed + v * LANES);
            EACH_HOOK
                best[h][v] = higher(add(scores, load(hooks + h * split.hook_stride + v * LANES)), best[h][v]);
        }
    }
    EACH_HOOK {
        float *row = parents + tile.parent[h] * stride;
        best[h][N - 1] = lower(best[h][N - 1], last_gate);
        EACH_VECTOR raise_to(row + v * LANES, best[h][v]);
    }
}

template <int HOOKS>
MAXPLUS_TARGET ALWAYS_INLINE void join_tile(
    const float *cells, const HookTile &tile, const Choice &choice, float *parents, int64_t stride,
    Vector last_gate) {
    if (stride == LANES) return join_block<HOOKS, 1>(cells, tile, choice, parents, LANES, last_gate);
    for (int64_t at = 0; at < stride;) {
        // Three vectors fill the registers, and a block of one would be slow.
        const int64_t rest = stride - at;
        const int64_t width = rest == 2 * LANES || rest == 4 * LANES ? 2 * LANES : 3 * LANES;
        const Vector gate = width < rest ? repeat(INFINITY) : last_gate;
        if (width == 2 * LANES) join_block<HOOKS, 2>(cells + at, tile, choice, parents + at, stride, gate);
        else join_block<HOOKS, 3>(cells + at, tile, choice, parents + at, stride, gate);
        at += width;
    }
}

// Raise each hook's parent to its best split.
MAXPLUS_TARGET inline void join(
    const Table table, const Live live, const HookTile *tiles, int32_t count, int32_t length) {
    float *parents = table.cells + table.offset[length];
    const int64_t stride = table.stride[length];
    const Vector gate = within(table, length, stride - LANES);
    lay_out_splits(table, live, length);
    for (int32_t t = 0; t < count; t++) {
        const HookTile &tile = tiles[t];
        if (length == table.size && !tile.is_under_start) continue;
        const Choice choice = choose_splits(table, live, tile, t, length);
        if (choice.first < choice.stop)
            BY_TILE_SIZE(tile, join_tile, table.cells, tile, choice, parents, stride, gate)
    }
}

template <int HOOKS>
MAXPLUS_TARGET inline void split_tile(
    const Table inside, float *outside, const HookTile tile, Choice choice, int32_t length) {
    EACH_START(inside, length) {
        const float *from = inside.cells + at;
        float *to = outside + at;
        Vector parent[HOOKS], top = nothing();
        EACH_HOOK {
            parent[h] = load(to + inside.offset[length] + tile.parent[h] * inside.stride[length]);
            top = higher(parent[h], top);
        }
        if (!exceeds(top, nothing())) continue;
        for (const Split *const *each = choice.first; each < choice.stop; each++) {
            const Split split = **each;
            const int64_t fixed = split.fixed + tile.fixed * split.fixed_stride;
            const int64_t hook = split.hook + tile.hook * split.hook_stride;
            const Vector scores = load(from + fixed);
            Vector best = nothing();
            EACH_HOOK best = higher(add(parent[h], load(from + hook + h * split.hook_stride)), best);
            EACH_HOOK raise_to(to + hook + h * split.hook_stride, add(parent[h], scores));
            raise_to(to + fixed, best);
        }
    }
}

// The reverse of `join`: pass each parent's outside score down to both parts of every split.
MAXPLUS_TARGET inline void split(
    const Table inside, float *outside, const Live live, const HookTile *tiles, int32_t count,
    int32_t length) {
    lay_out_splits(inside, live, length);
    for (int32_t t = 0; t < count; t++) {
        const HookTile &tile = tiles[t];
        const Choice choice = choose_splits(inside, live, tile, t, length);
        if (choice.first < choice.stop) BY_TILE_SIZE(tile, split_tile, inside, outside, tile, choice, length)
    }
}

inline Loops loops() {
    return Loops{clear, is_finite, project, project_within, gather, relax, shift, unshift, join, split};
}

#undef BY_TILE_SIZE
#undef EACH_BLOCK
#undef EACH_START
#undef EACH_HOOK
#undef EACH_VECTOR
