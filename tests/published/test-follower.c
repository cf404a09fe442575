/* The follower's guesses and verdicts, with a method that answers from a script. */
#include "odometry/published/follower.h"
#include "support/support.h"

#define POINTS 1000
#define STEP 0.1 /* metres along x, for each scan */

typedef struct {
    SwFollower follower;

    /* A search finds the true pose with this fit, but a wide one finds the decoy if there is one.
     */
    SwFit fit, decoy_fit;
    double decoy; /* metres to the side */

    guint forgettings;
    SwSweep sweep; /* the last that was handed over */
} Script;

static SwFit align(SwFollower *follower, SwAttempt *attempt)
{
    const Script *script = (Script *)follower;
    gboolean fooled = script->decoy > 0 && attempt->widest > 4 * attempt->scan->voxel;
    attempt->motion.middle = (SwPose){
        {STEP * (double)attempt->scan->index, fooled ? script->decoy : 0, 0}, SW_QUAT_IDENTITY};
    return fooled ? script->decoy_fit : script->fit;
}

static void remember(SwFollower *follower, const SwPreparedScan *scan, const SwMotion *motion,
                     SwSweep *sweep)
{
    ((Script *)follower)->sweep = *sweep;
}

static void forget(SwFollower *follower)
{
    ((Script *)follower)->forgettings++;
}

typedef struct {
    SwSettings settings;
    SwMonitor *monitor; /* which is never asked for a review */
    Script *script;
    SwPreparedScan scan;
} Fixture;

static SwHealth follow(Fixture *fixture, guint inliers, double spread)
{
    fixture->script->fit = (SwFit){POINTS, inliers, spread};
    sw_follower_track(fixture->script, &fixture->scan);
    fixture->scan.index++;
    fixture->scan.time += fixture->scan.end;
    return fixture->script->sweep.health;
}

/* Twenty scans that fit well. */
static void set_up(Fixture *fixture, gconstpointer data)
{
    static const SwFollowerClass class = {sizeof(Script), align, remember, forget};
    fixture->settings = sw_settings_default();
    fixture->monitor = sw_monitor_new(NULL);
    fixture->script = sw_follower_new(&class, &fixture->settings, fixture->monitor);
    fixture->scan = (SwPreparedScan){.end = 0.1, .scene_size = 20, .voxel = 0.25};
    while (!sw_prepared_scan_is_usable(&fixture->scan))
        sw_cloud_append(&fixture->scan.thinned, (SwPoint){5});
    for (int i = 0; i < 20; i++)
        g_assert_cmpint(follow(fixture, 700, 0.1), ==, SW_HEALTH_GOOD);
    fixture->script->forgettings = 0;
}

static void tear_down(Fixture *fixture, gconstpointer data)
{
    sw_follower_free(fixture->script);
    sw_monitor_free(fixture->monitor);
    sw_prepared_scan_clear(&fixture->scan);
}

static double aside(const Fixture *fixture)
{
    return sw_sweep_pose_at(&fixture->script->sweep, fixture->scan.end / 2).translation.y;
}

static void test_look_alike(Fixture *fixture, gconstpointer data)
{
    Script *script = fixture->script;
    script->decoy_fit = (SwFit){POINTS, 800, 0.1};

    /* Facing a wall is no reason to look elsewhere. */
    script->decoy = 0.4;
    g_assert_cmpint(follow(fixture, 680, 0.008), ==, SW_HEALTH_WEAK);
    g_assert_cmpfloat_with_epsilon(aside(fixture), 0, 1e-9);

    /* A poor fit is, but only as far as the sensor can have gone. */
    script->decoy = 4;
    g_assert_cmpint(follow(fixture, 400, 0.1), ==, SW_HEALTH_WEAK);
    g_assert_cmpfloat_with_epsilon(aside(fixture), 0, 1e-9);
    script->decoy = 0.4;
    g_assert_cmpint(follow(fixture, 400, 0.1), ==, SW_HEALTH_RECOVERED);
    g_assert_cmpfloat_with_epsilon(aside(fixture), 0.4, 1e-9);
}

static void test_lasting_slip(Fixture *fixture, gconstpointer data)
{
    for (int i = 0; i < 25; i++)
        g_assert_cmpint(follow(fixture, 420, 0.1), ==, SW_HEALTH_WEAK);
    g_assert_cmpint(follow(fixture, 700, 0.1), ==, SW_HEALTH_GOOD);
    g_assert_cmpuint(fixture->script->forgettings, ==, 0);
}

static void test_spoilt_map(Fixture *fixture, gconstpointer data)
{
    for (int i = 0; i < 7; i++)
        g_assert_cmpint(follow(fixture, 300, 0.1), ==, SW_HEALTH_WEAK);
    g_assert_cmpuint(fixture->script->forgettings, ==, 0);
    g_assert_cmpint(follow(fixture, 300, 0.1), ==, SW_HEALTH_LOST);
    g_assert_cmpuint(fixture->script->forgettings, ==, 1);
    g_assert_cmpint(follow(fixture, 300, 0.1), ==, SW_HEALTH_GOOD);
}

/* A blocked view shortens a scan, which is no gap and gives no licence for a wide search. */
static void test_short_scan(Fixture *fixture, gconstpointer data)
{
    const SwPace *pace = &fixture->script->follower.pace;
    SwPreparedScan scan = {.time = fixture->scan.time, .begin = 0.02, .end = 0.04};
    g_assert_true(sw_pace_is_unbroken(pace, &scan));
    g_assert_cmpfloat_with_epsilon(sw_pace_pause(pace, &scan), 0.02, 1e-9);
    scan.time += 0.1;
    g_assert_false(sw_pace_is_unbroken(pace, &scan));
}

/* The guess for a scan 0.3 s after twenty that came 0.1 and 0.2 s apart in turn. */
static SwGuess guess_after(gboolean by_distance)
{
    SwPace pace = SW_PACE_UNKNOWN;
    SwPreparedScan scan = {0};
    for (int i = 0; i < 20; i++) {
        scan.time += i % 2 ? 0.1 : 0.2;
        SwPose pose = {{by_distance ? i : 5 * scan.time, 0, 0},
                       sw_quat_from_euler(0, 0, by_distance ? 0.1 * (i % 2) : 0.3 * scan.time)};
        sw_pace_advance(&pace, &scan, &(SwMotion){pose});
    }
    scan.time += 0.3;
    return sw_pace_likeliest(&pace, &scan);
}

static void test_guesses(void)
{
    g_assert_cmpfloat_with_epsilon(guess_after(FALSE).steps, 3, 1e-9);
    g_assert_cmpfloat_with_epsilon(guess_after(FALSE).turns, 3, 1e-9);
    g_assert_cmpfloat(guess_after(TRUE).steps, ==, 1);
    g_assert_cmpfloat(guess_after(TRUE).turns, ==, 0);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add("/follower/look-alike", Fixture, NULL, set_up, test_look_alike, tear_down);
    g_test_add("/follower/lasting-slip", Fixture, NULL, set_up, test_lasting_slip, tear_down);
    g_test_add("/follower/spoilt-map", Fixture, NULL, set_up, test_spoilt_map, tear_down);
    g_test_add("/follower/short-scan", Fixture, NULL, set_up, test_short_scan, tear_down);
    g_test_add_func("/follower/guesses", test_guesses);
    return g_test_run();
}
