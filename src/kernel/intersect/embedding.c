/*
 * Most of the triangles that are near each other share a vertex, and two such triangles meet
 * elsewhere only if they do so close to it. So each vertex is judged once: if, from some direction,
 * its triangles all face the viewer and go round it once, no two of them overlap. That is the test
 * of a normal cone and its contour from Volino and Magnenat-Thalmann, "Efficient self-collision
 * detection on smoothly discretized surface animations using geometrical shape regularity" (1994).
 *
 * Triangles that share no vertex are usually far apart, by the standards of rounding. Coarse boxes
 * part most of them. Beyond that, each face lies in a thin slab, and two faces can meet only where
 * each is in the other's slab. There each triangle covers an interval of the line where the slabs
 * cross, as in Moeller, "A fast triangle-triangle intersection test" (1997). What these tests leave
 * open is decided exactly.
 */
#include "kernel/intersect/embedding.h"

#include "kernel/base/rounding.h"
#include "kernel/intersect/triangles.h"

/* Every two faces have their boxes compared, which beats a tree only up to these sizes. */
#define MOST_FACES 1024
#define MOST_TRIANGLES 4096

/* A vertex with more triangles than this must be proved from one direction, and not pair by pair.
 */
#define MOST_PAIRED_TRIANGLES 64

/* A triangle faces the viewer if this share of the square of its size shows, at least. */
#define CLEARLY_FACING SLACK_OF_MEASURE

/* The boxes are on a grid with this many steps to a unit. No point is two units from the origin. */
#define GRID_STEPS 16000

/* Slabs count as crossing if the sine of their angle is more than this. */
#define CROSSING_SINE 0.05

/* A box's least x, y and z, and then its greatest ones negated, so that one comparison tests it. */
typedef int16_t GridBox __attribute__((vector_size(16)));

typedef struct FaceSlab {
    Vec3 normal;
    double low, high;
} FaceSlab;

typedef struct LineInterval {
    double low, high;
    int32_t triangle;
} LineInterval;

typedef struct Embedding {
    Arena *arena;
    const Mesh *mesh;
    const Face *faces;
    const Triangle *triangles;
    int32_t triangle_count;

    Vec3 *points; /* the vertices, moved and scaled into the unit cube */
    FaceSlab *slabs;
    GridBox *triangle_boxes, *face_boxes;
    LineInterval *intervals[2];
} Embedding;

/* The triangles then close up round each vertex. */
static bool is_closed_and_unflawed(const Surface *surface)
{
    const Mesh *const mesh = surface->mesh;

    if (surface->edges.odd_count > 0 || surface->edges.nonmanifold_count > 0 ||
        surface->sheets.any_reversed || surface->sheets.twists.count > 0)
        return false;
    for (int32_t f = 0; f < mesh->face_count; f++)
        if (surface->faces.faces[f].flaw != FACE_SOUND || !surface_has_face(surface, f) ||
            face_has_touching_rings(&surface->faces, mesh, f))
            return false;
    return true;
}

static bool meet_only_as_neighbours(const Embedding *embedding, const Triangle *a,
                                    const Triangle *b)
{
    Contact contact;

    return a->face == b->face ||
           triangles_of_faces_contact(embedding->mesh->vertices, a, b, &contact) < CONTACT_TOUCH;
}

/* How a vertex looks from the direction in which its faces point on average. */
typedef struct VertexView {
    Vec3 direction, across;
    double least;   /* what a triangle must show from there */
    int32_t rounds; /* how often its triangles go round it. It is 2 or more if one does not show. */
} VertexView;

static VertexView *choose_views(const Embedding *embedding)
{
    const Mesh *const mesh = embedding->mesh;
    VertexView *const views = ARENA_ZEROED(embedding->arena, VertexView, mesh->vertex_count);

    for (int32_t f = 0; f < mesh->face_count; f++)
        for (int32_t c = mesh_first_corner(mesh, f); c < mesh_first_corner(mesh, f + 1); c++)
            views[mesh->corners[c]].direction =
                vec3_add(views[mesh->corners[c]].direction, embedding->faces[f].normal);
    for (int32_t v = 0; v < mesh->vertex_count; v++) {
        const Vec3 d = views[v].direction;

        views[v].across = fabs(d.z) > fabs(d.x) ? (Vec3){0, d.z, -d.y} : (Vec3){-d.y, d.x, 0};
        views[v].least = CLEARLY_FACING * (fabs(d.x) + fabs(d.y) + fabs(d.z));
    }
    return views;
}

