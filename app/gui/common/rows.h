/* Rows of a boxed list whose text is the user's, and so never markup. */
#pragma once

#include <adwaita.h>

/* `subtitle` may be NULL. */
AdwActionRow *sw_row_new(const char *title, const char *subtitle);

/* Adds a flat button with an icon at the end of the row. */
GtkActionable *sw_row_add_button(AdwActionRow *row, const char *icon, const char *tooltip);

/* Shows a path as the row's subtitle. */
void sw_row_show_path(AdwActionRow *row, const char *path);

/* Removes the rows after the first `count`. */
void sw_list_box_truncate(GtkListBox *list, guint count);
