/* Makes a project of any size for the benchmarks: repeat-project SOURCE TARGET POINTS [SPACING].
 *
 * The source's route is driven twice at each of a row of places, until there are enough points. */
#include "project/draft.h"

#define SPACING 2000.0 /* metres between places, unless given */
#define PAUSE 100.0    /* seconds between laps */

static gboolean add_copy(SwProject *source, const SwMap *map, SwProject *target, guint id,
                         double spacing, GError **error)
{
    const SwMapKeyframe *entry = &map->keyframes[id % map->n_keyframes];
    guint lap = id / map->n_keyframes, place = lap / 2;
    double duration =
        map->keyframes[map->n_keyframes - 1].keyframe->time - map->keyframes[0].keyframe->time;
    double delay = lap * (duration + PAUSE);
    g_auto(SwCloud) cloud = {0};
    g_autoptr(GArray) sweeps = g_array_copy(entry->keyframe->sweeps);
    for (guint i = 0; i < sweeps->len; i++) {
        g_array_index(sweeps, SwSweep, i).time += delay;
        g_array_index(sweeps, SwSweep, i).index += lap * map->n_scans;
    }
    SwKeyframe copy = *entry->keyframe;
    copy.id = (int)id;
    copy.predecessor = copy.id - 1;
    copy.time += delay;
    copy.sweeps = sweeps;
    copy.cloud = &cloud;
    SwPose pose = entry->map_from_keyframe;
    pose.translation = sw_vec3_add(pose.translation, sw_vec3(place * spacing, lap % 2 * 0.03, 0));

    g_autoptr(SwDraft) draft = sw_draft_begin(target, SW_DRAFT_MAPPING, error);
    return draft && sw_project_load_cloud(source, entry->keyframe->id, &cloud, error) &&
           sw_draft_add_keyframe(draft, &copy, pose, error) && sw_draft_commit(draft, error);
}

static gboolean repeat(const char *from, const char *to, double wanted, double spacing,
                       GError **error)
{
    g_autoptr(SwProject) source = sw_project_open(from, error);
    g_autoptr(SwProject) target =
        source ? sw_project_create(to, sw_project_get_source(source), FALSE, error) : NULL;
    if (!target)
        return FALSE;
    g_autoptr(SwMap) map = sw_project_get_map(source);
    double points = 0;
    for (guint id = 0; map->n_points > 0 && points < wanted; id++) {
        if (!add_copy(source, map, target, id, spacing, error))
            return FALSE;
        points += map->keyframes[id % map->n_keyframes].n_points;
    }
    return sw_project_close(target, error);
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;
    double spacing = argc == 5 ? g_ascii_strtod(argv[4], NULL) : SPACING;
    if ((argc == 4 || argc == 5) &&
        repeat(argv[1], argv[2], g_ascii_strtod(argv[3], NULL), spacing, &error))
        return 0;
    g_printerr("%s\n",
               error ? error->message : "Usage: repeat-project SOURCE TARGET POINTS [SPACING]");
    return 1;
}
