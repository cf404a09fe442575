#include "base/error.h"
#include "output/formats/cloud-writer.h"
#include "support/support.h"

#define LAS_HEADER 375
#define LAS_RECORD 30

/* Random points in boxes of 4 x 4 x 1 m, one a piece, along a route of ten stops driven twice. */
typedef struct {
    guint n_pieces, piece_size;
    SwVec3 origin;
    double spacing, time;
    float brightest;
} Route;

static const Route usual_route = {20, 2000, {-7, -2, 0}, 2, 0, 255};

static gboolean read_route(gpointer data, SwPointPiece *request, GError **error)
{
    guint piece = request->index;
    GArray *points = request->points;
    const Route *route = data;
    SwRandom random = {piece};
    g_array_set_size(points, route->piece_size);
    for (guint i = 0; i < points->len; i++) {
        SwVec3 offset = sw_test_random_vec3(&random, 2);
        offset = sw_vec3(offset.x + route->spacing * (piece % 10), offset.y, offset.z / 4);
        g_array_index(points, SwMapPoint, i) =
            (SwMapPoint){sw_vec3_add(route->origin, offset), route->time + piece,
                         route->brightest / (float)(i % 4 + 1)};
    }
    return TRUE;
}

static SwPointStreamDef define_stream(const Route *route, double voxel, guint tile_points)
{
    return (SwPointStreamDef){{route->n_pieces, read_route, (gpointer)route}, voxel, tile_points};
}

typedef struct {
    GArray *points;
    guint largest_batch;
} Collected;

static gboolean collect(const SwMapPoint *points, guint count, gpointer data, GError **error)
{
    Collected *collected = data;
    g_array_append_vals(collected->points, points, count);
    collected->largest_batch = MAX(collected->largest_batch, count);
    return TRUE;
}

static GArray *run_stream(SwPointStreamDef def, guint *largest_batch)
{
    Collected collected = {g_array_new(FALSE, FALSE, sizeof(SwMapPoint))};
    g_autoptr(SwPointStream) stream = sw_point_stream_new(&def, NULL);
    g_assert_true(sw_point_stream_run(stream, collect, &collected, NULL));
    if (largest_batch)
        *largest_batch = collected.largest_batch;
    return collected.points;
}

static char *name_voxel(SwVec3 at, double voxel)
{
    return g_strdup_printf("%.0f %.0f %.0f", floor(at.x / voxel), floor(at.y / voxel),
                           floor(at.z / voxel));
}

/* Against plain lists of each voxel's points. */
static void assert_averaged(const GArray *thinned, const Route *route, double voxel)
{
    g_autoptr(GArray) all = run_stream(define_stream(route, 0, 0), NULL);
    g_autoptr(GHashTable) voxels =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_ptr_array_unref);
    for (guint i = 0; i < all->len; i++) {
        SwMapPoint *point = &g_array_index(all, SwMapPoint, i);
        g_autofree char *name = name_voxel(point->position, voxel);
        if (!g_hash_table_contains(voxels, name))
            g_hash_table_insert(voxels, g_strdup(name), g_ptr_array_new());
        g_ptr_array_add(g_hash_table_lookup(voxels, name), point);
    }
    for (guint i = 0; i < thinned->len; i++) {
        SwMapPoint point = g_array_index(thinned, SwMapPoint, i), mean = {0};
        g_autofree char *name = name_voxel(point.position, voxel);
        const GPtrArray *members = g_hash_table_lookup(voxels, name);
        g_assert_nonnull(members);
        for (guint k = 0; k < members->len; k++) {
            const SwMapPoint *member = members->pdata[k];
            mean.position = sw_vec3_lerp(mean.position, member->position, 1.0 / (k + 1));
            mean.intensity += member->intensity / (float)members->len;
        }
        g_assert_cmpfloat(sw_vec3_distance(point.position, mean.position), <, voxel * 5e-5);
        g_assert_cmpfloat_with_epsilon(point.intensity, mean.intensity, 0.01);
        g_assert_cmpfloat(point.time, ==, ((const SwMapPoint *)members->pdata[0])->time);
        g_hash_table_remove(voxels, name);
    }
    g_assert_cmpuint(g_hash_table_size(voxels), ==, 0);
}

