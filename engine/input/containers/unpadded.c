#include "input/containers/unpadded.h"

#include "input/containers/file-names.h"

#include <math.h>
#include <string.h>

#define DIGITS "0123456789"
#define NANOSECOND_DIGITS 9
#define CLEARLY_STEADIER 0.95

typedef struct {
    gsize start, length;
} Fraction;

typedef struct {
    char *name, *padded;
} Spelling;

/* The last number that stands right after another; of length 0 if there is none. */
static Fraction find_fraction(const char *name)
{
    Fraction found = {0};
    for (gsize i = 0; name[i]; i++)
        if (g_ascii_isdigit(name[i]) && name[i + 1] && strchr(".,_-", name[i + 1]) &&
            g_ascii_isdigit(name[i + 2]))
            found = (Fraction){i + 2, strspn(name + i + 2, DIGITS)};
    return found;
}

/* The digits of a full fraction, or 0 if all are full or one has a leading zero. A full one that
 * ends in zero shows that the short ones have not just lost their trailing zeros. */
static gsize find_width(const GPtrArray *names, gboolean *has_trailing_zero)
{
    gsize shortest = G_MAXSIZE, longest = 0;
    for (guint i = 0; i < names->len; i++) {
        const char *name = names->pdata[i];
        Fraction fraction = find_fraction(name);
        if (fraction.length == 0 || (fraction.length > 1 && name[fraction.start] == '0'))
            return 0;
        shortest = MIN(shortest, fraction.length);
        longest = MAX(longest, fraction.length);
        *has_trailing_zero |=
            fraction.length > 1 && name[fraction.start + fraction.length - 1] == '0';
    }
    return shortest < longest && longest <= NANOSECOND_DIGITS ? longest : 0;
}

static char *pad(const char *name, gsize width)
{
    Fraction fraction = find_fraction(name);
    GString *padded = g_string_new(name);
    g_string_insert_len(padded, (gssize)fraction.start, "000000000",
                        (gssize)(width - fraction.length));
    if (width == NANOSECOND_DIGITS)
        padded->str[fraction.start - 1] = '.';
    return g_string_free(padded, FALSE);
}

/* 1 for times in equal steps, more for others, and infinite if the names give no rising times. */
static double measure_unsteadiness(const GPtrArray *names)
{
    g_autofree double *times = g_new(double, names->len);
    double squares = 0;
    if (!sw_file_names_to_times(names, times))
        return INFINITY;
    for (guint i = 1; i < names->len; i++) {
        if (!(times[i] > times[i - 1]))
            return INFINITY;
        squares += pow(times[i] - times[i - 1], 2);
    }
    return squares * (names->len - 1) / pow(times[names->len - 1] - times[0], 2);
}

static int compare_spellings(const void *a, const void *b)
{
    const Spelling *first = a, *second = b;
    int order = sw_file_names_compare(first->padded, second->padded);
    return order != 0 ? order : strcmp(first->name, second->name);
}

GPtrArray *sw_file_names_pad(GPtrArray *names)
{
    gboolean has_trailing_zero = FALSE;
    gsize width = find_width(names, &has_trailing_zero);
    if (width == 0)
        return NULL;
    g_autofree Spelling *spellings = g_new(Spelling, names->len);
    for (guint i = 0; i < names->len; i++)
        spellings[i] = (Spelling){names->pdata[i], pad(names->pdata[i], width)};
    qsort(spellings, names->len, sizeof *spellings, compare_spellings);
    g_autoptr(GPtrArray) padded = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < names->len; i++)
        g_ptr_array_add(padded, spellings[i].padded);

    double unsteadiness = measure_unsteadiness(padded);
    if (!isfinite(unsteadiness) ||
        !(has_trailing_zero || unsteadiness < CLEARLY_STEADIER * measure_unsteadiness(names)))
        return NULL;
    for (guint i = 0; i < names->len; i++)
        names->pdata[i] = spellings[i].name;
    return g_steal_pointer(&padded);
}
