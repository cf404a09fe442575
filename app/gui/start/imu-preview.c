#include "start/imu-preview.h"

#include "base/i18n.h"
#include "common/widget.h"
#include "odometry/imu/trial.h"
#include "odometry/timing/trial.h"
#include "output/imu-facts.h"

typedef struct {
    SwSettings settings;
    SwImuFinding finding;
    char path[];
} Preview;

static void find_in_thread(GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
    Preview *preview = data;
    g_autoptr(SwRecording) recording = sw_recording_open(preview->path, &preview->settings, NULL);
    if (recording)
        preview->finding =
            sw_imu_find(preview->path, sw_recording_get_info(recording), &preview->settings,
                        sw_timing_find(preview->path, &preview->settings), cancellable);
    g_task_return_boolean(task, TRUE);
}

static void on_found(GObject *source, GAsyncResult *result, gpointer data)
{
    g_autoptr(GObject) row = data;
    g_application_release(g_application_get_default());
    if (!g_task_propagate_boolean(G_TASK(result), NULL))
        return;
    const SwImuFinding *finding = &((Preview *)g_task_get_task_data(G_TASK(result)))->finding;
    g_autoptr(GString) text = g_string_new(sw_imu_finding_describe(finding));
    g_auto(GStrv) facts = sw_imu_facts(finding);
    for (GStrv fact = facts; *fact; fact += 2) {
        g_string_append_c(text, '\n');
        /* Translators: a label, such as "Clock", and its value. */
        g_string_append_printf(text, _("%s: %s"), fact[0], fact[1]);
    }
    adw_action_row_set_subtitle(ADW_ACTION_ROW(row), text->str);
    sw_widget_set_css_class(row, "warning", finding->verdict >= SW_IMU_TOO_SPARSE);
}

void sw_imu_preview(AdwActionRow *row, const char *recording_path, const SwSettings *settings,
                    GCancellable *cancellable)
{
    gsize size = strlen(recording_path) + 1;
    Preview *preview = g_malloc0(sizeof *preview + size);
    preview->settings = *settings;
    preview->settings.method = SW_METHOD_AUTO; /* the row shows only with that one */
    memcpy(preview->path, recording_path, size);
    adw_action_row_set_subtitle(row, _("Finding its mounting, clock and units…"));

    g_application_hold(g_application_get_default());
    g_autoptr(GTask) task = g_task_new(NULL, cancellable, on_found, g_object_ref(row));
    g_task_set_task_data(task, preview, g_free);
    g_task_run_in_thread(task, find_in_thread);
}
