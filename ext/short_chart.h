// Upper bounds on the Viterbi inside scores of a short input, for descent.pyx.
//
// Over a few tokens, a chart's time goes on walking the grammar. So the rules are flat lists with no
// branches, and the scores are 16-bit integers, rounded up, which keeps a whole length in the nearest
// cache. The lanes run over starts. Those past the last start hold junk that no other lane reads.
// Sums saturate, so a bound holds only for derivations that score above LOWEST_SCORE.
#pragma once
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>
#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#endif

namespace short_chart {

constexpr int LANES = 8, PAIRS_AT_ONCE = 4, UNITS_PER_NAT = 128, LOWEST_SCORE = -250;
constexpr int16_t NOTHING = INT16_MIN;

// `repeat` takes a score in both halves of its argument.
#if defined(__SSE2__) || defined(_M_X64)
typedef __m128i Vector;
inline Vector load(const int16_t *p) { return _mm_loadu_si128((const Vector *)p); }
inline void store(int16_t *p, Vector v) { _mm_storeu_si128((Vector *)p, v); }
inline Vector repeat(int32_t twice) { return _mm_set1_epi32(twice); }
inline Vector add(Vector a, Vector b) { return _mm_adds_epi16(a, b); }
inline Vector subtract(Vector a, Vector b) { return _mm_subs_epi16(a, b); }
inline Vector higher(Vector a, Vector b) { return _mm_max_epi16(a, b); }
#else
#define EACH_LANE for (int i = 0; i < LANES; i++)
struct Vector { int16_t lane[LANES]; };
inline int16_t saturate(int x) { return int16_t(std::min(std::max(x, -32768), 32767)); }
inline Vector load(const int16_t *p) { Vector v; EACH_LANE v.lane[i] = p[i]; return v; }
inline void store(int16_t *p, Vector v) { EACH_LANE p[i] = v.lane[i]; }
inline Vector repeat(int32_t twice) { Vector v; EACH_LANE v.lane[i] = int16_t(twice >> 16); return v; }
inline Vector add(Vector a, Vector b) { EACH_LANE a.lane[i] = saturate(a.lane[i] + b.lane[i]); return a; }
inline Vector subtract(Vector a, Vector b) { EACH_LANE a.lane[i] = saturate(a.lane[i] - b.lane[i]); return a; }
inline Vector higher(Vector a, Vector b) { EACH_LANE a.lane[i] = std::max(a.lane[i], b.lane[i]); return a; }
#undef EACH_LANE
#endif

inline Vector nothing() { return repeat(INT32_MIN + 0x8000); }

inline bool any_exceeds(Vector scores, int16_t least, int32_t lanes) {
    int16_t lane[LANES];
    store(lane, scores);
    return *std::max_element(lane, lane + lanes) > least;
}

// `room` is the fewest tokens that lie outside the parent in any parse. It rises along a list.
struct Step { int32_t parent, source, weight, room; };
struct Pair { int32_t left, right, room; };

// A list of steps. Their source is a pair, the child beside `terminal`, or the only child.
enum Kind { PAIRS, AFTER_TERMINAL, BEFORE_TERMINAL, UNARY, UNARY_CYCLE };
struct List { int32_t kind, terminal, longest, first, stop; };

struct Rules {
    int32_t nonterminals, symbols, pair_count, list_count;
    const Pair *pairs;  // a multiple of PAIRS_AT_ONCE
    const Step *steps;
    const List *lists;  // unary ones last, children before parents
};

// A symbol's row has its lengths one after another, from `offset[length]`, with a cell for each start.
class Chart {
  public:
    std::vector<float> scores;
    std::vector<int32_t> offset;
    int64_t stride;

    void fill(const Rules &rules, const double *leaves, int32_t size) {
        offset.assign(size + 2, 0);
        for (int32_t length = 1; length <= size; length++) offset[length + 1] = offset[length] + size - length + 1;
        stride = offset[size + 1] + LANES - 1;
        const size_t count = stride * rules.symbols;
        cells.resize(std::max(cells.size(), count));
        scores.resize(cells.size());
        parents.resize(size_t(LANES) * rules.symbols);
        joined.resize(size_t(LANES) * rules.pair_count);
        for (int32_t length = 1; length <= size; length++)
            for (int32_t start = 0; start + length <= size; start += LANES) fill_spans(rules, leaves, size, start, length);
        const int16_t *from = cells.data();
        float *to = scores.data();
        for (size_t at = 0; at < count; at++)
            to[at] = from[at] * (1.0f / UNITS_PER_NAT) + (from[at] == NOTHING ? -INFINITY : 0.0f);
    }

