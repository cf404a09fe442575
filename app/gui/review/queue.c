#include "review/queue.h"

typedef enum {
    TO_REVIEW,
    CONTRADICTING,
    SETTLED,
} Rank;

static Rank rank_of(const SwEdge *loop)
{
    if (loop->state == SW_EDGE_PROPOSED)
        return TO_REVIEW;
    return loop->contradicts ? CONTRADICTING : SETTLED;
}

static const SwEdge *loop_at(const SwMap *map, const GArray *queue, guint place)
{
    return sw_map_find_edge(map, g_array_index(queue, int, place));
}

GArray *sw_queue_list(const SwMap *map, int filter)
{
    GArray *queue = g_array_new(FALSE, FALSE, sizeof(int));
    for (Rank rank = TO_REVIEW; rank <= SETTLED; rank++) {
        for (guint i = 0; i < map->n_loops; i++) {
            const SwEdge *loop = &map->loops[i];
            if (rank_of(loop) == rank && sw_queue_admits(filter, loop))
                g_array_append_val(queue, loop->id);
        }
    }
    return queue;
}

int sw_queue_next(const SwMap *map, const GArray *queue, guint place)
{
    if (place + 1 >= queue->len)
        return 0;
    const SwEdge *next = loop_at(map, queue, place + 1);
    return rank_of(next) == SETTLED && rank_of(loop_at(map, queue, place)) != SETTLED ? 0
                                                                                      : next->id;
}

static int count_between(const SwMap *map, int first, int second)
{
    return abs((int)map->keyframes[first].place - (int)map->keyframes[second].place);
}

guint sw_queue_find_near(const SwMap *map, const GArray *queue, int keyframe)
{
    guint nearest = 0;
    int least = G_MAXINT;
    for (guint i = 0; i < queue->len; i++) {
        const SwEdge *loop = loop_at(map, queue, i);
        int gap =
            MIN(count_between(map, loop->from, keyframe), count_between(map, loop->to, keyframe));
        if (gap < least) {
            least = gap;
            nearest = i;
        }
    }
    return nearest;
}

SwPose sw_loop_pose_before(const SwMap *map, const SwEdge *loop)
{
    const SwMapKeyframe *from = &map->keyframes[loop->from], *to = &map->keyframes[loop->to];
    /* Each recording has an odometry frame of its own. */
    if (loop->state != SW_EDGE_ACCEPTED || from->keyframe->recording != to->keyframe->recording)
        return sw_pose_between(from->map_from_keyframe, to->map_from_keyframe);
    return sw_pose_between(from->keyframe->odometry_from_keyframe,
                           to->keyframe->odometry_from_keyframe);
}
