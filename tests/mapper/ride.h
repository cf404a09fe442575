/* A simulated recording with a loop, for the tests of this folder. */
#pragma once

#include "base/error.h"
#include "demo/scenes.h"
#include "demo/simulation-files.h"
#include "mapper/mapper.h"
#include "support/support.h"

#define RIDE_SCANS 400

/* The village, seen by a cheap sensor. Returns the folder of scans, which the caller frees. */
static inline char *ride_write(const char *name, guint scans)
{
    g_autoptr(SwSimulation) village = sw_simulate_village();
    village->sensor.columns = 240;
    village->duration = (scans + 0.5) * village->sensor.period;
    g_autofree char *folder = sw_test_path(name);
    g_assert_true(sw_simulation_write_folder(village, folder, NULL, NULL));
    return g_build_filename(folder, "scans", NULL);
}

static inline SwMapper *ride_start(const char *recording, const char *path, int threads)
{
    SwSettings settings = sw_settings_default();
    settings.threads = threads;
    g_autoptr(GError) error = NULL;
    SwMapper *mapper = sw_mapper_create(recording, path, &settings, FALSE, &error);
    g_assert_no_error(error);
    return mapper;
}

/* Waits for the run to end without an error, in `state`. */
static inline SwSnapshot *ride_wait(SwMapper *mapper, SwMapperState state)
{
    g_autoptr(GError) error = NULL;
    sw_mapper_wait(mapper, &error);
    g_assert_no_error(error);
    SwSnapshot *snapshot = sw_mapper_get_snapshot(mapper);
    g_assert_cmpint(snapshot->state, ==, state);
    return snapshot;
}

/* The first loop that is in use, or NULL. */
static inline const SwEdge *ride_find_loop(const SwMap *map)
{
    for (guint i = 0; i < map->n_edges; i++) {
        if (map->edges[i].kind == SW_EDGE_LOOP && map->edges[i].state == SW_EDGE_ACCEPTED)
            return &map->edges[i];
    }
    return NULL;
}
