// The loops of dense.h, which includes this file once for each kind of vector.

// The sums of `Rows` rows and VECTORS vectors of columns stay in registers.
template <int Rows>
DENSE_TARGET inline void tile(const float *in, const float *weights, float *out, int32_t depth,
                              int32_t width, float floor) {
    Vector sums[Rows][VECTORS];
    for (int row = 0; row < Rows; row++)
        for (int v = 0; v < VECTORS; v++) sums[row][v] = load(out + row * width + v * LANES);
    for (int64_t k = 0; k < depth; k++) {
        Vector line[VECTORS];
        for (int v = 0; v < VECTORS; v++) line[v] = load(weights + k * width + v * LANES);
        for (int row = 0; row < Rows; row++) {
            Vector value = repeat(in[int64_t(row) * depth + k]);
            for (int v = 0; v < VECTORS; v++) sums[row][v] = add_product(value, line[v], sums[row][v]);
        }
    }
    for (int row = 0; row < Rows; row++)
        for (int v = 0; v < VECTORS; v++)
            store(out + row * width + v * LANES, higher(repeat(floor), sums[row][v]));
}

DENSE_TARGET inline void layer(const float *in, const float *weights, float *out, int64_t rows,
                               int32_t depth, int32_t width, float floor) {
    for (int32_t column = 0; column < width; column += VECTORS * LANES) {
        const float *strip = weights + column;
        int64_t row = 0;
        for (; row + ROWS <= rows; row += ROWS)
            tile<ROWS>(in + row * depth, strip, out + row * width + column, depth, width, floor);
        for (; row + 2 <= rows; row += 2)
            tile<2>(in + row * depth, strip, out + row * width + column, depth, width, floor);
        if (row < rows) tile<1>(in + row * depth, strip, out + row * width + column, depth, width, floor);
    }
}
