#include "project/georeference.h"

SwGnssFit *sw_gnss_fit_new(void)
{
    SwGnssFit *fit = g_atomic_rc_box_new0(SwGnssFit);
    fit->fixes = g_array_new(FALSE, FALSE, sizeof(SwPlacedFix));
    return fit;
}

SwGnssFit *sw_gnss_fit_ref(SwGnssFit *fit)
{
    return fit ? g_atomic_rc_box_acquire(fit) : NULL;
}

static void clear_fit(gpointer data)
{
    SwGnssFit *fit = data;
    g_free(fit->name);
    g_array_unref(fit->fixes);
}

void sw_gnss_fit_unref(SwGnssFit *fit)
{
    if (fit)
        g_atomic_rc_box_release_full(fit, clear_fit);
}

guint sw_gnss_fit_count_refused(const SwGnssFit *fit)
{
    guint count = 0;
    for (guint i = 0; i < fit->fixes->len; i++)
        count += g_array_index(fit->fixes, SwPlacedFix, i).is_refused;
    return count;
}

double sw_gnss_fit_get_rms(const SwGnssFit *fit)
{
    double sum = 0;
    for (guint i = 0; i < fit->fixes->len; i++) {
        const SwPlacedFix *fix = &g_array_index(fit->fixes, SwPlacedFix, i);
        sum += fix->is_refused ? 0 : sw_vec3_dot(fix->residual, fix->residual);
    }
    return sqrt(sum / (fit->fixes->len - sw_gnss_fit_count_refused(fit)));
}
