/* What the names of a folder's files say about their order and their time. */
#pragma once

#include <glib.h>

/* Orders by the numbers in the names, fractions included, whatever text stands around them. */
int sw_file_names_compare(const char *a, const char *b);

/* The names in a folder, but for hidden ones and sub-folders, in that order. Names without a number
 * come first. NULL, with errno set, on a failure. */
GPtrArray *sw_file_names_list(const char *folder);

/* The same for the sub-folders. */
GPtrArray *sw_folder_names_list(const char *folder);

/* Whether a folder is a ROS 2 bag. */
gboolean sw_is_bag_folder(const char *folder);

/* How many bytes two names have in common at their start. */
gsize sw_names_count_shared(const char *a, const char *b);

/* The seconds that sorted names spell, one for each. FALSE if they are only counters. */
gboolean sw_file_names_to_times(const GPtrArray *names, double *times);

/* Converts times that are recognisably milli-, micro- or nanoseconds. Others stay as they are, and
 * give `may_be_seconds`. */
gboolean sw_times_to_seconds(double *times, guint count, gboolean may_be_seconds);

/* Whether seconds since 1970 lie in this century. */
gboolean sw_is_likely_date(double seconds);

/* The counter or time in a name, or NAN. */
double sw_file_name_to_number(const char *name);

/* A date and time such as 2021-10-26-16-21-29-468 anywhere in `text`, as UTC seconds, or NAN. */
double sw_date_to_time(const char *text);
