/* The toast of a page. A newer message takes the place of the one on show. Main thread only. */
#pragma once

#include <adwaita.h>

typedef struct SwToaster SwToaster;

/* Free it before the overlay is disposed of. */
SwToaster *sw_toaster_new(AdwToastOverlay *overlay);
void sw_toaster_free(SwToaster *toaster);

/* `text` is not markup. Without an `action` there is no button. */
void sw_toaster_show(SwToaster *toaster, const char *text, const char *button, const char *action,
                     guint seconds);

/* Takes the toast away: any for NULL, and else only one that offers this action. */
void sw_toaster_dismiss(SwToaster *toaster, const char *action);
