/* Numbers as people read and type them, and labels of plain text. The caller frees every string. */
#pragma once

#include <gtk/gtk.h>

/* In groups of three digits, by the locale's separator or else a narrow space. */
char *sw_format_count(guint64 count);

/* "0:32" or "1:02:32". */
char *sw_format_clock(double seconds);

/* In centimetres below a metre. */
char *sw_format_length(double metres);

/* Takes a decimal point or comma. FALSE unless the whole text is one finite number. */
gboolean sw_parse_number(const char *text, double *number);

/* The largest of 1, 2 and 5 times a power of ten that does not exceed `value`. */
double sw_round_down(double value);

void sw_label_printf(GtkLabel *label, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Shows the label with this text, or hides it for NULL. */
void sw_label_offer(GtkLabel *label, const char *text);