static void view_triangle(const Vec3 *at, const int32_t v[3], VertexView *views)
{
    const Vec3 sides[3] = {vec3_sub(at[v[1]], at[v[0]]), vec3_sub(at[v[2]], at[v[1]]),
                           vec3_sub(at[v[0]], at[v[2]])};
    const Vec3 normal = vec3_cross(sides[2], sides[0]);
    const double square = vec3_dot(sides[0], sides[0]) + vec3_dot(sides[2], sides[2]);

    for (int i = 0, before = 2; i < 3; before = i++) {
        VertexView *const view = &views[v[i]];
        const bool shows = vec3_dot(view->direction, normal) > view->least * square;
        const bool leaves_backward = vec3_dot(view->across, sides[i]) <= 0;
        const bool arrives_backward = vec3_dot(view->across, sides[before]) < 0;

        view->rounds += 2 * !shows + (leaves_backward & arrives_backward);
    }
}

/* `corners` are three times a triangle, plus the vertex's place in it. */
static bool are_apart_in_pairs(const Embedding *embedding, const int32_t *corners, int32_t count)
{
    if (count > MOST_PAIRED_TRIANGLES)
        return false;
    for (int32_t i = 1; i < count; i++)
        for (int32_t j = 0; j < i; j++)
            if (!meet_only_as_neighbours(embedding, &embedding->triangles[corners[j] / 3],
                                         &embedding->triangles[corners[i] / 3]))
                return false;
    return true;
}

static bool vertices_are_embedded(const Embedding *embedding)
{
    const int32_t count = embedding->triangle_count, vertex_count = embedding->mesh->vertex_count;
    VertexView *const views = choose_views(embedding);
    int32_t first = 0;

    for (int32_t t = 0; t < count; t++)
        view_triangle(embedding->mesh->vertices, embedding->triangles[t].v, views);
    while (first < vertex_count && views[first].rounds == 1)
        first++;
    if (first == vertex_count)
        return true;

    int32_t *const doubtful = ARENA_ARRAY(embedding->arena, int32_t, 3 * (size_t)count);

    for (int32_t t = 0; t < count; t++) {
        for (int i = 0; i < 3; i++) {
            const int32_t v = embedding->triangles[t].v[i];

            doubtful[3 * t + i] = views[v].rounds == 1 ? NONE : v;
        }
    }

    const Groups stars = sort_into_groups(embedding->arena, doubtful, 3 * count, vertex_count);

    for (int32_t v = first; v < vertex_count; v++)
        if (!are_apart_in_pairs(embedding, stars.members + stars.start[v], groups_size(&stars, v)))
            return false;
    return true;
}

static void find_slabs(Embedding *embedding)
{
    const Mesh *const mesh = embedding->mesh;
    const Vec3 size = box3_size(mesh->box);
    const double scale = 1 / greater(size.x, greater(size.y, size.z));

    embedding->points = ARENA_ARRAY(embedding->arena, Vec3, mesh->vertex_count);
    embedding->slabs = ARENA_ARRAY(embedding->arena, FaceSlab, mesh->face_count);
    for (int32_t v = 0; v < mesh->vertex_count; v++)
        embedding->points[v] = vec3_scale(vec3_sub(mesh->vertices[v], mesh->box.min), scale);
    for (int32_t f = 0; f < mesh->face_count; f++) {
        FaceSlab slab = {embedding->faces[f].normal, INFINITY, -INFINITY};

        for (int32_t c = mesh_first_corner(mesh, f); c < mesh_first_corner(mesh, f + 1); c++) {
            const double height = vec3_dot(slab.normal, embedding->points[mesh->corners[c]]);

            slab.low = lesser(slab.low, height - ROUNDING_OF_MARGIN);
            slab.high = greater(slab.high, height + ROUNDING_OF_MARGIN);
        }
        embedding->slabs[f] = slab;
    }
}

/* Axes along the longest side of the face with most triangles suit a building, however it is
 * turned. */
static void choose_axes(const Embedding *embedding, Vec3 axes[3])
{
    const Mesh *const mesh = embedding->mesh;
    int32_t face = 0;
    Vec3 longest = {0, 0, 0};

    for (int32_t f = 1; f < mesh->face_count; f++)
        if (embedding->faces[f].triangle_count > embedding->faces[face].triangle_count)
            face = f;
    for (int32_t ring = mesh->face_start[face], c = mesh->ring_start[ring] + 1;
         c < mesh->ring_start[ring + 1]; c++) {
        const Vec3 side =
            vec3_sub(embedding->points[mesh->corners[c]], embedding->points[mesh->corners[c - 1]]);

        longest = vec3_dot(side, side) > vec3_dot(longest, longest) ? side : longest;
    }
    axes[2] = embedding->faces[face].normal;
    axes[0] = vec3_unit(longest);
    axes[1] = vec3_cross(axes[2], axes[0]);
}

static GridBox grid_box_union(GridBox a, GridBox b)
{
    const GridBox is_less = a < b;

    return (a & is_less) | (b & ~is_less);
}

