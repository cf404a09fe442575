#include "base/error.h"
#include "output/placing/control-points.h"
#include "output/placing/crs.h"
#include "support/support.h"

typedef struct {
    SwMapKeyframe keyframes[2];
    SwMap map;
} Fixture;

static void set_up(Fixture *fixture, gconstpointer unused)
{
    for (int i = 0; i < 2; i++)
        fixture->keyframes[i] =
            (SwMapKeyframe){.map_from_keyframe = {{100.0 * i, 0, 0}, sw_quat_from_euler(0, 0, i)},
                            .low = {-60, -60, -5},
                            .high = {60, 60, 20}};
    fixture->map = (SwMap){
        .n_keyframes = 2, .keyframes = fixture->keyframes, .world_from_map = SW_POSE_IDENTITY};
}

static const SwVec3 spots[] = {{0, 10, -1}, {110, -20, 0}, {90, 30, -1}, {-20, -30, 15}};

static void survey(const SwMap *map, SwPose world_from_map, SwControlPoint points[4])
{
    for (int i = 0; i < 4; i++) {
        points[i] = (SwControlPoint){"P", sw_pose_apply(world_from_map, spots[i])};
        g_assert_true(sw_control_point_pick(&points[i], map, spots[i]));
    }
}

static void test_fit(Fixture *fixture, gconstpointer unused)
{
    SwMap *map = &fixture->map;
    SwPose truth = {{500000, 5400000, 300}, sw_quat_from_euler(0.2, -0.1, 2.5)}, fitted;
    SwControlPoint points[5] = {[4] = {"unused", {1, 2, 3}, SW_CONTROL_NOT_PICKED}};
    survey(map, truth, points);
    g_assert_true(sw_control_points_fit(points, 5, map, &fitted, NULL));
    sw_assert_pose_near(fitted, truth, 1e-6, 1e-7);
    map->world_from_map = fitted;

    /* A point follows its keyframe, and the others stay. */
    fixture->keyframes[1].map_from_keyframe.translation.z += 0.5;
    g_assert_cmpfloat(sw_vec3_norm(sw_control_point_residual(&points[0], map)), <, 1e-6);
    SwVec3 lifted = sw_quat_apply(truth.rotation, sw_vec3(0, 0, 0.5));
    g_assert_cmpfloat(sw_vec3_distance(sw_control_point_residual(&points[1], map), lifted), <,
                      1e-6);
    g_assert_cmpfloat_with_epsilon(sw_control_points_rms(points, 5, map), sqrt(0.125), 1e-6);
    g_assert_true(isnan(sw_control_points_rms(points + 4, 1, map)));
    g_assert_false(sw_control_points_fit(points + 4, 1, map, &fitted, NULL));
    g_assert_false(sw_control_point_pick(&points[0], map, spots[0]));
}

static void test_few_points(Fixture *fixture, gconstpointer unused)
{
    SwPose truth = {{500000, 5400000, 300}, sw_quat_from_euler(0, 0, -2)}, fitted;
    SwControlPoint points[4];
    survey(&fixture->map, truth, points);
    g_assert_true(sw_control_points_fit(points, 1, &fixture->map, &fitted, NULL));
    sw_assert_pose_near(fitted, ((SwPose){sw_vec3_sub(points[0].surveyed, spots[0]), {0, 0, 0, 1}}),
                        1e-6, 1e-7);
    points[0].surveyed.z += 0.2;
    points[1].surveyed.z -= 0.2;
    g_assert_true(sw_control_points_fit(points, 2, &fixture->map, &fitted, NULL));
    sw_assert_pose_near(fitted, truth, 1e-6, 1e-7);
}

static void test_swapped_axes(Fixture *fixture, gconstpointer unused)
{
    SwControlPoint points[4];
    SwPose fitted;
    survey(&fixture->map, (SwPose){{500000, 5400000, 0}, SW_QUAT_IDENTITY}, points);
    for (int i = 0; i < 4; i++)
        points[i].surveyed =
            sw_vec3(points[i].surveyed.y, points[i].surveyed.x, points[i].surveyed.z);
    for (guint count = 3; count <= 4; count++) {
        g_autoptr(GError) error = NULL;
        g_assert_false(sw_control_points_fit(points, count, &fixture->map, &fitted, &error));
        g_assert_nonnull(strstr(error->message, "swap easting and northing"));
    }
    /* Four points that are not in one plane show that a map really is upside down. */
    survey(&fixture->map, (SwPose){{0}, sw_quat_from_euler(3, 0, 0)}, points);
    g_assert_true(sw_control_points_fit(points, 4, &fixture->map, &fitted, NULL));
}

