#include "project/edit-kind.h"

#include "base/i18n.h"

static char *name_one(SwEditKind kind, int subject)
{
    switch (kind) {
    case SW_EDIT_ACCEPT:
        return g_strdup_printf(_("Accept Loop %d"), subject);
    case SW_EDIT_REJECT:
        return g_strdup_printf(_("Reject Loop %d"), subject);
    case SW_EDIT_ADD:
        return g_strdup_printf(_("Add Loop %d"), subject);
    case SW_EDIT_REMOVE:
        return g_strdup_printf(_("Remove Loop %d"), subject);
    case SW_EDIT_DISABLE_STEP:
        return g_strdup_printf(_("Disable the Step to Keyframe %d"), subject);
    case SW_EDIT_ENABLE_STEP:
        return g_strdup_printf(_("Enable the Step to Keyframe %d"), subject);
    default:
        return NULL;
    }
}

static char *name_any(SwEditKind kind, guint count)
{
    switch (kind) {
    case SW_EDIT_ACCEPT:
        return g_strdup_printf(ngettext("Accept %u Loop", "Accept %u Loops", count), count);
    case SW_EDIT_REJECT:
        return g_strdup_printf(ngettext("Reject %u Loop", "Reject %u Loops", count), count);
    case SW_EDIT_REMOVE:
        return g_strdup_printf(ngettext("Remove %u Loop", "Remove %u Loops", count), count);
    case SW_EDIT_ADD:
    case SW_EDIT_FIND:
        return g_strdup_printf(ngettext("Find %u Loop", "Find %u Loops", count), count);
    case SW_EDIT_DISABLE_STEP:
        return g_strdup_printf(ngettext("Disable %u Step", "Disable %u Steps", count), count);
    case SW_EDIT_ENABLE_STEP:
        return g_strdup_printf(ngettext("Enable %u Step", "Enable %u Steps", count), count);
    case SW_EDIT_ALIGN_PROBLEMS:
        return g_strdup_printf(ngettext("Align %u Place", "Align %u Places", count), count);
    case SW_EDIT_DISMISS_PROBLEMS:
        return g_strdup_printf(ngettext("Dismiss %u Problem", "Dismiss %u Problems", count), count);
    case SW_EDIT_RESTORE_PROBLEMS:
        return g_strdup(_("Restore the Dismissed Problems"));
    case SW_EDIT_REFINE:
        return g_strdup(_("Refine the Map"));
    case SW_EDIT_USE_GNSS:
        return g_strdup(_("Place the Map by GNSS"));
    case SW_EDIT_LEVEL:
        return g_strdup(_("Level the Map"));
    case SW_EDIT_SET_CONTROL_POINTS:
        return g_strdup(_("Change the Control Points"));
    case SW_EDIT_SET_CRS:
        return g_strdup(_("Change the Coordinate System"));
    default:
        return g_strdup(_("Reset the Placement"));
    }
}

char *sw_edit_name(SwEditKind kind, guint count, int subject)
{
    char *name = count == 1 ? name_one(kind, subject) : NULL;
    return name ? name : name_any(kind, count);
}