/* The box with its ends swapped and negated, which is what another box is compared with. */
static GridBox grid_box_limit(GridBox box)
{
    return -(GridBox){box[3], box[4], box[5], box[0], box[1], box[2]};
}

static bool grid_box_meets(GridBox box, GridBox limit)
{
    const GridBox is_past = box > limit;
    uint64_t halves[2];

    memcpy(halves, &is_past, sizeof halves);
    return (halves[0] | halves[1]) == 0;
}

#define BOXES_AT_ONCE 64

/* A bit for each of the first boxes that meets the limit. A branch on each would be guessed wrong.
 */
static uint64_t grid_boxes_meeting(const GridBox *boxes, int32_t count, GridBox limit)
{
    uint64_t bits = 0;

    for (int32_t i = count < BOXES_AT_ONCE ? count : BOXES_AT_ONCE; i-- > 0;)
        bits = 2 * bits + grid_box_meets(boxes[i], limit);
    return bits;
}

/* A vertex's box reaches a step to each side, which is far more than its rounding. */
static void find_boxes(Embedding *embedding)
{
    const Mesh *const mesh = embedding->mesh;
    GridBox *const of_vertex = ARENA_ARRAY(embedding->arena, GridBox, mesh->vertex_count);
    Vec3 axes[3];

    choose_axes(embedding, axes);
    for (int32_t v = 0; v < mesh->vertex_count; v++) {
        int16_t at[3];

        for (int axis = 0; axis < 3; axis++)
            at[axis] = (int16_t)(GRID_STEPS * vec3_dot(axes[axis], embedding->points[v]));
        of_vertex[v] = (GridBox){at[0], at[1], at[2], -at[0], -at[1], -at[2]} - 1;
    }
    embedding->triangle_boxes = ARENA_ARRAY(embedding->arena, GridBox, embedding->triangle_count);
    embedding->face_boxes = ARENA_ARRAY(embedding->arena, GridBox, mesh->face_count);
    for (int32_t t = 0; t < embedding->triangle_count; t++) {
        const int32_t *const v = embedding->triangles[t].v, face = embedding->triangles[t].face;
        const GridBox box =
            grid_box_union(grid_box_union(of_vertex[v[0]], of_vertex[v[1]]), of_vertex[v[2]]);

        embedding->triangle_boxes[t] = box;
        embedding->face_boxes[face] = t == embedding->faces[face].first_triangle
                                          ? box
                                          : grid_box_union(embedding->face_boxes[face], box);
    }
}

/* The interval along `line` of as much of a triangle as lies in a slab. It may be inside out. */
static LineInterval interval_in_slab(const Embedding *embedding, int32_t triangle, FaceSlab slab,
                                     Vec3 line)
{
    const int32_t *const v = embedding->triangles[triangle].v;
    LineInterval interval = {INFINITY, -INFINITY, triangle};
    double heights[3], places[3];

    for (int i = 0; i < 3; i++)
        heights[i] = vec3_dot(slab.normal, embedding->points[v[i]]);
    if (lesser(heights[0], lesser(heights[1], heights[2])) > slab.high ||
        greater(heights[0], greater(heights[1], heights[2])) < slab.low)
        return interval;
    for (int i = 0; i < 3; i++)
        places[i] = vec3_dot(line, embedding->points[v[i]]);
    for (int i = 0, j = 2; i < 3; j = i++) {
        const double low = greater(slab.low, lesser(heights[i], heights[j]));
        const double high = lesser(slab.high, greater(heights[i], heights[j]));
        const double rise = heights[j] - heights[i];

        if (low > high)
            continue;

        const double slope = fabs(rise) > LEAST_LENGTH ? (places[j] - places[i]) / rise : NAN;
        const double first = isnan(slope) ? places[i] : places[i] + slope * (low - heights[i]);
        const double last = isnan(slope) ? places[j] : places[i] + slope * (high - heights[i]);

        interval.low = lesser(interval.low, lesser(first, last) - ROUNDING_OF_MARGIN);
        interval.high = greater(interval.high, greater(first, last) + ROUNDING_OF_MARGIN);
    }
    return interval;
}

/* Lists the triangles of a face that reach the box of another, with no intervals yet. */
static int32_t list_near(const Embedding *embedding, int32_t face, int32_t other,
                         LineInterval *list)
{
    const int32_t first = embedding->faces[face].first_triangle,
                  end = first + embedding->faces[face].triangle_count;
    const GridBox limit = grid_box_limit(embedding->face_boxes[other]);
    int32_t count = 0;

    for (int32_t t = first; t < end; t += BOXES_AT_ONCE)
        for (uint64_t bits = grid_boxes_meeting(embedding->triangle_boxes + t, end - t, limit);
             bits; bits &= bits - 1)
            list[count++] = (LineInterval){NAN, NAN, t + __builtin_ctzll(bits)};
    return count;
}

