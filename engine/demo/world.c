#include "demo/world.h"

/* Cells along the longer side of the flat grid that lists the still solids. */
#define GRID_CELLS 32

typedef struct {
    SwSolid solid;
    SwMat3 unit_from_world; /* takes an offset from the centre to where the solid spans -1 to 1 */
    SwVec3 low, high;
} Body;

typedef struct {
    GPtrArray *bodies, *paint; /* of Body, or NULL */
} Cell;

struct SwWorld {
    GArray *still, *moving; /* of Body */
    gboolean has_ground;
    float ground_reflectivity;

    gsize has_grid; /* made by the first cast after a change */
    SwVec3 low, high;
    double edge;
    Cell cells[GRID_CELLS][GRID_CELLS];
};

/* The stretch of a ray that lies inside something; empty if enter > leave. */
typedef struct {
    double enter, leave;
} Span;

SwWorld *sw_world_new(void)
{
    SwWorld *world = g_new0(SwWorld, 1);
    world->still = g_array_new(FALSE, FALSE, sizeof(Body));
    world->moving = g_array_new(FALSE, FALSE, sizeof(Body));
    return world;
}

static void drop_grid(SwWorld *world)
{
    if (!world->has_grid)
        return;
    for (int x = 0; x < GRID_CELLS; x++) {
        for (int y = 0; y < GRID_CELLS; y++) {
            g_clear_pointer(&world->cells[x][y].bodies, g_ptr_array_unref);
            g_clear_pointer(&world->cells[x][y].paint, g_ptr_array_unref);
        }
    }
    world->has_grid = 0;
}

void sw_world_free(SwWorld *world)
{
    if (!world)
        return;
    drop_grid(world);
    g_array_unref(world->still);
    g_array_unref(world->moving);
    g_free(world);
}

void sw_world_add(SwWorld *world, SwSolid solid)
{
    SwVec3 half = sw_vec3_scale(solid.size, 0.5);
    g_assert(half.x > 0 && half.y > 0 && half.z > 0);
    double c = cos(solid.yaw), s = sin(solid.yaw);
    SwVec3 extent = {fabs(c) * half.x + fabs(s) * half.y, fabs(s) * half.x + fabs(c) * half.y,
                     half.z};
    Body body = {
        solid,
        {{{c / half.x, s / half.x, 0}, {-s / half.y, c / half.y, 0}, {0, 0, 1 / half.z}}},
        sw_vec3_sub(solid.centre, extent),
        sw_vec3_add(solid.centre, extent),
    };
    drop_grid(world);
    g_array_append_val(sw_vec3_norm(solid.velocity) > 0 ? world->moving : world->still, body);
}

void sw_world_add_ground(SwWorld *world, float reflectivity)
{
    world->has_ground = TRUE;
    world->ground_reflectivity = reflectivity;
}

static SwSolid between(SwShape shape, SwVec3 low, SwVec3 high, float reflectivity)
{
    return (SwSolid){shape, sw_vec3_lerp(low, high, 0.5), sw_vec3_sub(high, low), reflectivity};
}

void sw_world_add_box(SwWorld *world, SwVec3 low, SwVec3 high, float reflectivity)
{
    sw_world_add(world, between(SW_SHAPE_BOX, low, high, reflectivity));
}

void sw_world_add_paint(SwWorld *world, SwVec3 low, SwVec3 high, float reflectivity)
{
    sw_world_add(world, between(SW_SHAPE_PAINT, low, high, reflectivity));
}

void sw_world_add_pole(SwWorld *world, SwVec3 foot, double radius, double height,
                       float reflectivity)
{
    sw_world_add(world, between(SW_SHAPE_CYLINDER, sw_vec3_sub(foot, sw_vec3(radius, radius, 0)),
                                sw_vec3_add(foot, sw_vec3(radius, radius, height)), reflectivity));
}

static inline int cell_at(const SwWorld *world, double offset)
{
    double cell = offset / world->edge;
    return (int)CLAMP(cell, 0, GRID_CELLS - 1);
}

