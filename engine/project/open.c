/* Opening and closing a project. */
#include "project/project-private.h"

#include "base/error.h"
#include "base/i18n.h"

static gboolean check_version(SwProject *project, GError **error)
{
    gint64 application;
    gint64 version;
    if (!sw_database_get(project->database, "PRAGMA application_id", &application, error) ||
        !sw_database_get(project->database, "PRAGMA user_version", &version, error))
        return FALSE;
    if (application != SW_PROJECT_APPLICATION_ID || version < 1)
        return sw_fail(error, SW_ERROR_UNSUPPORTED, project->path,
                       _("this is not a Scanweave project"));
    if (version > SW_PROJECT_VERSION)
        return sw_fail(error, SW_ERROR_UNSUPPORTED, project->path,
                       _("the project is in format %d, from a newer Scanweave; update to open it"),
                       (int)version);
    project->version = (int)version;
    return sw_schema_overlay(project->database, project->version, error);
}

static gboolean connect_database(SwProject *project, GError **error)
{
    static const SwDatabaseMode modes[] = {
        [SW_ACCESS_WRITE] = SW_DATABASE_WRITE,
        [SW_ACCESS_TAKEN] = SW_DATABASE_READ,
        [SW_ACCESS_PROTECTED] = SW_DATABASE_PROTECTED,
    };
    project->claim = sw_claim_new(project->path, error);
    if (!project->claim)
        return FALSE;
    project->access = sw_claim_get_access(project->claim);
    /* Journals lie beside the file itself, not beside a link to it. */
    g_autofree char *real_path = realpath(project->path, NULL);
    if (!real_path)
        return sw_fail_errno(error, project->path, _("cannot open the project"));
    project->database = sw_database_open(real_path, project->path, modes[project->access], error);
    return project->database != NULL;
}

/* In one transaction, since another process may be mapping into the file. */
static gboolean load(SwProject *project, GError **error)
{
    return sw_database_begin(project->database, error) && check_version(project, error) &&
           sw_tables_load(project, error) && sw_placement_load(project, SW_PLACEMENT_NOW, error) &&
           sw_warnings_load(project, error) && sw_source_load(project, error) &&
           sw_imu_record_load(project, error) && sw_edit_log_load_names(project, error) &&
           sw_dismissals_load(project, error) && sw_refinement_load(project, error) &&
           sw_gnss_fit_load(project, error) && sw_database_commit(project->database, error);
}

SwProject *sw_project_open(const char *path, GError **error)
{
    g_autoptr(SwProject) project = g_new0(SwProject, 1);
    project->draft.poses = g_array_new(FALSE, FALSE, sizeof(SwPose));
    project->draft.edges = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    project->draft.grounds = g_array_new(FALSE, TRUE, sizeof(SwGround));
    project->draft.corrections = g_array_new(FALSE, TRUE, sizeof(SwCorrection));
    project->draft.control_points = g_array_new(FALSE, FALSE, sizeof(SwControlPoint));
    project->draft.dismissals = g_array_new(FALSE, FALSE, sizeof(SwProblemKey));
    project->draft.warnings = g_ptr_array_new_with_free_func(g_free);
    project->keyframes = g_array_new(FALSE, FALSE, sizeof(SwMapKeyframe));
    project->packer = sw_cloud_packer_new();
    project->path = g_strdup(path);
    project->absolute_path = g_canonicalize_filename(path, NULL);
    project->strings = g_string_chunk_new(256);
    project->keyframe_owner = g_ptr_array_new_with_free_func((GDestroyNotify)sw_keyframe_free);
    project->warnings = g_ptr_array_new_with_free_func(g_free);
    g_mutex_init(&project->mutex);

    if (!connect_database(project, error) || !load(project, error))
        return NULL;
    sw_project_publish(project, sw_draft_get_map(&project->draft));
    return g_steal_pointer(&project);
}

gboolean sw_project_close(SwProject *project, GError **error)
{
    /* A file that did not load is not ours to change. */
    gboolean ours = project->claim && project->map && project->access == SW_ACCESS_WRITE;
    gboolean folded = !ours || sw_project_settle(project, error);
    if (project->database)
        sw_database_close(project->database);
    g_clear_pointer(&project->claim, sw_claim_free);
    return folded;
}

void sw_project_free(SwProject *project)
{
    if (!project)
        return;
    sw_project_close(project, NULL);
    g_array_unref(project->draft.poses);
    g_array_unref(project->draft.edges);
    g_array_unref(project->draft.grounds);
    g_array_unref(project->draft.corrections);
    g_array_unref(project->draft.control_points);
    sw_gnss_fit_unref(project->draft.gnss);
    g_array_unref(project->draft.dismissals);
    g_ptr_array_unref(project->draft.warnings);
    g_array_unref(project->keyframes);
    g_free(project->undo_name);
    g_free(project->redo_name);
    sw_cloud_packer_free(project->packer);
    g_free(project->path);
    g_free(project->absolute_path);
    sw_database_free(project->database);
    g_string_chunk_free(project->strings);
    g_ptr_array_unref(project->keyframe_owner);
    g_mutex_clear(&project->mutex);
    sw_map_unref(project->map);
    g_ptr_array_unref(project->warnings);
    g_free(project);
}
