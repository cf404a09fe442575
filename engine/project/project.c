/* Reading a project, on any thread. */
#include "project/project-private.h"

#include "base/error.h"
#include "base/i18n.h"

const char *sw_project_get_path(const SwProject *project)
{
    return project->path;
}

const SwProjectSource *sw_project_get_source(const SwProject *project)
{
    return &project->source;
}

gboolean sw_project_check_writable(const SwProject *project, GError **error)
{
    if (project->access == SW_ACCESS_TAKEN)
        return sw_fail(error, SW_ERROR_IO, project->path,
                       _("the project is open elsewhere; close it there and open it again to "
                         "change it"));
    if (project->access == SW_ACCESS_PROTECTED)
        return sw_fail(error, SW_ERROR_IO, project->path,
                       _("the project or its folder is read-only; change a copy instead"));
    return TRUE;
}

double sw_project_get_progress(SwProject *project)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&project->mutex);
    return project->progress;
}

SwMap *sw_project_get_map(SwProject *project)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&project->mutex);
    return sw_map_ref(project->map);
}

static void copy_descriptor(SwRow *row, gpointer data)
{
    gsize size;
    const guint8 *bytes = sw_row_bytes(row, &size);
    *(GBytes **)data = size > 0 ? g_bytes_new(bytes, size) : NULL;
}

gboolean sw_project_load_descriptor(SwProject *project, int keyframe, GBytes **descriptor,
                                    GError **error)
{
    *descriptor = NULL;
    return sw_database_query(project->database, "places",
                             "SELECT descriptor FROM places WHERE keyframe = ? LIMIT 1",
                             SW_VALUES(SW_INTEGER(keyframe)), copy_descriptor, descriptor, error);
}

typedef struct {
    guint count;
    guint8 *bytes;
    gsize size;
} PackedCloud;

/* Copies, so that unpacking does not hold up the database. */
static void copy_cloud(SwRow *row, gpointer data)
{
    PackedCloud *packed = data;
    packed->count = sw_row_integer(row, 0, SW_PACKED_MAX_POINTS);
    const guint8 *bytes = sw_row_bytes(row, &packed->size);
    packed->bytes = g_memdup2(bytes, packed->size);
}

gboolean sw_project_load_cloud(SwProject *project, int keyframe, SwCloud *cloud, GError **error)
{
    PackedCloud packed = {0};
    gboolean read = sw_database_query(
        project->database, "clouds",
        "SELECT points, data FROM keyframes JOIN clouds ON keyframe = id WHERE id = ? LIMIT 1",
        SW_VALUES(SW_INTEGER(keyframe)), copy_cloud, &packed, error);
    g_autofree guint8 *bytes = packed.bytes;
    cloud->count = 0;
    if (!read)
        return FALSE;
    return (bytes && sw_cloud_unpack(bytes, packed.size, packed.count, cloud)) ||
           sw_fail(error, SW_ERROR_DAMAGED, project->path,
                   _("the points of keyframe %d are damaged or missing"), keyframe);
}

gboolean sw_project_load_map_cloud(SwProject *project, const SwMap *map, int keyframe,
                                   SwCloud *cloud, GError **error)
{
    if (!sw_project_load_cloud(project, keyframe, cloud, error))
        return FALSE;
    const SwMapKeyframe *entry = &map->keyframes[keyframe];
    sw_correction_apply(&entry->correction, entry->keyframe, cloud);
    return TRUE;
}
