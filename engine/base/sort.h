#pragma once

#include <stdlib.h>

static inline int sw_compare_doubles(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

/* Into rising order. None may be NaN. */
static inline void sw_sort_doubles(double *values, size_t count)
{
    qsort(values, count, sizeof *values, sw_compare_doubles);
}

/* Sorts the values, of which there is at least one. */
static inline double sw_median(double *values, size_t count)
{
    sw_sort_doubles(values, count);
    return values[count / 2];
}
