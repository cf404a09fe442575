/* Carries out the recipes by which the papers propose, verify and weigh their loops. */
#include "loops/method.h"
#include "loops/published/matchers.h"
#include "loops/published/scan-context.h"
#include "odometry/method.h"

#define LITAMIN_METRES 0.1
#define LITAMIN_ROTATION (3 * G_SQRT2 * SW_DEGREE)
#define UNLIKE 0.45 /* the Scan Context distance from which two places differ */

typedef struct {
    double rank; /* less is better */
    SwProposal proposal;
} Ranked;

static int compare_ranks(gconstpointer a, gconstpointer b)
{
    double first = ((const Ranked *)a)->rank, second = ((const Ranked *)b)->rank;
    return (first > second) - (first < second);
}

/* Those near, with the guess that the map gives: the nearest first, or only those that look alike,
 * the likest first. */
static void propose(const SwLoopSearch *search, gboolean by_look, GArray *proposals)
{
    g_autoptr(GArray) ranking = g_array_new(FALSE, FALSE, sizeof(Ranked));
    int own = search->keyframe->id;
    for (guint i = 0; i < search->near->len; i++) {
        int id = g_array_index(search->near, int, i);
        SwPose guess = sw_pose_between(g_array_index(search->poses, SwPose, id),
                                       g_array_index(search->poses, SwPose, own));
        Ranked ranked = {by_look ? sw_scan_context_distance(search->descriptors->pdata[id],
                                                            search->descriptors->pdata[own])
                                 : sw_vec3_norm(guess.translation),
                         {id, guess}};
        if (!by_look || ranked.rank < UNLIKE)
            g_array_append_val(ranking, ranked);
    }
    g_array_sort(ranking, compare_ranks);
    for (guint i = 0; i < ranking->len; i++)
        g_array_append_val(proposals, g_array_index(ranking, Ranked, i).proposal);
}

static void propose_near(const SwLoopSearch *search, GArray *proposals)
{
    propose(search, FALSE, proposals);
}

static void propose_near_and_alike(const SwLoopSearch *search, GArray *proposals)
{
    propose(search, TRUE, proposals);
}

/* LiTAMIN's equation 5. The Frobenius norm of R - I is sqrt(8) times the sine of half R's angle. */
static void weigh_as_litamin(const double error[6], double *translation, double *rotation)
{
    double metres = sw_vec3_norm(sw_vec3(error[0], error[1], error[2]));
    double angle = sw_vec3_norm(sw_vec3(error[3], error[4], error[5]));
    double norm = 2 * G_SQRT2 * fabs(sin(angle / 2));
    *translation = *rotation =
        sqrt((1 - metres / (metres + LITAMIN_METRES)) * (1 - norm / (norm + LITAMIN_ROTATION)));
}

static SwLoopMethod follow_recipe(const SwLoopRecipe *recipe)
{
    static gboolean (*const matchers[])(const SwCloud *, const SwCloud *, SwPose *) = {
        [SW_MATCHER_STABILIZED_ICP] = sw_match_by_stabilized_icp,
        [SW_MATCHER_ICP] = sw_match_by_icp,
        [SW_MATCHER_NDT] = sw_match_by_ndt,
        [SW_MATCHER_FEATURES] = sw_match_by_features,
    };
    return (SwLoopMethod){
        .describe = recipe->by_scan_context ? sw_scan_context_describe : NULL,
        .propose = recipe->by_scan_context ? propose_near_and_alike : propose_near,
        .radius = recipe->radius,
        .attempts = recipe->attempts,
        .verify = matchers[recipe->matcher],
        .weigh = recipe->weighs_by_error ? weigh_as_litamin : NULL,
        .holds_ground = recipe->holds_ground,
    };
}

static gpointer follow_recipes(gpointer unused)
{
    static SwLoopMethod methods[SW_METHOD_COUNT];
    for (SwMethod method = 0; method < SW_METHOD_COUNT; method++)
        methods[method] = follow_recipe(&sw_method_class(method)->loops);
    return methods;
}

const SwLoopMethod *sw_loop_method_for(const SwSettings *settings)
{
    static GOnce once = G_ONCE_INIT;
    const SwLoopMethod *methods = g_once(&once, follow_recipes, NULL);
    return methods[settings->method].verify ? &methods[settings->method] : NULL;
}
