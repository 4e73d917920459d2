// The vector loops of the CYK kernel, compiled once for any processor and once for AVX2.
// cyk.pyx describes the chart that they work on.
#pragma once
#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstdint>

#ifdef __GNUC__
#define ALWAYS_INLINE inline __attribute__((always_inline))
#else
#define ALWAYS_INLINE inline
#endif

namespace maxplus {

constexpr int LANES = 8, TILE = 4;
// A beam of 0 must keep the best item, though its lead is a rounded difference.
constexpr float ROUNDING = 1e-3f;
const float OPEN_THEN_CLOSED[2 * LANES] = {
    INFINITY,  INFINITY,  INFINITY,  INFINITY,  INFINITY,  INFINITY,  INFINITY,  INFINITY,
    -INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY};

// Row r at span length l starts at cells + offset[l] + r * stride[l], one float for each start.
// The input has `size` positions.
struct Table {
    float *cells;
    const int64_t *offset, *stride;
    int32_t size;
};

// Line i maps the rows source[first[i] .. stop[i]) to the row target[i].
// reread[i] is the first line before i that has that target as a source, or else `size`.
struct Sparse {
    const int32_t *target, *first, *stop, *source, *reread;
    const float *weight;
    int32_t size;
};

// A symbol that is a child in some binary rule. It is the free child of uses[first .. stop).
// `prior` is the log of how often a derivation is expected to have it.
struct Child {
    int32_t symbol, first, stop;
    float prior;
};

// A child's uses are in order of their priors, the likeliest first.
struct Use {
    int32_t hook;
    float weight, prior;
};

// A rule with a terminal child. Its other child is `free`. Rules of one parent lie together.
struct Shift {
    int32_t parent, free, rule;
    float weight;
};

// The hooks in the `size` rows from `hook` on. They fix the same child, so one load serves them all.
// `is_under_start` says that unary rules lead from the start symbol to one of their parents.
struct HookTile {
    int32_t fixed, fixes_left, hook, size, is_under_start, parent[TILE];
};

// Hooks with about as many rules, filled in step. They take TILE * depth terms, which alternate
// among them. A term's child is in the row cell / LANES, and a weight of -inf is padding.
struct Bundle {
    int32_t depth, hook[TILE];
};

struct Term {
    int32_t cell;
    float weight;
};

// Where row 0 of the two parts of a split lies, for a span that starts at 0, and the parts' strides.
struct Split {
    int64_t fixed, fixed_stride, hook, hook_stride;
};

// What is worth combining. splits[fixes_left * size + m] is the split that gives a hook the length m.
// Tile t is live at the first tile_counts[t] splits from tile_splits[t * size] on, which ascend.
// A fixed child s is live at no length outside [shortest[s], longest[s]].
struct Live {
    Split *splits;
    const Split **tile_splits;
    int32_t *tile_counts, *shortest, *longest;
};

inline void lay_out_splits(const Table &table, const Live &live, int32_t length) {
    for (int32_t hooked = 1, rest = length - 1; rest > 0; hooked++, rest--) {
        const Split both{table.offset[rest], table.stride[rest], table.offset[hooked], table.stride[hooked]};
        live.splits[hooked] = live.splits[table.size + hooked] = both;
        live.splits[hooked].fixed += hooked;
        live.splits[table.size + hooked].hook += rest;
    }
}

struct Choice {
    const Split *const *first, *const *stop;
};

// The splits at which a tile is live and its fixed child may be.
ALWAYS_INLINE Choice choose_splits(
    const Table &table, const Live &live, const HookTile &tile, int64_t number, int32_t length) {
    const Split *const *first = live.tile_splits + number * table.size;
    const Split *const *stop = first + live.tile_counts[number];
    const int64_t whole = int64_t(tile.fixes_left) * table.size + length;
    while (first < stop && stop[-1] - live.splits > whole - live.shortest[tile.fixed]) stop--;
    while (first < stop && first[0] - live.splits < whole - live.longest[tile.fixed]) first++;
    return Choice{first, stop};
}

// A gate is a row of +inf (open) and -inf (closed) that caps the scores of a symbol.
struct Gates {
    const float *rows;
    const int32_t *of_symbol;
};

struct Loops {
    void (*clear)(float *, int64_t);
    bool (*is_finite)(const Table &, int32_t, int32_t);
    void (*project)(const Table &, const Bundle *, int32_t, const Term *, int32_t, uint8_t *);
    bool (*project_within)(float, Table, const Child *, int32_t, const Use *, int32_t, float *, uint8_t *);
    void (*gather)(const Table &, const Child *, int32_t, const Use *, int32_t);
    int32_t (*relax)(const Table &, const Sparse &, const Gates &, int32_t, int32_t);
    void (*shift)(const Table &, int32_t, bool, const Shift *, int32_t, int32_t);
    void (*unshift)(const Table &, const Table &, int32_t, bool, const Shift *, int32_t, int32_t);
    void (*join)(Table, Live, const HookTile *, int32_t, int32_t);
    void (*split)(Table, float *, Live, const HookTile *, int32_t, int32_t);
};

// Copy the rules for which `is_kept(index)` holds, with no branch on it, and count them.
template <class Test>
inline int32_t copy_where(const Shift *rules, int32_t count, Shift *to, Test is_kept) {
    int64_t kept = 0;
    for (int64_t r = 0; r < count; r++) {
        to[kept] = rules[r];
        kept += is_kept(r);
    }
    return int32_t(kept);
}

inline int32_t copy_live(const Shift *rules, int32_t count, Shift *to, const uint8_t *is_live) {
    return copy_where(rules, count, to, [=](int64_t r) { return is_live[rules[r].free]; });
}

inline int32_t copy_bordering(
    const Shift *rules, int32_t count, Shift *to, const uint64_t *borders, uint64_t neighbours) {
    return copy_where(rules, count, to, [=](int64_t r) { return (borders[r] & neighbours) != 0; });
}

// In both forms of `higher` and `lower`, a NaN in the first argument gives the second.
namespace portable {
#define MAXPLUS_TARGET
#define EACH_LANE for (int i = 0; i < LANES; i++)
struct Vector { float lane[LANES]; };
inline Vector load(const float *p) { Vector v; EACH_LANE v.lane[i] = p[i]; return v; }
inline void store(float *p, Vector v) { EACH_LANE p[i] = v.lane[i]; }
inline Vector repeat(float x) { Vector v; EACH_LANE v.lane[i] = x; return v; }
inline Vector add(Vector a, Vector b) { EACH_LANE a.lane[i] += b.lane[i]; return a; }
inline Vector subtract(Vector a, Vector b) { EACH_LANE a.lane[i] -= b.lane[i]; return a; }
inline float highest(Vector a) { return *std::max_element(a.lane, a.lane + LANES); }
inline Vector higher(Vector a, Vector b) {
    EACH_LANE a.lane[i] = a.lane[i] > b.lane[i] ? a.lane[i] : b.lane[i];
    return a;
}
inline Vector lower(Vector a, Vector b) {
    EACH_LANE a.lane[i] = a.lane[i] < b.lane[i] ? a.lane[i] : b.lane[i];
    return a;
}
inline bool exceeds(Vector a, Vector b) {
    int any = 0;
    EACH_LANE any |= a.lane[i] > b.lane[i];
    return any;
}
#include "maxplus_loops.h"
#undef EACH_LANE
#undef MAXPLUS_TARGET
}  // namespace portable
}  // namespace maxplus

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
namespace maxplus {
namespace avx2 {
#define MAXPLUS_TARGET __attribute__((target("avx2")))
typedef __m256 Vector;
MAXPLUS_TARGET inline Vector load(const float *p) { return _mm256_loadu_ps(p); }
MAXPLUS_TARGET inline void store(float *p, Vector v) { _mm256_storeu_ps(p, v); }
MAXPLUS_TARGET inline Vector repeat(float x) { return _mm256_set1_ps(x); }
MAXPLUS_TARGET inline Vector add(Vector a, Vector b) { return _mm256_add_ps(a, b); }
MAXPLUS_TARGET inline Vector subtract(Vector a, Vector b) { return _mm256_sub_ps(a, b); }
MAXPLUS_TARGET inline float highest(Vector a) {
    __m128 half = _mm_max_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
    half = _mm_max_ps(half, _mm_movehl_ps(half, half));
    return _mm_cvtss_f32(_mm_max_ss(half, _mm_movehdup_ps(half)));
}
MAXPLUS_TARGET inline Vector higher(Vector a, Vector b) { return _mm256_max_ps(a, b); }
MAXPLUS_TARGET inline Vector lower(Vector a, Vector b) { return _mm256_min_ps(a, b); }
MAXPLUS_TARGET inline bool exceeds(Vector a, Vector b) {
    return _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_GT_OQ));
}
#include "maxplus_loops.h"
#undef MAXPLUS_TARGET
}  // namespace avx2
inline Loops choose_loops(bool plain) {
    return !plain && __builtin_cpu_supports("avx2") ? avx2::loops() : portable::loops();
}
}  // namespace maxplus
#else
namespace maxplus {
inline Loops choose_loops(bool) { return portable::loops(); }
}  // namespace maxplus
#endif