static void list_in_cells(SwWorld *world, Body *body)
{
    SwVec3 low = sw_vec3_sub(body->low, world->low), high = sw_vec3_sub(body->high, world->low);
    for (int x = cell_at(world, low.x); x <= cell_at(world, high.x); x++) {
        for (int y = cell_at(world, low.y); y <= cell_at(world, high.y); y++) {
            Cell *cell = &world->cells[x][y];
            GPtrArray **list = body->solid.shape == SW_SHAPE_PAINT ? &cell->paint : &cell->bodies;
            if (!*list)
                *list = g_ptr_array_new();
            g_ptr_array_add(*list, body);
        }
    }
}

static void make_grid(SwWorld *world)
{
    SwVec3 low = {0}, high = {0}, margin = {0.01, 0.01, 0.01};
    for (guint i = 0; i < world->still->len; i++) {
        const Body *body = &g_array_index(world->still, Body, i);
        low = sw_vec3(MIN(low.x, body->low.x), MIN(low.y, body->low.y), MIN(low.z, body->low.z));
        high = sw_vec3(MAX(high.x, body->high.x), MAX(high.y, body->high.y),
                       MAX(high.z, body->high.z));
    }
    world->low = sw_vec3_sub(low, margin);
    world->high = sw_vec3_add(high, margin);
    world->edge = MAX(world->high.x - world->low.x, world->high.y - world->low.y) / GRID_CELLS;
    for (guint i = 0; i < world->still->len; i++)
        list_in_cells(world, &g_array_index(world->still, Body, i));
}

/* Keeps the part where low <= start + rate * t <= high. A rate of zero needs no case of its own:
 * both ends are then infinite, with the right signs. */
static inline void clip_slab(Span *span, double start, double inverse_rate, double low, double high)
{
    double a = (low - start) * inverse_rate, b = (high - start) * inverse_rate;
    double enter = MIN(a, b), leave = MAX(a, b);
    span->enter = MAX(enter, span->enter);
    span->leave = MIN(leave, span->leave);
}

static inline void clip_box(Span *span, SwVec3 start, SwVec3 inverse_rate, SwVec3 low, SwVec3 high)
{
    clip_slab(span, start.x, inverse_rate.x, low.x, high.x);
    clip_slab(span, start.y, inverse_rate.y, low.y, high.y);
    clip_slab(span, start.z, inverse_rate.z, low.z, high.z);
}

/* Keeps the part where |start + rate * t| <= 1. */
static void clip_ball(Span *span, SwVec3 start, SwVec3 rate)
{
    double a = sw_vec3_dot(rate, rate), b = sw_vec3_dot(start, rate);
    double c = sw_vec3_dot(start, start) - 1, discriminant = b * b - a * c;
    if (discriminant > 0)
        clip_slab(span, b, 1 / a, -sqrt(discriminant), sqrt(discriminant));
    else if (c > 0)
        span->leave = -INFINITY;
}

/* Finite even for zero, so that a ray along a face or a cell's border yields no NaN. */
static inline SwVec3 reciprocal(SwVec3 v)
{
    const double tiny = 1e-100;
    return (SwVec3){1 / (v.x + tiny), 1 / (v.y + tiny), 1 / (v.z + tiny)};
}

static Span span_in_unit_shape(SwShape shape, SwVec3 start, SwVec3 rate)
{
    Span span = {-INFINITY, INFINITY};
    if (shape == SW_SHAPE_SPHERE) {
        clip_ball(&span, start, rate);
        return span;
    }
    clip_box(&span, start, reciprocal(rate), sw_vec3(-1, -1, -1), sw_vec3(1, 1, 1));
    if (shape == SW_SHAPE_CYLINDER) {
        clip_ball(&span, sw_vec3(start.x, start.y, 0), sw_vec3(rate.x, rate.y, 0));
    } else if (shape == SW_SHAPE_ROOF) {
        clip_slab(&span, start.z + 2 * start.y, 1 / (rate.z + 2 * rate.y), -3, 1);
        clip_slab(&span, start.z - 2 * start.y, 1 / (rate.z - 2 * rate.y), -3, 1);
    }
    return span;
}

