#include "odometry/method.h"

G_STATIC_ASSERT(SW_GIVEN_KNOTS <= SW_SWEEP_MAX_KNOTS);

SwPreparedScan *sw_prepared_scan_new(void)
{
    return g_new0(SwPreparedScan, 1);
}

void sw_prepared_scan_clear(SwPreparedScan *prepared)
{
    sw_cloud_clear(&prepared->thinned);
    sw_cloud_clear(&prepared->detail);
    sw_cloud_clear(&prepared->specks);
    for (int i = 0; i < SW_FEATURE_KINDS; i++)
        sw_cloud_clear(&prepared->features[i]);
}

void sw_prepared_scan_free(SwPreparedScan *prepared)
{
    if (prepared)
        sw_prepared_scan_clear(prepared);
    g_free(prepared);
}

void sw_prepared_scan_copy(SwPreparedScan *copy, const SwPreparedScan *prepared)
{
    memcpy(copy, prepared, G_STRUCT_OFFSET(SwPreparedScan, thinned));
    sw_cloud_copy(&copy->thinned, &prepared->thinned);
    sw_cloud_copy(&copy->detail, &prepared->detail);
    sw_cloud_copy(&copy->specks, &prepared->specks);
    for (int i = 0; i < SW_FEATURE_KINDS; i++)
        sw_cloud_copy(&copy->features[i], &prepared->features[i]);
}

SwSweep sw_prepared_scan_get_given(const SwPreparedScan *prepared)
{
    SwSweep sweep = {prepared->index, prepared->time, .n_knots = 1,
                     .knots = {prepared->given_from_sensor}};
    if (prepared->end > prepared->begin) {
        sweep.begin = prepared->begin;
        sweep.end = prepared->end;
        sweep.n_knots = SW_GIVEN_KNOTS;
        memcpy(sweep.knots, prepared->given_knots, sizeof prepared->given_knots);
    }
    return sweep;
}

void sw_prepared_scan_give(SwPreparedScan *prepared, const SwSweep *given_from_sensor)
{
    double interval = (prepared->end - prepared->begin) / (SW_GIVEN_KNOTS - 1);
    prepared->has_given_pose = TRUE;
    prepared->given_from_sensor = sw_sweep_pose_at(given_from_sensor, 0);
    for (int i = 0; i < SW_GIVEN_KNOTS; i++)
        prepared->given_knots[i] =
            sw_sweep_pose_at(given_from_sensor, prepared->begin + i * interval);
}

SwPose sw_prepared_scan_given_middle(const SwPreparedScan *prepared)
{
    SwSweep given = sw_prepared_scan_get_given(prepared);
    return sw_sweep_pose_at(&given, (prepared->begin + prepared->end) / 2);
}

gboolean sw_given_steps_next(SwGivenSteps *steps, const SwPreparedScan *prepared, SwPose *step)
{
    SwGivenSteps before = *steps;
    steps->has_last = prepared->has_given_pose;
    if (steps->has_last)
        steps->given_from_last = sw_prepared_scan_given_middle(prepared);
    if (!before.has_last || !steps->has_last)
        return FALSE;
    *step = sw_pose_between(before.given_from_last, steps->given_from_last);
    return TRUE;
}
