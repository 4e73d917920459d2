// The inner loop of rescoring.pyx. Compilers do not vectorise a maximum of floats by themselves.
// Every x86-64 processor has SSE2, so there is nothing to choose at run time.
#pragma once
#include <cmath>
#include <cstdint>
#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#endif

namespace rows {

// A row holds this many states of the parent, whose best scores stay in registers.
constexpr int STATES = 12;

#if defined(__SSE2__) || defined(_M_X64)
constexpr int LANES = 2;
typedef __m128d Vector;
inline Vector repeat(double x) { return _mm_set1_pd(x); }
inline Vector higher(Vector best, Vector x, const double *p) {
    return _mm_max_pd(best, _mm_add_pd(x, _mm_loadu_pd(p)));
}
inline void store(double *p, Vector v) { _mm_storeu_pd(p, v); }
#else
constexpr int LANES = 1;
typedef double Vector;
inline Vector repeat(double x) { return x; }
inline Vector higher(Vector best, Vector x, const double *p) { return best > x + *p ? best : x + *p; }
inline void store(double *p, Vector v) { *p = v; }
#endif

// found[state] is the best, over the rows, of row[state] + left[pair[0]] + right[pair[1]].
inline void best_of_rows(const double *row, const int32_t *pair, int32_t count, const double *left,
                         const double *right, double *found) {
    Vector best[STATES / LANES];
    for (Vector &lanes : best) lanes = repeat(-INFINITY);
    for (; count; count--, row += STATES, pair += 2) {
        const Vector children = repeat(left[pair[0]] + right[pair[1]]);
        for (int v = 0; v < STATES / LANES; v++) best[v] = higher(best[v], children, row + v * LANES);
    }
    for (int v = 0; v < STATES / LANES; v++) store(found + v * LANES, best[v]);
}

}  // namespace rows
