#include "map/finishing.h"

#include "common/preferences.h"

void sw_finishing_advance(SwFinishing *due, SwDocument *document, SwJobBar *bar)
{
    const SwSnapshot *now = sw_document_get_snapshot(document);
    if (sw_mapper_state_is_active(now->state))
        *due = SW_FINISHING_REFINE;
    if (now->state != SW_MAPPER_FINISHED || !sw_document_is_editable(document) ||
        sw_job_bar_is_busy(bar))
        return;
    if (*due == SW_FINISHING_REFINE && g_settings_get_boolean(sw_preferences(), "refine")) {
        *due = SW_FINISHING_PLACE;
        sw_job_bar_refine(bar, document, TRUE);
    } else if (*due != SW_FINISHING_NOTHING) {
        *due = SW_FINISHING_NOTHING;
        /* A placement that was begun while mapping is the user's. */
        if (!now->map->gnss && now->map->n_control_points == 0)
            sw_job_bar_use_gnss(bar, document, (SwEdit){.is_offer = TRUE});
    }
}