  private:
    std::vector<int16_t> cells, parents, joined;

    void fill_spans(const Rules rules, const double *leaves, int32_t size, int32_t start, int32_t length) {
        const int32_t room = size - length, lanes = std::min(int32_t(LANES), room + 1 - start);
        const int64_t step = stride;
        int16_t *here = parents.data(), *chart = cells.data() + start;
        for (int64_t symbol = 0; symbol < rules.symbols; symbol++) store(here + symbol * LANES, nothing());
        if (length == 1) scan(rules, leaves, start, lanes);
        for (const List *list = rules.lists; list < rules.lists + rules.list_count; list++) {
            const Step *first = rules.steps + list->first, *stop = rules.steps + list->stop;
            if (length > list->longest || first->room > room || (length == 1 && list->kind < UNARY)) continue;
            if (list->kind == PAIRS) {
                join(rules, chart, length, room);
                apply(first, stop, room, repeat(0), joined.data(), LANES);
            } else if (list->kind == UNARY) {
                apply(first, stop, room, repeat(0), here, LANES);
            } else if (list->kind == UNARY_CYCLE) {
                while (any_exceeds(go_round(first, stop), 0, lanes)) continue;
            } else {
                const bool is_after = list->kind == AFTER_TERMINAL;
                const Vector leaf = load(chart + list->terminal * step + (is_after ? 0 : length - 1));
                if (any_exceeds(leaf, NOTHING, lanes))
                    apply(first, stop, room, leaf, chart + offset[length - 1] + is_after, step);
            }
        }
        chart += offset[length];
        for (int64_t symbol = 0; symbol < rules.symbols; symbol++) store(chart + symbol * step, load(here + symbol * LANES));
    }

    void scan(const Rules &rules, const double *leaves, int32_t start, int32_t lanes) {
        const int64_t terminals = rules.symbols - rules.nonterminals;
        for (int32_t lane = 0; lane < lanes; lane++)
            for (int64_t terminal = 0; terminal < terminals; terminal++)
                // The conversion cuts toward zero, and no score is above zero.
                parents[(rules.nonterminals + terminal) * LANES + lane] =
                    int16_t(std::max(leaves[(start + lane) * terminals + terminal] * UNITS_PER_NAT, double(NOTHING)));
    }

    // The best split of each pair of nonterminals.
    void join(const Rules &rules, const int16_t *chart, int32_t length, int32_t room) {
        const int32_t *at = offset.data();
        const int64_t step = stride;
        int16_t *to = joined.data();
        const Pair *pair = rules.pairs, *stop = pair + rules.pair_count;
        for (; pair < stop && pair->room <= room; pair += PAIRS_AT_ONCE, to += PAIRS_AT_ONCE * LANES) {
            const int16_t *left[PAIRS_AT_ONCE], *right[PAIRS_AT_ONCE];
            Vector best[PAIRS_AT_ONCE];
            for (int p = 0; p < PAIRS_AT_ONCE; p++) {
                left[p] = chart + pair[p].left * step;
                right[p] = chart + pair[p].right * step;
                best[p] = nothing();
            }
            for (int64_t split = 1; split < length; split++) {
                const int64_t first = at[split], second = at[length - split] + split;
                for (int p = 0; p < PAIRS_AT_ONCE; p++)
                    best[p] = higher(best[p], add(load(left[p] + first), load(right[p] + second)));
            }
            for (int p = 0; p < PAIRS_AT_ONCE; p++) store(to + p * LANES, best[p]);
        }
    }

    void apply(const Step *rule, const Step *stop, int32_t room, Vector leaf, const int16_t *sources, int64_t step) {
        int16_t *here = parents.data();
        for (; rule < stop && rule->room <= room; rule++) {
            int16_t *parent = here + int64_t(rule->parent) * LANES;
            store(parent, higher(load(parent), add(add(leaf, repeat(rule->weight)), load(sources + rule->source * step))));
        }
    }

    // Apply unary rules once, and give the most by which each lane rose.
    Vector go_round(const Step *rule, const Step *stop) {
        int16_t *here = parents.data();
        Vector rise = repeat(0);
        for (; rule < stop; rule++) {
            int16_t *parent = here + int64_t(rule->parent) * LANES;
            const Vector old = load(parent), score = add(repeat(rule->weight), load(here + int64_t(rule->source) * LANES));
            rise = higher(rise, subtract(score, old));
            store(parent, higher(old, score));
        }
        return rise;
    }
};

}  // namespace short_chart
