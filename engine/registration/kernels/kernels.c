/* Compiled once for each value of SW_LANES. */
#include "registration/kernels/kernels.h"

#include "registration/kernels/lanes.h"

/* The point as seen from the sensor, along the map's axes. Rodrigues' formula by its series, which
 * is good to a millimetre in 100 m for 15 degrees a segment. */
static inline Vectors orient(const SwSegment *segment, Floats share, Vectors point)
{
    Vectors turn = spread3(segment->turn);
    Floats squared_angle = share * share * dot(turn, turn);
    Vectors once = cross(turn, point), twice = cross(turn, once);
    point = add_scaled(point, share * (1.0F - squared_angle * (1.0F / 6)), once);
    point = add_scaled(point, share * share * (0.5F - squared_angle * (1.0F / 24)), twice);
    return (Vectors){dot(spread3(segment->rotation[0]), point),
                     dot(spread3(segment->rotation[1]), point),
                     dot(spread3(segment->rotation[2]), point)};
}

static inline Vectors place(const SwSegment *segment, Floats share, Vectors oriented)
{
    Vectors sensor = add_scaled(spread3(segment->translation), share, spread3(segment->move));
    return (Vectors){oriented.x + sensor.x, oriented.y + sensor.y, oriented.z + sensor.z};
}

static inline Vectors load_points(const SwCloud *cloud, guint i)
{
    return (Vectors){load_within(cloud->x, i, cloud->count), load_within(cloud->y, i, cloud->count),
                     load_within(cloud->z, i, cloud->count)};
}

static void deskew(const SwSegment *segments, int n_segments, const SwCloud *cloud, SwCloud *moved)
{
    for (guint i = 0; i < cloud->count; i += SW_LANES) {
        Vectors point = load_points(cloud, i), result = point;
        Floats time = load_within(cloud->time, i, cloud->count);
        for (int k = 0; k < n_segments; k++) {
            Floats share = (time - segments[k].begin) * segments[k].rate;
            Vectors placed = place(&segments[k], share, orient(&segments[k], share, point));
            Ints begun = share >= (k > 0 ? 0 : -G_MAXFLOAT);
            result.x = choose(begun, placed.x, result.x);
            result.y = choose(begun, placed.y, result.y);
            result.z = choose(begun, placed.z, result.z);
        }
        store(moved->x + i, result.x);
        store(moved->y + i, result.y);
        store(moved->z + i, result.z);
    }
}

static void locate(const SwCloud *cloud, guint first, guint count, const SwGrid *grid,
                   SwVoxelKey *keys)
{
    const SwCloud points = *cloud; /* copies, which no store to `keys` can change */
    const SwGrid cells = *grid;
    for (guint i = 0; i < count; i += SW_LANES) {
        Vectors point = load_points(&points, first + i);
        Floats squared = dot(point, point);
        Bits x = to_bits(round_down(point.x * cells.inverse_edge) + cells.origin[0]) & 0x1FFFFF;
        Bits y = to_bits(round_down(point.y * cells.inverse_edge) + cells.origin[1]) & 0x1FFFFF;
        Bits z = to_bits(round_down(point.z * cells.inverse_edge) + cells.origin[2]) & 0x1FFFFF;
        Bits outside = to_mask((squared < cells.nearest * cells.nearest) |
                               (squared > cells.farthest * cells.farthest));
        store_halves(keys + i, x | y << 21 | outside, y >> 11 | z << 10 | outside);
    }
}

static void bound(const float *values, guint count, float span[2])
{
    Floats first = spread(values[0]), least = first, greatest = first;
    for (guint i = 0; i < count; i += SW_LANES) {
        Floats value = choose(LANE_NUMBERS < (gint32)(count - i), load(values + i), first);
        least = choose(value < least, value, least);
        greatest = choose(value > greatest, value, greatest);
    }
    float lows[SW_LANES], highs[SW_LANES];
    store(lows, least);
    store(highs, greatest);
    span[0] = span[1] = values[0];
    for (int i = 0; i < SW_LANES; i++) {
        span[0] = MIN(span[0], lows[i]);
        span[1] = MAX(span[1], highs[i]);
    }
}