static void test_other_scale(Fixture *fixture, gconstpointer unused)
{
    static const struct {
        double scale;
        guint count;
        const char *cause;
    } cases[] = {{1 / 0.3048, 4, "3.281 times the map’s scale: they seem to be in feet"},
                 {1 / 0.3048, 2, "feet"},
                 {1000, 3, "millimetres"},
                 {0.5, 4, "0.5 times the map’s scale"}};
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        SwControlPoint points[4];
        SwPose fitted;
        survey(&fixture->map, (SwPose){{5000, 54000, 30}, sw_quat_from_euler(0, 0, 1)}, points);
        for (int k = 0; k < 4; k++)
            points[k].surveyed = sw_vec3_scale(points[k].surveyed, cases[i].scale);
        g_autoptr(GError) error = NULL;
        g_assert_false(
            sw_control_points_fit(points, cases[i].count, &fixture->map, &fitted, &error));
        g_assert_nonnull(strstr(error->message, cases[i].cause));
    }
}

/* One wrong point is no other scale, and a projection's scale factor is no poor fit. */
static void test_poor_fit(Fixture *fixture, gconstpointer unused)
{
    SwMap *map = &fixture->map;
    SwControlPoint points[4];
    survey(map, SW_POSE_IDENTITY, points);
    for (int i = 0; i < 4; i++)
        points[i].surveyed = sw_vec3_scale(points[i].surveyed, 0.9996);
    g_assert_true(sw_control_points_fit(points, 4, map, &map->world_from_map, NULL));
    g_assert_null(sw_control_points_doubt(points, 4, map));

    sw_control_point_set_name(&points[1], "Kerb");
    for (int metres = 2; metres <= 50; metres *= 5) {
        points[1].surveyed.x = spots[1].x + metres;
        g_assert_true(sw_control_points_fit(points, 4, map, &map->world_from_map, NULL));
        g_autofree char *doubt = sw_control_points_doubt(points, 4, map);
        g_assert_nonnull(strstr(doubt, "“Kerb”"));
    }
}

static GArray *read_table(const SwMap *map, const char *text, gssize size, GError **error)
{
    g_autofree char *path = sw_test_path("points.csv");
    g_assert_true(g_file_set_contents(path, text, size, NULL));
    const SwControlPoint known = {"2", {0}, 1, {1, 2, 3}};
    return sw_control_points_read(path, map, 1, &known, 1, error);
}

static void assert_table(const SwMap *map, const char *text, gssize size)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GArray) points = read_table(map, text, size, &error);
    g_assert_no_error(error);
    g_assert_cmpuint(points->len, ==, 2);
    const SwControlPoint *point = (const SwControlPoint *)points->data;
    g_assert_cmpstr(point[0].name, ==, "Süd 1");
    g_assert_cmpfloat(sw_vec3_distance(point[0].surveyed, sw_vec3(500000.125, 5400000.5, -3)), ==,
                      0);
    g_assert_cmpfloat(sw_vec3_distance(sw_control_point_locate(point, map), sw_vec3(1.5, 2, 3)), <,
                      1e-9);
    g_assert_cmpstr(point[1].name, ==, "2");
    g_assert_cmpfloat(point[1].surveyed.z, ==, 7.25);
    g_assert_cmpint(point[1].keyframe, ==, 1);
}

static void test_tables(Fixture *fixture, gconstpointer unused)
{
    static const char *const tables[] = {
        "Süd 1,500000.125,5400000.5,-3,1.5,2,3\n2,500010,5400010,7.25,a nail",
        "\xEF\xBB\xBFName;E;N;H;X;Y;Z\r\nSüd 1;500000,125;5400000,5;-3;1,5;2;3\r\n;;;;;;\r\n"
        "2;500010;5400010;7,25;;;\r\n",
        "sep=;\nSurvey of 3 May\n\nS\xFC"
        "d 1;500.000,125;5.400.000,5;-3;1,5;2;3\r2;500.010;5.400.010;7,25",
        "Point,Code,Northing (m),Easting (m),Elevation [m],map_x,map_y,map_z\n"
        "\"Süd 1\",\"a \"\"nail\"\",\nbent\",\"5,400,000.5\",\"500,000.125\",−3,1.5,2,3\n# a note\n"
        " 2 , , 5400010 , 500010 , 7.25",
        "id\tx\ty\tz\tmap x\tmap y\tmap z\nSüd 1\t500 000,125\t5 400 000,5\t-3\t1,5\t2\t3\n"
        "\t500010\t5400010\t7,25\n",
        "name, easting, northing, height, map_x, map_y, map_z\n"
        "Süd 1, 500000.125, 5400000.500, -3.000, 1.500, 2.000, 3.000\n2, 500010.000, 5400010.000, "
        "7.250",
        "Süd 1, 500000.125, 5400000.5, -3, 1.5, 2, 3\n2, 500010, 5400010, 7.25",
    };
    for (gsize i = 0; i < G_N_ELEMENTS(tables); i++)
        assert_table(&fixture->map, tables[i], -1);
    gsize size;
    g_autofree char *wide = g_convert(tables[4], -1, "UTF-16", "UTF-8", NULL, &size, NULL);
    assert_table(&fixture->map, wide, (gssize)size);
}

