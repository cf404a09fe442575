/* Coordinate reference systems, looked up in PROJ's database. Any thread may call. */
#pragma once

#include <glib.h>

typedef struct {
    double metres;
    int code; /* of EPSG */
} SwCrsUnit;

typedef struct {
    char *code; /* as a project stores it: "EPSG:25832", or "EPSG:25832+7837" with its heights */
    char *name; /* "ETRS89 / UTM zone 32N" */
    char *wkt;  /* version 1, on one line, as LAS 1.4 asks */
    int horizontal, vertical;    /* EPSG codes; 0 if the heights have none */
    SwCrsUnit unit, height_unit; /* the same, if the heights have no code */
} SwCrs;

/* Takes a code with or without "EPSG:". Fails with SW_ERROR_ARGUMENT if it is unknown, or names
 * anything but a projected system: a cloud in degrees would have no shape. */
SwCrs *sw_crs_new(const char *code, GError **error);
void sw_crs_free(SwCrs *crs);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwCrs, sw_crs_free)
