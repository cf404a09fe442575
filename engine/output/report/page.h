/* Building an HTML page, in which text stays text and numbers ignore the locale. */
#pragma once

#include <glib.h>

#define SW_NO_VALUE "–"

typedef struct {
    char text[G_ASCII_DTOSTR_BUF_SIZE];
} SwFixed;

/* Pass sw_fixed(...).text for a "%s". */
SwFixed sw_fixed(double number, int decimals);

/* `format` is markup, and every argument is escaped. */
void sw_page_add(GString *page, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* `note` may be NULL. */
void sw_page_begin_section(GString *page, const char *title, const char *note);

/* Adds a row for each label and the value that follows it, and frees them. */
void sw_page_take_facts(GString *page, GStrv facts);

/* A table row of `tag` cells, "th" or "td". The cells end with NULL. */
void sw_page_add_row(GString *page, const char *tag, const char *const *cells);
#define SW_PAGE_ROW(page, tag, ...)                                                                \
    sw_page_add_row(page, tag, (const char *const[]){__VA_ARGS__, NULL})

/* The largest of 1, 2 and 5 times a power of ten that is at most `limit`, which is positive. */
double sw_round_step(double limit);

/* The decimals that multiples of such a step need. */
int sw_step_decimals(double step);
