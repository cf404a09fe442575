/* What an edit does. A project stores the number, and the name is made in the reader's language. */
#pragma once

#include <glib.h>

typedef enum {
    SW_EDIT_ACCEPT = 0,
    SW_EDIT_REJECT = 1,
    SW_EDIT_ADD = 2,
    SW_EDIT_REMOVE = 3,
    SW_EDIT_FIND = 4,
    SW_EDIT_DISABLE_STEP = 5,
    SW_EDIT_ENABLE_STEP = 6,
    SW_EDIT_LEVEL = 7,
    SW_EDIT_SET_CONTROL_POINTS = 8,
    SW_EDIT_SET_CRS = 9,
    SW_EDIT_RESET_PLACEMENT = 10,
    SW_EDIT_ALIGN_PROBLEMS = 11,
    SW_EDIT_DISMISS_PROBLEMS = 12,
    SW_EDIT_RESTORE_PROBLEMS = 13,
    SW_EDIT_REFINE = 14,
    SW_EDIT_USE_GNSS = 15,

    /* These two move through the log, and are not in it. */
    SW_EDIT_UNDO,
    SW_EDIT_REDO,
} SwEditKind;

/* For a menu: "Accept Loop 3", "Reject 2 Loops". `count` edges or dismissals were changed, and
 * `subject` is the first one's loop, or for odometry the keyframe at which it ends. The caller
 * frees it. */
char *sw_edit_name(SwEditKind kind, guint count, int subject);
