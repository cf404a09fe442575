#include "output/placing/conversion.h"

#include "base/error.h"
#include "base/i18n.h"
#include "base/sort.h"
#include "output/placing/proj-objects.h"

#define LEAST_REACH 1000.0 /* metres */
#define LATTICE 5          /* places a side, at which a projection is sampled */
#define LAYERS 3
#define THICKNESS 1000.0 /* metres of height that they span */
#define AREA_MARGIN 1    /* degrees */

static void find_middle(const SwGnssTrack *track, double *longitude, double *latitude)
{
    guint count = track->fixes->len;
    g_autofree double *longitudes = g_new(double, count), *latitudes = g_new(double, count);
    for (guint i = 0; i < count; i++) {
        longitudes[i] = g_array_index(track->fixes, SwFix, i).longitude;
        latitudes[i] = g_array_index(track->fixes, SwFix, i).latitude;
    }
    *longitude = sw_median(longitudes, count);
    *latitude = sw_median(latitudes, count);
}

char *sw_conversion_choose_system(const SwGnssTrack *track)
{
    double longitude, latitude;
    find_middle(track, &longitude, &latitude);
    int zone = latitude > 84 || latitude < -80 ? 61 : MIN((int)((longitude + 180) / 6) + 1, 60);
    return g_strdup_printf("EPSG:%d", (latitude >= 0 ? 32600 : 32700) + zone);
}

static PJ *create_horizontal(PJ_CONTEXT *context, const SwCrs *crs)
{
    g_autofree char *code = g_strdup_printf("EPSG:%d", crs->horizontal);
    return proj_create(context, code);
}

gboolean sw_conversion_is_in_area(const SwCrs *crs, const SwGnssTrack *track)
{
    g_autoptr(PJ_CONTEXT) context = sw_proj_context_new();
    g_autoptr(PJ) system = create_horizontal(context, crs);
    double west, south, east, north, longitude, latitude;
    if (!system || !proj_get_area_of_use(context, system, &west, &south, &east, &north, NULL))
        return TRUE;
    find_middle(track, &longitude, &latitude);
    double width = east - west + (east < west ? 360 : 0);
    return fabs(remainder(longitude - west - width / 2, 360)) <= width / 2 + AREA_MARGIN &&
           latitude >= south - AREA_MARGIN && latitude <= north + AREA_MARGIN;
}

/* Longitude comes before latitude, and easting before northing. NULL if PROJ knows no way. */
static PJ *create_conversion(PJ_CONTEXT *context, const PJ *from, const PJ *to, const char *option)
{
    g_autoptr(PJ) plain = from && to ? proj_create_crs_to_crs_from_pj(
                                           context, from, to, NULL, (const char *[]){option, NULL})
                                     : NULL;
    return plain ? proj_normalize_for_visualization(context, plain) : NULL;
}

/* NAN if it fails. */
static SwVec3 convert(PJ *conversion, PJ_DIRECTION direction, SwVec3 from)
{
    PJ_XYZ to = {NAN, NAN, NAN};
    if (conversion)
        to = proj_trans(conversion, direction, proj_coord(from.x, from.y, from.z, HUGE_VAL)).xyz;
    return isfinite(to.x + to.y + to.z) ? sw_vec3(to.x, to.y, to.z) : sw_vec3(NAN, NAN, NAN);
}

static gboolean refuse_heights(const SwCrs *crs, const SwGnssTrack *track, GError **error)
{
    return sw_fail(error, SW_ERROR_UNSUPPORTED, crs->code,
                   track->heights == SW_HEIGHTS_ELLIPSOIDAL
                       ? _("its heights need a geoid model that PROJ does not have for this place. "
                           "Install that, give control points, or take EPSG:%d with ellipsoidal "
                           "heights")
                       : _("the fixes have no ellipsoidal heights from which to work out its own. "
                           "Give control points, or take EPSG:%d"),
                   crs->horizontal);
}

SwVec3 *sw_conversion_project_fixes(const SwCrs *crs, const SwGnssTrack *track,
                                    gboolean converts_heights, GError **error)
{
    g_autoptr(PJ_CONTEXT) context = sw_proj_context_new();
    g_autoptr(PJ) earth = proj_create(context, converts_heights ? "EPSG:4979" : "EPSG:4326");
    g_autoptr(PJ) system =
        converts_heights ? proj_create(context, crs->code) : create_horizontal(context, crs);
    /* Without a geoid model, PROJ would pass the heights on as they are. */
    g_autoptr(PJ) conversion =
        create_conversion(context, earth, system, converts_heights ? "ALLOW_BALLPARK=NO" : NULL);
    g_autofree SwVec3 *places = g_new(SwVec3, track->fixes->len);
    guint n_converted = 0;
    for (guint i = 0; i < track->fixes->len; i++) {
        const SwFix *fix = &g_array_index(track->fixes, SwFix, i);
        places[i] =
            convert(conversion, PJ_FWD,
                    sw_vec3(fix->longitude, fix->latitude, converts_heights ? fix->height : 0));
        n_converted += !isnan(places[i].x);
        if (!converts_heights)
            places[i].z = fix->height / crs->height_unit.metres;
    }
    gboolean is_converted = 2 * n_converted > track->fixes->len;
    if (converts_heights && (!is_converted || track->heights != SW_HEIGHTS_ELLIPSOIDAL))
        refuse_heights(crs, track, error);
    else if (!is_converted)
        sw_fail(error, SW_ERROR_UNSUPPORTED, crs->code, _("does not reach to where the fixes are"));
    else
        return g_steal_pointer(&places);
    return NULL;
}

