/* The readers of a project, and of the clouds in it. */
#include "targets.h"

#include "mapper/mapper.h"
#include "output/export.h"
#include "project/cloud-codec.h"

#include <zstd.h>

gboolean fuzz_project_cloud(SwBytes input, gconstpointer detail)
{
    if (input.size == 0)
        return FALSE;
    gsize room = ZSTD_compressBound(input.size);
    g_autofree guint8 *packed = g_malloc(room);
    gsize size = ZSTD_compress(packed, room, input.data + 1, input.size - 1, 1);
    g_auto(SwCloud) cloud = {0};
    gboolean is_sound = sw_cloud_unpack(packed, size, input.data[0], &cloud);
    for (guint i = 0; i < cloud.count; i++)
        g_assert_true(isfinite(cloud.x[i]) && isfinite(cloud.y[i]) && isfinite(cloud.z[i]) &&
                      isfinite(cloud.intensity[i]) && isfinite(cloud.time[i]));
    return is_sound;
}

static void export_project(SwProject *project)
{
    static const SwExportFormat formats[] = {SW_EXPORT_LAS, SW_EXPORT_G2O, SW_EXPORT_REPORT};
    g_autofree char *path = fuzz_write("export", sw_bytes("", 0));
    SwExportOptions options = sw_export_options_default();
    options.threads = 1;
    for (gsize i = 0; i < G_N_ELEMENTS(formats); i++) {
        options.format = formats[i];
        sw_export(project, path, &options, NULL, NULL, NULL, NULL, NULL);
    }
}

static void use_project(SwMapper *mapper)
{
    SwProject *project = sw_mapper_get_project(mapper);
    g_autoptr(SwMap) map = sw_project_get_map(project);
    g_array_unref(sw_map_compute_path(map));
    g_auto(SwCloud) cloud = {0};
    for (int id = 0; id < (int)map->n_keyframes; id++) {
        g_autoptr(GBytes) descriptor = NULL;
        sw_project_load_cloud(project, id, &cloud, NULL);
        sw_project_load_descriptor(project, id, &descriptor, NULL);
    }
    export_project(project);
    /* These read the log, and solve the graph with whatever values it has. */
    static const SwEditKind kinds[] = {SW_EDIT_REDO, SW_EDIT_UNDO, SW_EDIT_UNDO,
                                       SW_EDIT_RESET_PLACEMENT};
    for (gsize i = 0; i < G_N_ELEMENTS(kinds); i++) {
        g_auto(SwEditOutcome) outcome = {0};
        sw_mapper_edit(mapper, &(SwEdit){kinds[i]}, &outcome, NULL);
    }
}

gboolean fuzz_project(SwBytes input, gconstpointer detail)
{
    g_autofree char *path = fuzz_write("map.scanweave", input);
    g_autoptr(GError) error = NULL;
    g_autoptr(SwMapper) mapper = sw_mapper_open(path, &error);
    if (!mapper)
        return fuzz_check_refusal(error, path);
    use_project(mapper);
    return TRUE;
}
