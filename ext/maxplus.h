// The vector loops of the CYK kernel, compiled once for any processor and once for AVX2.
// cyk.pyx describes the chart that they work on.
#pragma once
#include <algorithm>
#include <cmath>
#include <cstdint>

namespace maxplus {

constexpr int LANES = 8;

// Row r at span length l starts at cells + offset[l] + r * stride[l], one float for each start.
// Outside [shortest[r], longest[r]] it holds no finite score.
struct Table {
    float *cells;
    const int64_t *offset, *stride;
    int32_t *shortest, *longest;
};

// Line i maps the rows source[first[i] .. stop[i]) to the row target[i].
// reread[i] is the first line before i that has that target as a source, or else `size`.
struct Sparse {
    const int32_t *target, *first, *stop, *source, *reread;
    const float *weight;
    int32_t size;
};

// The row `parent` is built from the row `left` and the row `right` that starts where it ends.
struct Join {
    int32_t parent, left, right;
};

// A gate is a row of +inf (open) and -inf (closed) that caps the scores of a symbol.
struct Gates {
    const float *rows;
    const int32_t *of_symbol;
};

struct Loops {
    void (*project)(const Table &, const Sparse &, int32_t);
    int32_t (*relax)(const Table &, const Sparse &, const Gates &, int32_t, int32_t);
    void (*join)(const Table &, const Join *, int32_t, const Gates &, int32_t);
    void (*split)(const Table &, const Table &, const Join *, int32_t, int32_t);
};

inline void mark_live(const Table &table, int32_t row, int32_t length) {
    table.shortest[row] = std::min(table.shortest[row], length);
    table.longest[row] = length;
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
inline Vector higher(Vector a, Vector b) {
    EACH_LANE a.lane[i] = a.lane[i] > b.lane[i] ? a.lane[i] : b.lane[i];
    return a;
}
inline Vector lower(Vector a, Vector b) {
    EACH_LANE a.lane[i] = a.lane[i] < b.lane[i] ? a.lane[i] : b.lane[i];
    return a;
}
inline int exceeds(Vector a, Vector b) {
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
MAXPLUS_TARGET inline Vector higher(Vector a, Vector b) { return _mm256_max_ps(a, b); }
MAXPLUS_TARGET inline Vector lower(Vector a, Vector b) { return _mm256_min_ps(a, b); }
MAXPLUS_TARGET inline int exceeds(Vector a, Vector b) {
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
