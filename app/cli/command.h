/* What the commands of scanweave-cli share. */
#pragma once

#include "base/error.h"
#include "base/i18n.h"

#include <gio/gio.h>

typedef struct SwCommand SwCommand;

/* One run of the program. */
typedef struct {
    const SwCommand *command;
    GStrv words; /* without the command's name; once parsed, only its operands */
    gboolean json;
    GCancellable *cancellable; /* cancelled by Ctrl-C, on another thread */
} SwCall;

struct SwCommand {
    const char *name;
    const char *operands, *summary; /* untranslated */
    /* SW_ERROR_ARGUMENT and G_OPTION_ERROR mean a wrong call. */
    gboolean (*run)(SwCall *call, GError **error);
};

/* Reads --json, --help and `options` (or NULL), and checks the number of operands. */
gboolean sw_call_parse(SwCall *call, const GOptionEntry *options, guint fewest, guint most,
                       GError **error);

/* Reports a wrong call, along with the command's usage, and returns FALSE. */
gboolean sw_call_refuse(const SwCall *call, GError **error, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

gboolean sw_command_demo(SwCall *call, GError **error);
gboolean sw_command_info(SwCall *call, GError **error);
gboolean sw_command_map(SwCall *call, GError **error);
gboolean sw_command_loops(SwCall *call, GError **error);
gboolean sw_command_problems(SwCall *call, GError **error);
gboolean sw_command_refine(SwCall *call, GError **error);
gboolean sw_command_undo(SwCall *call, GError **error);
gboolean sw_command_redo(SwCall *call, GError **error);
gboolean sw_command_level(SwCall *call, GError **error);
gboolean sw_command_georeference(SwCall *call, GError **error);
gboolean sw_command_export(SwCall *call, GError **error);
gboolean sw_command_optimize(SwCall *call, GError **error);
gboolean sw_command_eval(SwCall *call, GError **error);
gboolean sw_command_settings(SwCall *call, GError **error);
