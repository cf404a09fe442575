#include "result.h"

#include "base/i18n.h"
#include "columns.h"

#include <math.h>
#include <stdio.h>

struct SwResult {
    JsonBuilder *builder;
    SwColumns *lines;
};

void sw_print_json(JsonBuilder *builder)
{
    g_autoptr(JsonNode) root = json_builder_get_root(builder);
    g_autofree char *text = json_to_string(root, TRUE);
    puts(text); /* JSON is UTF-8 under any locale */
}

void sw_json_add_text(JsonBuilder *builder, const char *key, const char *text)
{
    g_autofree char *valid = text ? g_utf8_make_valid(text, -1) : NULL;
    json_builder_set_member_name(builder, key);
    if (valid)
        json_builder_add_string_value(builder, valid);
    else
        json_builder_add_null_value(builder);
}

void sw_json_add_list(JsonBuilder *builder, const char *key, const char *const *texts)
{
    json_builder_begin_array(json_builder_set_member_name(builder, key));
    for (; texts && *texts; texts++) {
        g_autofree char *valid = g_utf8_make_valid(*texts, -1);
        json_builder_add_string_value(builder, valid);
    }
    json_builder_end_array(builder);
}

void sw_json_add_count(JsonBuilder *builder, const char *key, gint64 count)
{
    json_builder_add_int_value(json_builder_set_member_name(builder, key), count);
}

void sw_json_add_number(JsonBuilder *builder, const char *key, double number)
{
    json_builder_set_member_name(builder, key);
    if (isfinite(number))
        json_builder_add_double_value(builder, number);
    else
        json_builder_add_null_value(builder);
}

void sw_json_add_numbers(JsonBuilder *builder, const char *key, const double *numbers, gsize count)
{
    json_builder_begin_array(json_builder_set_member_name(builder, key));
    for (gsize i = 0; i < count; i++)
        json_builder_add_double_value(builder, numbers[i]);
    json_builder_end_array(builder);
}

SwResult *sw_result_new(void)
{
    SwResult *result = g_new(SwResult, 1);
    *result = (SwResult){json_builder_new(), sw_columns_new("ll")};
    json_builder_begin_object(result->builder);
    return result;
}

void sw_result_free(SwResult *result)
{
    g_object_unref(result->builder);
    sw_columns_free(result->lines);
    g_free(result);
}

void sw_result_add_line(SwResult *result, const char *label, const char *value)
{
    if (label && value && *value)
        sw_columns_add_texts(result->lines, (const char *[]){label, value, NULL});
}

void sw_result_add_text(SwResult *result, const char *key, const char *label, const char *text)
{
    sw_json_add_text(result->builder, key, text);
    sw_result_add_line(result, label, text);
}

void sw_result_add_name(SwResult *result, const char *key, const char *label, const char *name)
{
    sw_json_add_text(result->builder, key, name);
    sw_result_add_line(result, label, _(name));
}

void sw_result_add_count(SwResult *result, const char *key, const char *label, gint64 count)
{
    g_autofree char *text = g_strdup_printf("%" G_GINT64_FORMAT, count);
    sw_json_add_count(result->builder, key, count);
    sw_result_add_line(result, label, text);
}

void sw_result_add_flag(SwResult *result, const char *key, gboolean flag)
{
    json_builder_add_boolean_value(json_builder_set_member_name(result->builder, key), flag);
}

void sw_result_add_list(SwResult *result, const char *key, const char *label,
                        const char *const *texts)
{
    sw_json_add_list(result->builder, key, texts);
    for (gsize i = 0; label && texts && texts[i]; i++)
        sw_result_add_line(result, i == 0 ? label : "", texts[i]);
}

void sw_result_add_number(SwResult *result, const char *key, const char *label, double number,
                          int decimals, const char *unit)
{
    g_autofree char *text = g_strdup_printf("%.*f%s%s", decimals, number, *unit ? " " : "", unit);
    sw_json_add_number(result->builder, key, number);
    sw_result_add_line(result, label, isfinite(number) ? text : NULL);
}

void sw_result_add_tally(SwResult *result, const char *key, const char *label,
                         const char *const *names, const gint64 *counts, gsize n_counts)
{
    g_autoptr(GString) text = g_string_new(NULL);
    json_builder_begin_object(json_builder_set_member_name(result->builder, key));
    for (gsize i = 0; i < n_counts; i++) {
        sw_json_add_count(result->builder, names[i], counts[i]);
        g_string_append_printf(text, "%s%" G_GINT64_FORMAT " %s", i > 0 ? ", " : "", counts[i],
                               _(names[i]));
    }
    json_builder_end_object(result->builder);
    sw_result_add_line(result, label, text->str);
}

JsonBuilder *sw_result_get_builder(SwResult *result)
{
    return result->builder;
}

void sw_result_print(SwResult *result, gboolean json)
{
    if (json)
        sw_print_json(json_builder_end_object(result->builder));
    else
        sw_columns_print(result->lines);
}
