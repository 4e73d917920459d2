// One layer of the pair network, compiled for any processor, for AVX2 and for AVX-512.
// Each sum is taken in the same order, so the two vector forms give the same bits. The portable
// form rounds its products, and may differ from them in the last bit.
#pragma once
#include <cstdint>

namespace dense {

// The width of a layer is a multiple of this.
constexpr int WIDTH_STEP = 32;

// out[rows][width] += in[rows][depth] @ weights[depth][width], and then out = max(out, floor).
typedef void (*Layer)(const float *in, const float *weights, float *out, int64_t rows,
                      int32_t depth, int32_t width, float floor);

namespace portable {
#define DENSE_TARGET
#define EACH_LANE for (int i = 0; i < LANES; i++)
constexpr int LANES = 4, ROWS = 4, VECTORS = 2;
struct Vector { float lane[LANES]; };
inline Vector load(const float *p) { Vector v; EACH_LANE v.lane[i] = p[i]; return v; }
inline void store(float *p, Vector v) { EACH_LANE p[i] = v.lane[i]; }
inline Vector repeat(float x) { Vector v; EACH_LANE v.lane[i] = x; return v; }
inline Vector add_product(Vector a, Vector b, Vector sum) {
    EACH_LANE sum.lane[i] += a.lane[i] * b.lane[i];
    return sum;
}
inline Vector higher(Vector a, Vector b) {
    EACH_LANE a.lane[i] = a.lane[i] > b.lane[i] ? a.lane[i] : b.lane[i];
    return a;
}
#include "dense_loops.h"
#undef EACH_LANE
#undef DENSE_TARGET
}  // namespace portable
}  // namespace dense

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
#define DENSE_VECTORS(prefix)                                                                     \
    DENSE_TARGET inline Vector load(const float *p) { return prefix##_loadu_ps(p); }              \
    DENSE_TARGET inline void store(float *p, Vector v) { prefix##_storeu_ps(p, v); }              \
    DENSE_TARGET inline Vector repeat(float x) { return prefix##_set1_ps(x); }                    \
    DENSE_TARGET inline Vector higher(Vector a, Vector b) { return a > b ? a : b; }               \
    DENSE_TARGET inline Vector add_product(Vector a, Vector b, Vector sum) {                      \
        return prefix##_fmadd_ps(a, b, sum);                                                      \
    }
namespace dense {
namespace avx2 {
#define DENSE_TARGET __attribute__((target("avx2,fma")))
constexpr int LANES = 8, ROWS = 6, VECTORS = 2;
typedef __m256 Vector;
DENSE_VECTORS(_mm256)
#include "dense_loops.h"
#undef DENSE_TARGET
}  // namespace avx2
namespace avx512 {
#define DENSE_TARGET __attribute__((target("avx512f")))
constexpr int LANES = 16, ROWS = 8, VECTORS = 2;
typedef __m512 Vector;
DENSE_VECTORS(_mm512)
#include "dense_loops.h"
#undef DENSE_TARGET
}  // namespace avx512
inline Layer choose_layer(int32_t most_lanes) {
    if (most_lanes >= 16 && __builtin_cpu_supports("avx512f")) return avx512::layer;
    bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    return most_lanes >= 8 && has_avx2 ? avx2::layer : portable::layer;
}
}  // namespace dense
#else
namespace dense {
inline Layer choose_layer(int32_t) { return portable::layer; }
}  // namespace dense
#endif
