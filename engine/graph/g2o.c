#include "graph/g2o.h"

#include "base/error.h"
#include "base/i18n.h"
#include "graph/chordal.h"
#include "graph/optimizer.h"
#include "graph/problem.h"
#include "input/parsing/file.h"
#include "input/parsing/text.h"

#define MAX_STEPS 200

/* Where a vertex stands in the text, which is written back around it. */
typedef struct {
    int id;
    gsize begin, end;
    gboolean planar, fixed;
} Vertex;

struct SwG2o {
    char *path;
    GString *text;
    GArray *vertices, *poses, *edges;
    GHashTable *nodes; /* from a vertex's id to its place, plus 1 */
};

/* One line, as it is consumed. */
typedef struct {
    SwG2o *g2o;
    SwBytes whole, rest;
    GError **error;
} Line;

static gsize offset_of(const Line *line)
{
    return (const char *)line->whole.data - line->g2o->text->str;
}

static gboolean refuse(const Line *line, SwErrorCode code, const char *cause)
{
    const GString *text = line->g2o->text;
    guint number = sw_text_number_line(sw_bytes(text->str, text->len), line->whole);
    return sw_fail(line->error, code, line->g2o->path, _("line %u: %s"), number, cause);
}

static gboolean read_number(Line *line, double *number)
{
    return (sw_text_to_number(sw_text_next_word(&line->rest), number) && isfinite(*number)) ||
           refuse(line, SW_ERROR_DAMAGED, _("a number is missing or is not finite"));
}

static gboolean read_id(Line *line, int *id)
{
    guint64 count = 0;
    gboolean valid = sw_text_to_count(sw_text_next_word(&line->rest), &count) && count <= G_MAXINT;
    *id = (int)count;
    return valid || refuse(line, SW_ERROR_DAMAGED, _("a vertex’s number is missing or invalid"));
}

static gboolean read_node(Line *line, int *node)
{
    int id;
    if (!read_id(line, &id))
        return FALSE;
    *node = GPOINTER_TO_INT(g_hash_table_lookup(line->g2o->nodes, GINT_TO_POINTER(id))) - 1;
    return *node >= 0 || refuse(line, SW_ERROR_DAMAGED, _("names a vertex that the file lacks"));
}

static gboolean read_pose(Line *line, gboolean planar, SwPose *pose)
{
    double v[7] = {0};
    for (int i = 0; i < (planar ? 3 : 7); i++)
        if (!read_number(line, &v[i]))
            return FALSE;
    if (planar) {
        *pose = (SwPose){{v[0], v[1], 0}, sw_quat_from_euler(0, 0, v[2])};
        return TRUE;
    }
    if (!isnormal(v[3] * v[3] + v[4] * v[4] + v[5] * v[5] + v[6] * v[6]))
        return refuse(line, SW_ERROR_DAMAGED, _("the quaternion is no rotation"));
    *pose = (SwPose){{v[0], v[1], v[2]}, sw_quat_normalize((SwQuat){v[3], v[4], v[5], v[6]})};
    return TRUE;
}

/* Its upper triangle, row by row. A planar edge holds its other three directions at zero. */
static gboolean read_information(Line *line, gboolean planar, SwInformation *information)
{
    static const int spatial_axes[] = {0, 1, 2, 3, 4, 5}, planar_axes[] = {0, 1, 5};
    const int *axes = planar ? planar_axes : spatial_axes, count = planar ? 3 : 6;
    *information = sw_information_from_deviations(1, 1);
    for (int i = 0; i < count; i++) {
        for (int j = i; j < count; j++) {
            if (!read_number(line, &information->m[axes[i]][axes[j]]))
                return FALSE;
            information->m[axes[j]][axes[i]] = information->m[axes[i]][axes[j]];
        }
    }
    return TRUE;
}

static gboolean read_vertex(Line *line, gboolean planar)
{
    SwG2o *g2o = line->g2o;
    Vertex vertex = {0, offset_of(line), offset_of(line) + line->whole.size, planar};
    SwPose pose;
    if (!read_id(line, &vertex.id) || !read_pose(line, planar, &pose))
        return FALSE;
    g_array_append_val(g2o->vertices, vertex);
    g_array_append_val(g2o->poses, pose);
    return g_hash_table_insert(g2o->nodes, GINT_TO_POINTER(vertex.id),
                               GUINT_TO_POINTER(g2o->poses->len)) ||
           refuse(line, SW_ERROR_DAMAGED, _("an earlier vertex has the same number"));
}