/* Sums of J'J and J'r, each times the powers of the share of the way. Each place in a block has its
 * own sum, so that every width adds the same numbers in the same order. */
typedef struct {
    float hessian[3][21][SW_RESIDUAL_BLOCK], gradient[2][6][SW_RESIDUAL_BLOCK];
    float inliers[SW_RESIDUAL_BLOCK];
} Powers;

static inline void accumulate(float *sums, Floats values)
{
    store(sums, load(sums) + values);
}

static inline double total(const float sums[SW_RESIDUAL_BLOCK])
{
    double sum = 0;
    for (int i = 0; i < SW_RESIDUAL_BLOCK; i++)
        sum += sums[i];
    return sum;
}

static inline void add_residuals(const SwSegment *segment, const SwResidualBlock *block, int i,
                                 const SwResidualOptions *options, Powers *powers)
{
    Vectors point = {load(block->x + i), load(block->y + i), load(block->z + i)};
    Vectors normal = {load(block->nx + i), load(block->ny + i), load(block->nz + i)};
    Floats share = (load(block->time + i) - segment->begin) * segment->rate;
    Vectors oriented = orient(segment, share, point);
    Floats miss = dot(normal, place(segment, share, oriented)) - load(block->offset + i);
    Floats tolerance = load(block->tolerance + i) + options->squared_scale;
    Floats trust = tolerance / (tolerance + miss * miss);
    Floats weight = load(block->weight + i) * trust * trust;
    accumulate(powers->inliers + i, choose(weight > 0.0F, trust * trust, spread(0)));

    Vectors free = spread3(options->free_direction), lever = cross(oriented, normal);
    Floats lean = dot(normal, free);
    Vectors push = add_scaled(
        normal, choose(lean * lean < SW_NOISY_LEAN * SW_NOISY_LEAN, -lean, spread(0)), free);
    const Floats jacobian[6] = {push.x, push.y, push.z, lever.x, lever.y, lever.z};

    Floats squared_share = share * share;
    int entry = 0;
#pragma GCC unroll 6
    for (int row = 0; row < 6; row++) {
        Floats weighted = weight * jacobian[row], pull = weighted * miss;
        accumulate(powers->gradient[0][row] + i, pull);
        accumulate(powers->gradient[1][row] + i, pull * share);
#pragma GCC unroll 6
        for (int column = 0; column <= row; column++, entry++) {
            Floats product = weighted * jacobian[column];
            accumulate(powers->hessian[0][entry] + i, product);
            accumulate(powers->hessian[1][entry] + i, product * share);
            accumulate(powers->hessian[2][entry] + i, product * squared_share);
        }
    }
}

static void sum_residuals(const SwSegment *segment, const SwResidualBlock *blocks, guint n_blocks,
                          const SwResidualOptions *options, SwSegmentSums *sums)
{
    _Alignas(64) Powers powers = {0};
    for (guint block = 0; block < n_blocks; block++)
        for (int i = 0; i < SW_RESIDUAL_BLOCK; i += SW_LANES)
            add_residuals(segment, &blocks[block], i, options, &powers);

    sums->inliers = total(powers.inliers);

    /* A residual moves the start by 1 - share, and the end by share. */
    for (int row = 0, entry = 0; row < 6; row++) {
        sums->gradient[1][row] = total(powers.gradient[1][row]);
        sums->gradient[0][row] = total(powers.gradient[0][row]) - sums->gradient[1][row];
        for (int column = 0; column <= row; column++, entry++) {
            double plain = total(powers.hessian[0][entry]), once = total(powers.hessian[1][entry]);
            double twice = total(powers.hessian[2][entry]);
            const double parts[3] = {plain - 2 * once + twice, once - twice, twice};
            for (int k = 0; k < 3; k++)
                sums->hessian[k][row][column] = sums->hessian[k][column][row] = parts[k];
        }
    }
}

const SwKernels G_PASTE(sw_kernels_,
                        SW_LANES) = {SW_LANES == 1 ? "plain" : (SW_LANES == 8 ? "AVX2" : "AVX-512"),
                                     deskew, locate, bound, sum_residuals};