/* Shortens the echo if the ray meets the body sooner. */
static void meet(const Body *body, SwVec3 centre, const SwRay *ray, SwEcho *echo)
{
    Span span = span_in_unit_shape(
        body->solid.shape, sw_mat3_apply(body->unit_from_world, sw_vec3_sub(ray->origin, centre)),
        sw_mat3_apply(body->unit_from_world, ray->direction));
    double range = span.enter > 0 ? span.enter + ray->sinking * body->solid.softness : span.leave;
    if (span.enter <= span.leave && range > 0 && range <= span.leave && range < echo->range)
        *echo = (SwEcho){range, body->solid.reflectivity};
}

static inline void meet_in_cell(const Cell *cell, const SwRay *ray, SwVec3 inverse, SwEcho *echo)
{
    for (guint i = 0; cell->bodies && i < cell->bodies->len; i++) {
        const Body *body = cell->bodies->pdata[i];
        Span span = {0, echo->range};
        clip_box(&span, ray->origin, inverse, body->low, body->high);
        if (span.enter <= span.leave)
            meet(body, body->solid.centre, ray, echo);
    }
}

/* Visits cells in the order in which the ray crosses them (Amanatides and Woo, 1987). */
static void walk_grid(const SwWorld *world, const SwRay *ray, SwEcho *echo)
{
    SwVec3 inverse = reciprocal(ray->direction), start = sw_vec3_sub(ray->origin, world->low);
    Span span = {0, echo->range};
    clip_box(&span, ray->origin, inverse, world->low, world->high);
    if (span.enter > span.leave)
        return;

    int x = cell_at(world, start.x + span.enter * ray->direction.x);
    int y = cell_at(world, start.y + span.enter * ray->direction.y);
    int step_x = inverse.x > 0 ? 1 : -1, step_y = inverse.y > 0 ? 1 : -1;
    double next_x = fabs(((x + (step_x > 0)) * world->edge - start.x) * inverse.x);
    double next_y = fabs(((y + (step_y > 0)) * world->edge - start.y) * inverse.y);
    while (x >= 0 && x < GRID_CELLS && y >= 0 && y < GRID_CELLS) {
        meet_in_cell(&world->cells[x][y], ray, inverse, echo);
        if (MIN(next_x, next_y) > MIN(echo->range, span.leave))
            return;
        if (next_x < next_y) {
            x += step_x;
            next_x += world->edge * fabs(inverse.x);
        } else {
            y += step_y;
            next_y += world->edge * fabs(inverse.y);
        }
    }
}

static void apply_paint(const SwWorld *world, const SwRay *ray, SwEcho *echo)
{
    SwVec3 point = sw_vec3_add(ray->origin, sw_vec3_scale(ray->direction, echo->range));
    const GPtrArray *paint =
        world->cells[cell_at(world, point.x - world->low.x)][cell_at(world, point.y - world->low.y)]
            .paint;
    for (guint i = 0; paint && i < paint->len; i++) {
        const Body *body = paint->pdata[i];
        SwVec3 unit = sw_mat3_apply(body->unit_from_world, sw_vec3_sub(point, body->solid.centre));
        if (fabs(unit.x) <= 1 && fabs(unit.y) <= 1 && fabs(unit.z) <= 1)
            echo->reflectivity = body->solid.reflectivity;
    }
}

gboolean sw_world_cast(SwWorld *world, const SwRay *ray, SwEcho *echo)
{
    if (g_once_init_enter(&world->has_grid)) {
        make_grid(world);
        g_once_init_leave(&world->has_grid, 1);
    }

    *echo = (SwEcho){ray->reach, 0};
    double to_ground = -ray->origin.z / ray->direction.z;
    if (world->has_ground && to_ground > 0 && to_ground < echo->range)
        *echo = (SwEcho){to_ground, world->ground_reflectivity};
    walk_grid(world, ray, echo);
    if (echo->range < ray->reach)
        apply_paint(world, ray, echo);

    for (guint i = 0; i < world->moving->len; i++) {
        const Body *body = &g_array_index(world->moving, Body, i);
        SwVec3 travel = sw_vec3_scale(body->solid.velocity, ray->time);
        meet(body, sw_vec3_add(body->solid.centre, travel), ray, echo);
    }
    return echo->range < ray->reach;
}