static void test_averages_for_any_tile_size(void)
{
    static const guint tile_sizes[] = {1000, 7000, 1000000};
    for (gsize i = 0; i < G_N_ELEMENTS(tile_sizes); i++) {
        g_autoptr(GArray) points =
            run_stream(define_stream(&usual_route, 0.25, tile_sizes[i]), NULL);
        assert_averaged(points, &usual_route, 0.25);
    }
}

static void test_holds_one_tile_at_a_time(void)
{
    guint largest_batch;
    g_autoptr(GArray) points = run_stream(define_stream(&usual_route, 0.01, 2048), &largest_batch);
    g_assert_cmpuint(points->len, >, 39000);
    g_assert_cmpuint(largest_batch, <, 2600);
}

static void test_one_crowded_voxel(void)
{
    const Route route = {10, 1000, {50, 50, 50}, 0, 0, 1};
    g_autoptr(GArray) points = run_stream(define_stream(&route, 100, 500), NULL);
    g_assert_cmpuint(points->len, ==, 1);
}

/* The stops lie exactly as far apart as voxel keys repeat. */
static void test_distant_voxels_stay_apart(void)
{
    const Route route = {4, 1000, {500000, 5400000, 0}, 0x1p21 * 0.25, 0, 1};
    g_autoptr(GArray) points = run_stream(define_stream(&route, 0.25, 1000000), NULL);
    assert_averaged(points, &route, 0.25);
}

static void test_absurd_extent(void)
{
    const Route route = {2, 10, {0}, 1e9, 0, 1};
    SwPointStreamDef def = define_stream(&route, 0.001, 1000);
    g_autoptr(SwPointStream) stream = sw_point_stream_new(&def, NULL);
    g_autoptr(GError) error = NULL;
    g_assert_false(sw_point_stream_run(stream, collect, NULL, &error));
    g_assert_error(error, SW_ERROR, SW_ERROR_UNSUPPORTED);
}

typedef struct {
    GCancellable *cancellable;
    double share;
} Watcher;

static void cancel_half_way(double share, gpointer data)
{
    Watcher *watcher = data;
    g_assert_cmpfloat(share, >=, watcher->share);
    watcher->share = share;
    if (share > 0.5)
        g_cancellable_cancel(watcher->cancellable);
}

static void test_progress_and_cancelling(void)
{
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    g_autoptr(GArray) points = g_array_new(FALSE, FALSE, sizeof(SwMapPoint));
    g_autoptr(GError) error = NULL;
    Watcher watcher = {cancellable, 0};
    SwPointStreamDef def = define_stream(&usual_route, 0.1, 5000);
    def.progress = cancel_half_way;
    def.progress_data = &watcher;
    def.cancellable = cancellable;
    g_autoptr(SwPointStream) stream = sw_point_stream_new(&def, NULL);
    g_assert_false(sw_point_stream_run(stream, collect, &(Collected){points}, &error));
    g_assert_error(error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
    g_assert_cmpfloat(watcher.share, <, 0.7);
}

static char *write_route(const Route *route, const SwCloudEncoder *format, gsize *size)
{
    g_autofree char *path = sw_test_path("cloud");
    SwPointStreamDef def = define_stream(route, 0, 0);
    g_autoptr(SwPointStream) stream = sw_point_stream_new(&def, NULL);
    g_autoptr(SwStagedFile) file = sw_staged_file_new(path, NULL);
    guint64 count;
    g_assert_true(sw_cloud_write(file, format, NULL, stream, &count, NULL));
    g_assert_cmpuint(count, ==, route->n_pieces * route->piece_size);
    g_assert_true(sw_staged_file_commit(file, NULL));
    char *bytes;
    g_assert_true(g_file_get_contents(path, &bytes, size, NULL));
    return bytes;
}

static guint64 integer_at(const char *bytes, gsize size)
{
    guint64 value = 0;
    memcpy(&value, bytes, size);
    return GUINT64_FROM_LE(value);
}

static double double_at(const char *bytes)
{
    union {
        guint64 bits;
        double value;
    } number = {integer_at(bytes, 8)};
    return number.value;
}

static void test_survey_coordinates(void)
{
    const Route route = {3, 100, {500000, 5400000, 300}, 2, 0, 255};
    g_autoptr(GArray) points = run_stream(define_stream(&route, 0, 0), NULL);
    gsize las_size, ply_size;
    g_autofree char *las = write_route(&route, &sw_cloud_encoder_las, &las_size);
    g_autofree char *ply = write_route(&route, &sw_cloud_encoder_ply, &ply_size);
    const char *vertices = strstr(ply, "end_header\n") + strlen("end_header\n");
    g_assert_nonnull(strstr(ply, "element vertex 300\nproperty double x\n"));
    g_assert_cmpuint(ply + ply_size - vertices, ==, 28 * points->len);
    g_assert_cmpuint(las_size, ==, LAS_HEADER + LAS_RECORD * points->len);
    g_assert_cmpuint(integer_at(las + 247, 8), ==, points->len);

    for (int axis = 0; axis < 3; axis++) {
        double scale = double_at(las + 131 + 8 * axis), offset = double_at(las + 155 + 8 * axis);
        double low = INFINITY, high = -INFINITY;
        for (guint i = 0; i < points->len; i++) {
            SwVec3 at = g_array_index(points, SwMapPoint, i).position;
            double wanted = (const double[]){at.x, at.y, at.z}[axis];
            double stored =
                (gint32)integer_at(las + LAS_HEADER + LAS_RECORD * i + 4 * axis, 4) * scale +
                offset;
            g_assert_cmpfloat_with_epsilon(stored, wanted, 6e-5);
            g_assert_cmpfloat(double_at(vertices + 28 * i + 8 * axis), ==, wanted);
            low = MIN(low, stored);
            high = MAX(high, stored);
        }
        g_assert_cmpfloat(double_at(las + 179 + 16 * axis), ==, high);
        g_assert_cmpfloat(double_at(las + 187 + 16 * axis), ==, low);
    }
}

static void test_las_intensity(void)
{
    static const struct {
        float brightest;
        guint stored;
    } cases[] = {{0, 0},       {0.5F, 32768}, {1, 65535},     {1.001F, 65535}, {100, 25700},
                 {255, 65535}, {4000, 4000},  {65535, 65535}, {1e6F, 65535},   {-5, 0}};
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        const Route route = {1, 4, .brightest = cases[i].brightest};
        g_autofree char *las = write_route(&route, &sw_cloud_encoder_las, NULL);
        g_assert_cmpuint(integer_at(las + LAS_HEADER + 12, 2), ==, cases[i].stored);
    }
}

