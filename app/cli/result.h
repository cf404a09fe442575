/* A command's result, described once and printed either as labelled lines or as a JSON object. */
#pragma once

#include <json-glib/json-glib.h>

typedef struct SwResult SwResult;

SwResult *sw_result_new(void);
void sw_result_free(SwResult *result);

/* `key` is for JSON. `label` is translated, or NULL for what only JSON gives. */
void sw_result_add_text(SwResult *result, const char *key, const char *label, const char *text);
void sw_result_add_count(SwResult *result, const char *key, const char *label, gint64 count);
void sw_result_add_flag(SwResult *result, const char *key, gboolean flag);
void sw_result_add_list(SwResult *result, const char *key, const char *label,
                        const char *const *texts);

/* A word that JSON gives as it is, and a line translated. */
void sw_result_add_name(SwResult *result, const char *key, const char *label, const char *name);

/* NAN is null in JSON, and has no line. */
void sw_result_add_number(SwResult *result, const char *key, const char *label, double number,
                          int decimals, const char *unit);

/* An object of counts, or one line such as "3 accepted, 1 proposed". Names are untranslated. */
void sw_result_add_tally(SwResult *result, const char *key, const char *label,
                         const char *const *names, const gint64 *counts, gsize n_counts);

/* A line that JSON does not give. */
void sw_result_add_line(SwResult *result, const char *label, const char *value);

/* For a member of another shape, which only JSON gives. */
JsonBuilder *sw_result_get_builder(SwResult *result);

void sw_result_print(SwResult *result, gboolean json);

/* For results of another shape. */
void sw_print_json(JsonBuilder *builder);
void sw_json_add_text(JsonBuilder *builder, const char *key, const char *text);
void sw_json_add_list(JsonBuilder *builder, const char *key, const char *const *texts);
void sw_json_add_count(JsonBuilder *builder, const char *key, gint64 count);
void sw_json_add_number(JsonBuilder *builder, const char *key, double number);
void sw_json_add_numbers(JsonBuilder *builder, const char *key, const double *numbers, gsize count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwResult, sw_result_free)