static bool share_a_vertex(const int32_t a[3], const int32_t b[3])
{
    return (a[0] == b[0]) | (a[0] == b[1]) | (a[0] == b[2]) | (a[1] == b[0]) | (a[1] == b[1]) |
           (a[1] == b[2]) | (a[2] == b[0]) | (a[2] == b[1]) | (a[2] == b[2]);
}

/* Whether `b` is clearly beyond a side of `a`, as seen along the normal of a's face. */
static bool is_beyond_a_side(const Embedding *embedding, const Triangle *a, const Triangle *b)
{
    const Vec3 *const at = embedding->points;

    for (int i = 0, j = 2; i < 3; j = i++) {
        const Vec3 outward =
            vec3_cross(vec3_sub(at[a->v[i]], at[a->v[j]]), embedding->faces[a->face].normal);
        double own = -INFINITY, other = INFINITY;

        for (int k = 0; k < 3; k++) {
            own = greater(own, vec3_dot(outward, at[a->v[k]]));
            other = lesser(other, vec3_dot(outward, at[b->v[k]]));
        }
        if (other > own + ROUNDING_OF_MARGIN)
            return true;
    }
    return false;
}

/* Any line serves. Between faces in one plane, the way from one to the other parts them best. */
static Vec3 line_between(const Embedding *embedding, int32_t a, int32_t b)
{
    const Mesh *const mesh = embedding->mesh;
    const Vec3 crossing = vec3_cross(embedding->slabs[a].normal, embedding->slabs[b].normal);

    if (vec3_dot(crossing, crossing) > CROSSING_SINE * CROSSING_SINE)
        return crossing;
    return vec3_sub(embedding->points[mesh->corners[mesh_first_corner(mesh, a)]],
                    embedding->points[mesh->corners[mesh_first_corner(mesh, b)]]);
}

static bool faces_are_apart(const Embedding *embedding, int32_t a, int32_t b)
{
    LineInterval *const firsts = embedding->intervals[0], *const seconds = embedding->intervals[1];
    const int32_t first_count = list_near(embedding, a, b, firsts);
    const int32_t second_count = list_near(embedding, b, a, seconds);
    const Vec3 line = line_between(embedding, a, b);

    for (LineInterval *first = firsts; first < firsts + first_count; first++) {
        const Triangle *const s = &embedding->triangles[first->triangle];

        arena_poll(embedding->arena);
        for (LineInterval *second = seconds; second < seconds + second_count; second++) {
            const Triangle *const t = &embedding->triangles[second->triangle];

            if (share_a_vertex(s->v, t->v))
                continue;
            if (isnan(first->low))
                *first = interval_in_slab(embedding, first->triangle, embedding->slabs[b], line);
            if (first->low > first->high)
                break;
            if (isnan(second->low))
                *second = interval_in_slab(embedding, second->triangle, embedding->slabs[a], line);
            if (first->low <= second->high && second->low <= first->high &&
                !is_beyond_a_side(embedding, s, t) && !is_beyond_a_side(embedding, t, s) &&
                !meet_only_as_neighbours(embedding, s, t))
                return false;
        }
    }
    return true;
}

static bool all_faces_are_apart(Embedding *embedding)
{
    const int32_t count = embedding->mesh->face_count;

    find_slabs(embedding);
    find_boxes(embedding);
    for (int i = 0; i < 2; i++)
        embedding->intervals[i] =
            ARENA_ARRAY(embedding->arena, LineInterval, embedding->triangle_count);
    for (int32_t a = 0; a < count; a++) {
        const GridBox limit = grid_box_limit(embedding->face_boxes[a]);

        for (int32_t b = a + 1; b < count; b += BOXES_AT_ONCE)
            for (uint64_t bits = grid_boxes_meeting(embedding->face_boxes + b, count - b, limit);
                 bits; bits &= bits - 1)
                if (!faces_are_apart(embedding, a, b + __builtin_ctzll(bits)))
                    return false;
    }
    return true;
}

bool surface_is_plainly_embedded(const Arena *arena, const Surface *surface)
{
    const int32_t face_count = surface->mesh->face_count;

    if (face_count == 0 || face_count > MOST_FACES ||
        surface->faces.triangles.count > MOST_TRIANGLES || !is_closed_and_unflawed(surface))
        return false;

    _Alignas(ARENA_ALIGNMENT) char buffer[32768];
    Arena scratch = arena_create(arena->host, buffer, sizeof buffer);
    Embedding embedding = {.arena = &scratch,
                           .mesh = surface->mesh,
                           .faces = surface->faces.faces,
                           .triangles = surface->faces.triangles.items,
                           .triangle_count = surface->faces.triangles.count};
    const bool is_embedded = vertices_are_embedded(&embedding) && all_faces_are_apart(&embedding);

    arena_free(&scratch);
    return is_embedded;
}