static void test_bad_tables(Fixture *fixture, gconstpointer unused)
{
    static const char *const cases[][2] = {
        {"", "holds no rows"},
        {"name,e,n,h\n", "holds no rows"},
        {"A,1,2,3\nB,1,2", "line 2: a coordinate is missing"},
        {"name,e,n,h\nA,1,,\nB,1,2,3", "line 2: a coordinate is missing"},
        {"A,1,2o,3\nB,1,2,3", "line 1, column 3: “2o”"},
        {"A,1,2,3\nB,1,nan,3", "line 2, column 3"},
        {"A,1,2,3\n\nA,4,5,6", "line 3: there is already"},
        {"A,1,2,3,900,0,0", "outside the map"},
        {"name,lat,lon,height\nA,48.1,9.2,300", "in metres"},
        {"name,Easting (ft),Northing (ft),Height (ft)\nA,1,2,3", "in metres"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;
        g_assert_null(read_table(&fixture->map, cases[i][0], -1, &error));
        g_assert_nonnull(strstr(error->message, "points.csv"));
        g_assert_nonnull(strstr(error->message, cases[i][1]));
    }
}

static void test_long_name(void)
{
    SwControlPoint point;
    g_autofree char *start = g_strnfill(SW_CONTROL_NAME_SIZE - 2, 'a');
    g_autofree char *name = g_strconcat(start, "ü", NULL);
    sw_control_point_set_name(&point, name);
    g_assert_cmpstr(point.name, ==, start);
    sw_control_point_set_name(&point, "A\t\033[1");
    g_assert_cmpstr(point.name, ==, "A  [1");
}

static void test_coordinate_systems(void)
{
    g_autoptr(SwCrs) plain = sw_crs_new(" 25832 ", NULL);
    g_assert_cmpstr(plain->code, ==, "EPSG:25832");
    g_assert_true(g_str_has_prefix(plain->wkt, "PROJCS[\"ETRS89 / UTM zone 32N\""));
    g_autoptr(SwCrs) compound = sw_crs_new("epsg:25832 + EPSG:7837", NULL);
    g_assert_cmpstr(compound->code, ==, "EPSG:25832+7837");
    g_assert_cmpint(compound->horizontal, ==, 25832);
    g_assert_cmpint(compound->vertical, ==, 7837);

    g_autoptr(SwCrs) mixed = sw_crs_new("26918+6360", NULL);
    g_assert_cmpfloat(mixed->unit.metres, ==, 1);
    g_assert_cmpfloat_with_epsilon(mixed->height_unit.metres, 1200.0 / 3937, 1e-12);

    /* Among them: degrees and geocentric metres. */
    static const char *const refused[] = {"", "UTM", "999999", "4326", "4978"};
    for (gsize i = 0; i < G_N_ELEMENTS(refused); i++) {
        g_autoptr(GError) error = NULL;
        g_assert_null(sw_crs_new(refused[i], &error));
        g_assert_error(error, SW_ERROR, SW_ERROR_ARGUMENT);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add("/control-points/fit", Fixture, NULL, set_up, test_fit, NULL);
    g_test_add("/control-points/few-points", Fixture, NULL, set_up, test_few_points, NULL);
    g_test_add("/control-points/swapped-axes", Fixture, NULL, set_up, test_swapped_axes, NULL);
    g_test_add("/control-points/other-scale", Fixture, NULL, set_up, test_other_scale, NULL);
    g_test_add("/control-points/poor-fit", Fixture, NULL, set_up, test_poor_fit, NULL);
    g_test_add("/control-points/tables", Fixture, NULL, set_up, test_tables, NULL);
    g_test_add("/control-points/bad-tables", Fixture, NULL, set_up, test_bad_tables, NULL);
    g_test_add_func("/control-points/long-name", test_long_name);
    g_test_add_func("/control-points/coordinate-systems", test_coordinate_systems);
    return g_test_run();
}