static gboolean is_planar(const SwG2o *g2o, int node)
{
    return g_array_index(g2o->vertices, Vertex, node).planar;
}

static gboolean read_edge(Line *line, gboolean planar)
{
    SwEdge edge = {.state = SW_EDGE_ACCEPTED};
    if (!read_node(line, &edge.from) || !read_node(line, &edge.to) ||
        !read_pose(line, planar, &edge.from_from_to) ||
        !read_information(line, planar, &edge.information))
        return FALSE;
    if (is_planar(line->g2o, edge.from) != planar || is_planar(line->g2o, edge.to) != planar)
        return refuse(line, SW_ERROR_DAMAGED, _("the edge is of another kind than its vertices"));
    g_array_append_val(line->g2o->edges, edge);
    return TRUE;
}

static gboolean read_fixed(Line *line)
{
    for (SwBytes ahead = line->rest; sw_text_next_word(&ahead).size > 0;) {
        int node;
        if (!read_node(line, &node))
            return FALSE;
        g_array_index(line->g2o->vertices, Vertex, node).fixed = TRUE;
    }
    return TRUE;
}

/* The vertices are read in a first pass, since an edge may come before them. */
static gboolean read_line(Line *line, gboolean first_pass)
{
    SwBytes tag = sw_text_next_word(&line->rest);
    gboolean planar = sw_text_is(tag, "VERTEX_SE2") || sw_text_is(tag, "EDGE_SE2");
    if (sw_text_is(tag, planar ? "VERTEX_SE2" : "VERTEX_SE3:QUAT"))
        return !first_pass || read_vertex(line, planar);
    if (sw_text_is(tag, planar ? "EDGE_SE2" : "EDGE_SE3:QUAT"))
        return first_pass || read_edge(line, planar);
    if (sw_text_is(tag, "FIX"))
        return first_pass || read_fixed(line);
    return line->whole.data[0] == '#' ||
           refuse(
               line, SW_ERROR_UNSUPPORTED,
               _("only VERTEX_SE3:QUAT, EDGE_SE3:QUAT, VERTEX_SE2, EDGE_SE2 and FIX can be read"));
}

SwG2o *sw_g2o_read(const char *path, GError **error)
{
    g_auto(SwFile) file = {0};
    SwBytes bytes;
    if (!sw_file_open(&file, path, error) || !sw_file_decode_text(&file, error) ||
        !sw_file_read(&file, 0, file.size, &bytes, error))
        return NULL;

    g_autoptr(SwG2o) g2o = g_new(SwG2o, 1);
    *g2o = (SwG2o){g_strdup(path),
                   g_string_new_len((const char *)bytes.data, (gssize)bytes.size),
                   g_array_new(FALSE, FALSE, sizeof(Vertex)),
                   g_array_new(FALSE, FALSE, sizeof(SwPose)),
                   g_array_new(FALSE, FALSE, sizeof(SwEdge)),
                   g_hash_table_new(NULL, NULL)};
    for (int pass = 0; pass < 2; pass++) {
        SwBytes text = sw_bytes(g2o->text->str, g2o->text->len), whole;
        while (sw_text_next_line(&text, &whole))
            if (!read_line(&(Line){g2o, whole, whole, error}, pass == 0))
                return NULL;
    }
    if (g2o->poses->len == 0) {
        sw_fail(error, SW_ERROR_UNSUPPORTED, path, _("holds no vertices of a g2o graph"));
        return NULL;
    }
    return g_steal_pointer(&g2o);
}

void sw_g2o_free(SwG2o *g2o)
{
    if (!g2o)
        return;
    g_free(g2o->path);
    g_string_free(g2o->text, TRUE);
    g_array_unref(g2o->vertices);
    g_array_unref(g2o->poses);
    g_array_unref(g2o->edges);
    g_hash_table_unref(g2o->nodes);
    g_free(g2o);
}

static double total_chi2(const SwProblem *problem, const SwPose *poses)
{
    double sum = 0;
    for (guint i = 0; i < problem->factors->len; i++)
        sum += sw_factor_chi2(sw_problem_factor(problem, i), poses);
    return sum;
}

/* In each part that has vertices that the file fixes, those take the place of the first. */
static void fix_vertices(const SwG2o *g2o, SwProblem *problem)
{
    for (guint i = 0; i < problem->n_variables; i++)
        if (g_array_index(g2o->vertices, Vertex, i).fixed)
            problem->fixed[sw_paths_root_of(problem->paths, (int)i)] = FALSE;
    for (guint i = 0; i < problem->n_variables; i++)
        problem->fixed[i] |= g_array_index(g2o->vertices, Vertex, i).fixed;
}