static void test_las_time(void)
{
    static const struct {
        double time, stored;
        guint encoding;
    } cases[] = {
        {12.5, 12.5, 0x10},
        {1700000000.25, 384035218.25, 0x11}, /* GPS week 2288, second 252818.25 */
        {1400000000, 84035216, 0x11},        /* two leap seconds fewer */
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        const Route route = {1, 1, .time = cases[i].time};
        g_autofree char *las = write_route(&route, &sw_cloud_encoder_las, NULL);
        g_assert_cmpuint(integer_at(las + 6, 2), ==, cases[i].encoding);
        g_assert_cmpfloat(double_at(las + LAS_HEADER + 22), ==, cases[i].stored);
    }
}

static void test_no_points(void)
{
    const Route route = {2, 0};
    gsize size;
    g_autofree char *las = write_route(&route, &sw_cloud_encoder_las, &size);
    g_assert_cmpuint(size, ==, LAS_HEADER);
    g_assert_cmpfloat(double_at(las + 179), ==, 0);
    g_autofree char *pcd = write_route(&route, &sw_cloud_encoder_pcd, NULL);
    g_assert_true(g_str_has_suffix(pcd, "POINTS 0\nDATA binary\n"));
    g_autoptr(GArray) points = run_stream(define_stream(&route, 0.1, 1000), NULL);
    g_assert_cmpuint(points->len, ==, 0);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/thinning/averages-for-any-tile-size", test_averages_for_any_tile_size);
    g_test_add_func("/thinning/holds-one-tile-at-a-time", test_holds_one_tile_at_a_time);
    g_test_add_func("/thinning/one-crowded-voxel", test_one_crowded_voxel);
    g_test_add_func("/thinning/distant-voxels-stay-apart", test_distant_voxels_stay_apart);
    g_test_add_func("/thinning/absurd-extent", test_absurd_extent);
    g_test_add_func("/thinning/progress-and-cancelling", test_progress_and_cancelling);
    g_test_add_func("/clouds/survey-coordinates", test_survey_coordinates);
    g_test_add_func("/clouds/las-intensity", test_las_intensity);
    g_test_add_func("/clouds/las-time", test_las_time);
    g_test_add_func("/clouds/no-points", test_no_points);
    return g_test_run();
}
