/* The poses that mapping worked with, kept while the project shows the solved graph in their place.
 *
 * The search for loops starts from those poses, and from which loops contradict the rest. A resumed
 * run that started from the solved ones would find other loops than an unbroken run. */
#include "project/project-private.h"

gboolean sw_draft_save_checkpoint(SwDraft *draft, GError **error)
{
    /* The draft's own poses and edges reach these tables only when it is committed. */
    static const char *const statements[] = {
        "INSERT INTO checkpoint_poses SELECT keyframe, pose FROM poses",
        "INSERT INTO checkpoint_loops SELECT id, contradicts FROM edges WHERE id > 0",
    };
    return sw_database_run_all(sw_draft_get_project(draft)->database, statements,
                               G_N_ELEMENTS(statements), error);
}

gboolean sw_draft_drop_checkpoint(SwDraft *draft, GError **error)
{
    static const char *const statements[] = {
        "DELETE FROM checkpoint_poses",
        "DELETE FROM checkpoint_loops",
    };
    return sw_database_run_all(sw_draft_get_project(draft)->database, statements,
                               G_N_ELEMENTS(statements), error);
}

static void restore_pose(SwRow *row, gpointer data)
{
    GArray *poses = ((SwDraft *)data)->poses;
    guint id = sw_row_integer(row, 0, (gint64)poses->len - 1);
    if (id < poses->len)
        sw_row_poses(row, &g_array_index(poses, SwPose, id), 1);
}

static void restore_loop(SwRow *row, gpointer draft)
{
    SwEdge *loop = sw_draft_find_edge(draft, sw_row_integer(row, 1, G_MAXINT));
    sw_row_require(row, loop != NULL);
    if (loop)
        loop->contradicts = sw_row_integer(row, FALSE, TRUE);
}

gboolean sw_draft_restore_checkpoint(SwDraft *draft, GError **error)
{
    SwDatabase *database = sw_draft_get_project(draft)->database;
    return sw_database_query(database, "checkpoint_poses",
                             "SELECT keyframe, pose FROM checkpoint_poses", NULL, restore_pose,
                             draft, error) &&
           sw_database_query(database, "checkpoint_loops",
                             "SELECT id, contradicts FROM checkpoint_loops", NULL, restore_loop,
                             draft, error) &&
           sw_draft_drop_checkpoint(draft, error);
}
