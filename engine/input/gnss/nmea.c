#include "input/gnss/nmea.h"

#include "input/containers/file-names.h"
#include "input/parsing/lines.h"

#define MOST_FIELDS 16
#define FIRST_LINES 200
#define WEEK_ROLLOVER (1024 * 7 * SW_DAY) /* by which old receivers get the date wrong */

typedef struct {
    SwBytes fields[MOST_FIELDS]; /* those that the sentence lacks are empty */
} Sentence;

/* The checksum is optional. */
static gboolean parse(SwBytes text, Sentence *sentence)
{
    const guint8 *at = text.size > 0 ? memchr(text.data, '$', text.size) : NULL;
    if (!at)
        return FALSE;
    const guint8 *end = text.data + text.size, *start = ++at;
    guint8 sum = 0;
    for (guint i = 0; i < MOST_FIELDS; i++)
        sentence->fields[i] = sw_bytes("", 0);
    for (guint count = 0;; sum ^= *at++) {
        gboolean ends = at == end || *at == '*' || *at < ' ';
        if ((ends || *at == ',') && count < MOST_FIELDS) {
            sentence->fields[count++] = sw_bytes(start, (gsize)(at - start));
            start = ends ? at : at + 1;
        }
        if (ends)
            break;
    }
    if (sentence->fields[0].size != strlen("GPGGA"))
        return FALSE;
    return at == end || *at != '*' ||
           (end - at > 2 &&
            16 * g_ascii_xdigit_value((char)at[1]) + g_ascii_xdigit_value((char)at[2]) == sum);
}

static double number_at(const Sentence *sentence, guint field)
{
    double number = 0;
    return sw_text_to_number(sentence->fields[field], &number) && isfinite(number) ? number : NAN;
}

static char letter_at(const Sentence *sentence, guint field)
{
    return (char)sw_bytes_at(sentence->fields[field], 0, 1);
}

/* Degrees and minutes as dddmm.mmm, and then the hemisphere. */
static double angle_at(const Sentence *sentence, guint field, const char hemispheres[2])
{
    double number = number_at(sentence, field), minutes = fmod(number, 100);
    char side = letter_at(sentence, field + 1);
    if (!(minutes >= 0 && minutes < 60) || (side != hemispheres[0] && side != hemispheres[1]))
        return NAN;
    return (side == hemispheres[0] ? 1 : -1) * (floor(number / 100) + minutes / 60);
}

static void take_position(SwNmeaEpoch *epoch, const Sentence *sentence, guint field,
                          double deviation)
{
    epoch->fix.latitude = angle_at(sentence, field, "NS");
    epoch->fix.longitude = angle_at(sentence, field + 2, "EW");
    epoch->has_position = TRUE;
    if (!epoch->has_own_deviations)
        epoch->fix.horizontal = deviation;
}

/* The usual deviation of each kind of fix, by GGA's number for it; 0 for dead reckoning and the
 * like, which is none. */
static double deviation_of(double quality, double dilution)
{
    static const double usual[] = {0, SW_PLAIN_FIX_DEVIATION, 1, SW_PLAIN_FIX_DEVIATION, 0.02, 0.5};
    return quality >= 0 && quality <= 5 ? usual[(int)quality] * fmax(dilution, 1) : 0;
}

static void take_gga(SwNmeaEpoch *epoch, const Sentence *sentence)
{
    double deviation = deviation_of(number_at(sentence, 6), number_at(sentence, 8));
    double geoid = number_at(sentence, 11);
    take_position(epoch, sentence, 2, deviation);
    epoch->is_void |= deviation == 0;
    epoch->is_from_gga = TRUE;
    epoch->lacks_geoid = isnan(geoid);
    epoch->fix.height = number_at(sentence, 9) + (isnan(geoid) ? 0 : geoid);
}

static void take_rmc(SwNmeaEpoch *epoch, const Sentence *sentence)
{
    static const char modes[] = "NADPRF"; /* in the order of GGA's numbers */
    const char *mode = strchr(modes, letter_at(sentence, 12) ? letter_at(sentence, 12) : 'A');
    double deviation = mode ? deviation_of((double)(mode - modes), 1) : 0;
    if (!epoch->is_from_gga)
        take_position(epoch, sentence, 3, deviation);
    epoch->is_void |= deviation == 0 || letter_at(sentence, 2) != 'A';

    double number = number_at(sentence, 9);
    int date = number > 0 && number < 1e6 ? (int)number : 0;
    g_autoptr(GDateTime) midnight = g_date_time_new_utc(1980 + (date % 100 + 20) % 100,
                                                        date / 100 % 100, date / 10000, 0, 0, 0);
    epoch->date = midnight ? (double)g_date_time_to_unix(midnight) : 0;
}

