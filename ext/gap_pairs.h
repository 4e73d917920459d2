// The inner loop of gap_chart.pyx, compiled once for any processor and once for AVX2.
#pragma once
#include "maxplus.h"

namespace maxplus {

// A tile of this many left and right symbols fits in AVX2's registers.
constexpr int TILE_LEFTS = 3, TILE_RIGHTS = 24;

// Where the cells of two children start.
struct CellPair {
    int64_t left, right;
};

// best[i][j] = the highest left[pair.left + symbols[i]] + right[pair.right + j] of any pair.
typedef void (*Tile)(const float *left, const float *right, const CellPair *pairs, int64_t count,
                     const int32_t *symbols, float *best);

#define GAP_PAIRS_TILE                                                                             \
    inline void tile(const float *left, const float *right, const CellPair *pairs, int64_t count,  \
                     const int32_t *symbols, float *best) {                                        \
        constexpr int WIDTH = sizeof(Vector) / sizeof(float), VECTORS = TILE_RIGHTS / WIDTH;       \
        Vector top[TILE_LEFTS * VECTORS];                                                          \
        for (Vector & one : top) one = repeat(-INFINITY);                                          \
        for (const CellPair *pair = pairs; pair < pairs + count; pair++)                           \
            for (int i = 0; i < TILE_LEFTS; i++) {                                                 \
                Vector score = repeat(left[pair->left + symbols[i]]);                              \
                for (int v = 0; v < VECTORS; v++)                                                  \
                    top[i * VECTORS + v] = higher(                                                 \
                        top[i * VECTORS + v], add(score, load(right + pair->right + v * WIDTH)));  \
            }                                                                                      \
        for (int v = 0; v < TILE_LEFTS * VECTORS; v++) store(best + v * WIDTH, top[v]);            \
    }

namespace portable { GAP_PAIRS_TILE }

#if defined(__GNUC__) && defined(__x86_64__)
namespace avx2 { __attribute__((target("avx2"))) GAP_PAIRS_TILE }
inline Tile choose_tile(bool plain) {
    return !plain && __builtin_cpu_supports("avx2") ? avx2::tile : portable::tile;
}
#else
inline Tile choose_tile(bool) { return portable::tile; }
#endif
#undef GAP_PAIRS_TILE
}  // namespace maxplus