SwProjection sw_conversion_get_flat(const SwCrs *crs)
{
    return (SwProjection){crs->unit.metres, crs->height_unit.metres};
}

/* The way from a plane that touches the ellipsoid to the grid. */
typedef struct {
    PJ *to_radians, *to_grid;
    double angle_unit, height_unit; /* in radians and metres */
} Tangent;

static SwVec3 project_offset(const Tangent *tangent, SwVec3 east_north_up)
{
    SwVec3 geodetic = convert(tangent->to_radians, PJ_FWD, east_north_up);
    SwVec3 on_grid =
        convert(tangent->to_grid, PJ_FWD,
                sw_vec3(geodetic.x / tangent->angle_unit, geodetic.y / tangent->angle_unit, 0));
    return sw_vec3(on_grid.x, on_grid.y, geodetic.z / tangent->height_unit);
}

static PJ *create_topocentric(PJ_CONTEXT *context, const PJ *geodetic, SwVec3 degrees_and_height)
{
    g_autoptr(PJ) ellipsoid = proj_get_ellipsoid(context, geodetic);
    double numbers[] = {0, 0, degrees_and_height.x, degrees_and_height.y, degrees_and_height.z};
    char texts[G_N_ELEMENTS(numbers)][G_ASCII_DTOSTR_BUF_SIZE];
    if (!ellipsoid ||
        !proj_ellipsoid_get_parameters(context, ellipsoid, &numbers[0], &numbers[1], NULL, NULL))
        return NULL;
    for (gsize i = 0; i < G_N_ELEMENTS(numbers); i++)
        g_ascii_dtostr(texts[i], sizeof texts[i], numbers[i]);
    g_autofree char *pipeline =
        g_strdup_printf("+proj=pipeline +a=%s +b=%s +step +inv +proj=topocentric +lon_0=%s "
                        "+lat_0=%s +h_0=%s +step +inv +proj=cart",
                        texts[0], texts[1], texts[2], texts[3], texts[4]);
    return proj_create(context, pipeline);
}

/* FALSE too for a grid whose axes are left-handed. */
static gboolean sample(const Tangent *tangent, SwVec3 on_grid, SwProjection *projection)
{
    SwVec3 east = sw_vec3_sub(project_offset(tangent, sw_vec3(1, 0, 0)), on_grid);
    SwVec3 north = sw_vec3_sub(project_offset(tangent, sw_vec3(0, 1, 0)), on_grid);
    SwQuat tangent_from_world = sw_quat_from_euler(0, 0, atan2(north.x, north.y));
    SwVec3 in_world[LATTICE * LATTICE * LAYERS], projected[G_N_ELEMENTS(in_world)];
    gboolean is_sound = east.x * north.y - east.y * north.x > 0;
    for (int i = 0; i < (int)G_N_ELEMENTS(in_world); i++) {
        int column = i % LATTICE, row = i / LATTICE % LATTICE, layer = i / (LATTICE * LATTICE);
        SwVec3 offset = {projection->reach * (2.0 * column / (LATTICE - 1) - 1),
                         projection->reach * (2.0 * row / (LATTICE - 1) - 1),
                         THICKNESS * ((double)layer / (LAYERS - 1) - 0.5)};
        in_world[i] = sw_vec3_add(projection->origin, offset);
        projected[i] = project_offset(tangent, sw_quat_apply(tangent_from_world, offset));
        is_sound &= !isnan(projected[i].x);
    }
    return is_sound && sw_projection_fit(projection, in_world, projected, G_N_ELEMENTS(in_world));
}

gboolean sw_conversion_get_curved(const SwCrs *crs, SwVec3 on_grid, double radius,
                                  SwProjection *projection, GError **error)
{
    g_autoptr(PJ_CONTEXT) context = sw_proj_context_new();
    g_autoptr(PJ) system = create_horizontal(context, crs);
    g_autoptr(PJ) geodetic = system ? proj_crs_get_geodetic_crs(context, system) : NULL;
    g_autoptr(PJ) axes = geodetic ? proj_crs_get_coordinate_system(context, geodetic) : NULL;
    g_autoptr(PJ) to_grid = create_conversion(context, geodetic, system, NULL);
    SwProjection curved = sw_conversion_get_flat(crs);
    curved.origin = sw_projection_to_world(&curved, on_grid);
    curved.reach = fmax(radius, LEAST_REACH);

    Tangent tangent = {NULL, to_grid, SW_DEGREE, curved.height_unit};
    if (axes)
        proj_cs_get_axis_info(context, axes, 0, NULL, NULL, NULL, &tangent.angle_unit, NULL, NULL,
                              NULL);
    SwVec3 degrees = sw_vec3_scale(convert(to_grid, PJ_INV, sw_vec3(on_grid.x, on_grid.y, 0)),
                                   tangent.angle_unit / SW_DEGREE);
    degrees.z = curved.origin.z;
    g_autoptr(PJ) to_radians =
        isnan(degrees.x) ? NULL : create_topocentric(context, geodetic, degrees);
    tangent.to_radians = to_radians;
    if (!sample(&tangent, on_grid, &curved))
        return sw_fail(error, SW_ERROR_UNSUPPORTED, crs->code,
                       _("cannot show a map at this place; choose a system such as a UTM zone"));
    *projection = curved;
    return TRUE;
}