static void take_gst(SwNmeaEpoch *epoch, const Sentence *sentence)
{
    double deviation = hypot(number_at(sentence, 6), number_at(sentence, 7)) / G_SQRT2;
    if (!(deviation > 0))
        return;
    epoch->fix.horizontal = deviation;
    epoch->fix.vertical = number_at(sentence, 8);
    epoch->has_own_deviations = TRUE;
}

gboolean sw_nmea_add(GArray *epochs, SwBytes text, double arrival)
{
    Sentence sentence;
    if (!parse(text, &sentence))
        return FALSE;
    SwBytes type = sw_bytes_from(sentence.fields[0], 2);
    void (*take)(SwNmeaEpoch *, const Sentence *) = sw_text_is(type, "GGA")   ? take_gga
                                                    : sw_text_is(type, "RMC") ? take_rmc
                                                    : sw_text_is(type, "GST") ? take_gst
                                                                              : NULL;
    double clock = number_at(&sentence, 1); /* hhmmss.ss */
    if (!take || !(clock >= 0 && clock < 240000))
        return TRUE;
    double time =
        3600 * floor(clock / 10000) + 60 * fmod(floor(clock / 100), 100) + fmod(clock, 100);
    if (epochs->len == 0 || g_array_index(epochs, SwNmeaEpoch, epochs->len - 1).fix.time != time) {
        SwNmeaEpoch epoch = {{time, .height = NAN}, .arrival = arrival};
        g_array_append_val(epochs, epoch);
    }
    take(&g_array_index(epochs, SwNmeaEpoch, epochs->len - 1), &sentence);
    return TRUE;
}

SwGnssTrack *sw_nmea_make_track(const char *name, const GArray *epochs)
{
    const SwNmeaEpoch *all = (const SwNmeaEpoch *)epochs->data;
    gboolean knows_geoid = FALSE;
    for (guint i = 0; i < epochs->len; i++)
        knows_geoid |= all[i].is_from_gga && !all[i].is_void && !all[i].lacks_geoid;
    SwGnssTrack *track =
        sw_gnss_track_new(name, knows_geoid ? SW_HEIGHTS_ELLIPSOIDAL : SW_HEIGHTS_SEA_LEVEL);
    for (guint i = 0; i < epochs->len; i++) {
        SwFix fix = all[i].fix;
        if (knows_geoid && all[i].lacks_geoid)
            fix.height = NAN;
        if (all[i].has_position && !all[i].is_void)
            sw_gnss_track_add(track, fix);
    }
    return track;
}

/* Each epoch goes to the day on which it is nearest to the one before, unless it has a date. */
static void date_epochs(GArray *epochs, double first_scan)
{
    SwNmeaEpoch *all = (SwNmeaEpoch *)epochs->data;
    gboolean has_calendar = sw_is_likely_date(first_scan);
    double near = first_scan;
    for (guint i = epochs->len; has_calendar && i-- > 0;) {
        if (all[i].date > 0)
            near = all[i].date + all[i].fix.time;
    }
    for (guint i = 0; i < epochs->len; i++) {
        double time = has_calendar && all[i].date > 0
                          ? all[i].date + all[i].fix.time
                          : near + remainder(all[i].fix.time - near, SW_DAY);
        near = all[i].fix.time = first_scan + remainder(time - first_scan, WEEK_ROLLOVER);
    }
}

SwGnssTrack *sw_nmea_read(const char *path, double first_scan, GError **error)
{
    g_auto(SwLines) lines = {0};
    g_autoptr(GArray) epochs = g_array_new(FALSE, FALSE, sizeof(SwNmeaEpoch));
    GError *failure = NULL;
    if (!sw_lines_open(&lines, path, error))
        return NULL;
    for (SwBytes line; sw_lines_next(&lines, &line, &failure);)
        sw_nmea_add(epochs, line, 0);
    if (failure) {
        g_propagate_error(error, failure);
        return NULL;
    }
    date_epochs(epochs, first_scan);
    return sw_nmea_make_track(path, epochs);
}

gboolean sw_is_nmea_log(const char *path)
{
    g_auto(SwLines) lines = {0};
    Sentence sentence;
    if (!sw_lines_open(&lines, path, NULL))
        return FALSE;
    for (SwBytes line; lines.number < FIRST_LINES && sw_lines_next(&lines, &line, NULL);) {
        if (parse(line, &sentence))
            return TRUE;
    }
    return FALSE;
}