gboolean sw_g2o_optimize(SwG2o *g2o, SwG2oSummary *summary, GPtrArray *warnings, GError **error)
{
    g_auto(SwProblem) problem = sw_problem_new(g2o->poses, g2o->edges);
    if (warnings)
        sw_problem_warn(&problem, warnings);
    fix_vertices(g2o, &problem);
    for (guint i = 0; i < problem.factors->len; i++) {
        SwFactor *factor = sw_problem_factor(&problem, i);
        if (!is_planar(g2o, factor->from))
            factor->residual = sw_residual_relative_quaternion;
    }

    SwPose *given = (SwPose *)g2o->poses->data;
    gsize size = problem.n_variables * sizeof *given;
    *summary = (SwG2oSummary){problem.n_variables, g2o->edges->len, total_chi2(&problem, given)};
    memcpy(problem.poses, given, size);
    sw_chordal_place(problem.factors, problem.fixed, problem.n_variables, problem.poses);
    if (!(total_chi2(&problem, problem.poses) < summary->chi2_before))
        memcpy(problem.poses, given, size);

    g_autoptr(SwOptimizer) optimizer =
        sw_optimizer_new(problem.factors, problem.fixed, problem.n_variables);
    if (!optimizer || !sw_problem_run(&problem, optimizer, problem.poses, INFINITY, MAX_STEPS)) {
        sw_problem_fail(error);
        g_prefix_error(error, "%s: ", g2o->path);
        return FALSE;
    }
    if (warnings)
        sw_problem_warn_of_convergence(&problem, warnings);
    memcpy(given, problem.poses, size);
    summary->chi2_after = total_chi2(&problem, given);
    return TRUE;
}

static void append_number(GString *text, double number)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_string_append_c(text, ' ');
    g_string_append(text, g_ascii_formatd(digits, sizeof digits, "%.15g", number));
}

static void append_pose(GString *text, SwPose pose, gboolean planar)
{
    SwVec3 t = pose.translation;
    SwQuat q = pose.rotation;
    const double numbers[] = {t.x, t.y, planar ? sw_quat_log(q).z : t.z, q.x, q.y, q.z, q.w};
    for (int i = 0; i < (planar ? 3 : 7); i++)
        append_number(text, numbers[i]);
}

static void append_vertex(GString *text, int id, SwPose pose, gboolean planar)
{
    g_string_append_printf(text, "%s %d", planar ? "VERTEX_SE2" : "VERTEX_SE3:QUAT", id);
    append_pose(text, pose, planar);
}

char *sw_g2o_to_text(const SwG2o *g2o)
{
    GString *text = g_string_sized_new(g2o->text->len);
    gsize done = 0;
    for (guint i = 0; i < g2o->vertices->len; i++) {
        const Vertex *vertex = &g_array_index(g2o->vertices, Vertex, i);
        g_string_append_len(text, g2o->text->str + done, (gssize)(vertex->begin - done));
        append_vertex(text, vertex->id, g_array_index(g2o->poses, SwPose, i), vertex->planar);
        done = vertex->end;
    }
    g_string_append_len(text, g2o->text->str + done, (gssize)(g2o->text->len - done));
    return g_string_free(text, FALSE);
}

/* A quaternion's vector part is half the angle, so it takes twice the root of the information. */
static void append_edge(GString *text, const SwEdge *edge)
{
    g_string_append_printf(text, "EDGE_SE3:QUAT %d %d", edge->from, edge->to);
    append_pose(text, edge->from_from_to, FALSE);
    for (int i = 0; i < 6; i++)
        for (int j = i; j < 6; j++)
            append_number(text, edge->information.m[i][j] * (i < 3 ? 1 : 2) * (j < 3 ? 1 : 2));
}

char *sw_g2o_format(const GArray *poses, const GArray *edges)
{
    GString *text = g_string_new(NULL);
    for (guint i = 0; i < poses->len; i++) {
        append_vertex(text, (int)i, g_array_index(poses, SwPose, i), FALSE);
        g_string_append_c(text, '\n');
    }
    for (guint i = 0; i < edges->len; i++) {
        if (sw_edge_is_in_use(&g_array_index(edges, SwEdge, i))) {
            append_edge(text, &g_array_index(edges, SwEdge, i));
            g_string_append_c(text, '\n');
        }
    }
    return g_string_free(text, FALSE);
}
