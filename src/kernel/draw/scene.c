#include "kernel/draw/scene.h"

#include "kernel/base/predicates.h"
#include "kernel/geometry/arcs.h"
#include "kernel/mesh/edges.h"

#define SMOOTH_COSINE 0.94 /* faces within 20 degrees of each other make no crease */
#define ARC_DETAIL 200     /* arcs are straightened for a tolerance of this part of the whole */
#define METRES_IN_DEGREE 111320

static Box3 box_of(const Geometry *geometry)
{
    Box3 box = box3_empty();

    arena_poll(geometry->arena);
    for (int32_t i = 0; i < geometry->points.count; i++)
        box = box3_with(box, geometry->points.items[i]);
    return box;
}

static double longest_side(Box3 box)
{
    const Vec3 size = box3_size(box);

    return greater(0, greater(size.x, greater(size.y, size.z)));
}

/* A copy that has its own points, none of them non-finite, and no arcs. */
static Geometry *tame_copy(Arena *arena, const Geometry *source, int32_t *non_finite_points)
{
    Geometry *const copy = ARENA_ARRAY(arena, Geometry, 1);

    *copy = geometry_create(arena, 0, source && source->has_z, false);
    if (!source)
        return copy;
    copy->nodes = source->nodes;
    ARRAY_RESERVE(arena, copy->points, source->points.count);
    ARRAY_RESERVE(arena, copy->paths, source->paths.count);
    for (int32_t p = 0; p < source->paths.count; p++) {
        const Vec3 *const points = geometry_path_points(source, p);

        geometry_begin_path(copy);
        for (int32_t i = 0; i < source->paths.items[p].count; i++) {
            arena_poll(arena);
            if (!point_is_not_finite(points[i]))
                geometry_add_vertex(copy, points[i]);
        }
    }
    *non_finite_points += source->points.count - copy->points.count;
    if (geometry_has_curves(copy))
        *copy = geometry_linearise(arena, copy, longest_side(box_of(copy)) / ARC_DETAIL);
    return copy;
}

/* The two halves of a bow tie cancel, so there its largest triangle gives the plane. */
static Vec3 face_normal(const Mesh *mesh, int32_t face)
{
    const int32_t ring = mesh->face_start[face], first = mesh->ring_start[ring];
    const Vec3 sum = mesh_ring_normal(mesh, ring);
    Vec3 largest = {0, 0, 0};

    for (int32_t c = first + 2; c < mesh->ring_start[ring + 1]; c++) {
        const Vec3 normal =
            triangle_normal(mesh_corner_point(mesh, first), mesh_corner_point(mesh, c - 1),
                            mesh_corner_point(mesh, c));

        if (vec3_dot(normal, normal) > vec3_dot(largest, largest))
            largest = normal;
    }
    return vec3_unit(vec3_length(sum) > 1e-3 * vec3_length(largest) ? sum : largest);
}

/* Of the sides that use an edge, the first of those in the longest ring is drawn. */
static int32_t drawn_side(const Edges *edges, Edge edge, const int32_t *ring_sizes)
{
    int32_t drawn = edge.first_use;

    for (int32_t use = drawn; use != NONE; use = edges->sides[use].next_use)
        if (ring_sizes[use] > ring_sizes[drawn])
            drawn = use;
    return drawn;
}

static bool is_sharp(const Figure *figure, const Edges *edges, Edge edge)
{
    const HalfEdge first = edges->sides[edge.first_use];

    return edge.use_count != 2 ||
           vec3_dot(figure->normals[first.face],
                    figure->normals[edges->sides[first.next_use].face]) < SMOOTH_COSINE;
}

static void find_edges(Arena *arena, Figure *figure)
{
    const Mesh *const mesh = &figure->mesh;
    ARENA_SCRATCH(scratch, arena);
    const Edges edges = edges_build(&scratch, mesh, NULL);
    int32_t *const ring_sizes = ARENA_ZEROED(&scratch, int32_t, mesh->corner_count);
    bool *const is_drawn = ARENA_ZEROED(&scratch, bool, mesh->corner_count);

    for (int32_t r = 0; r < mesh->ring_count; r++)
        for (int32_t c = mesh->ring_start[r]; c < mesh->ring_start[r + 1]; c++)
            ring_sizes[c] = mesh_ring_size(mesh, r);
    for (int32_t e = 0; e < edges.count; e++) {
        arena_poll(arena);
        is_drawn[drawn_side(&edges, edges.edges[e], ring_sizes)] = true;
    }
    for (int32_t c = 0; c < mesh->corner_count; c++) {
        arena_poll(arena);
        if (is_drawn[c])
            ARRAY_PUSH(arena, figure->edges,
                       (FigureEdge){mesh->corners[c], side_target(mesh, &edges, c),
                                    is_sharp(figure, &edges, edges.edges[edges.sides[c].edge])});
    }
    arena_free(&scratch);
}

static void build_figure(Arena *arena, Figure *figure)
{
    const Geometry *const geometry = figure->geometry;
    IndexArray faces = {0};

    for (int32_t n = 0; n < geometry->nodes.count; n++) {
        const GeometryNode node = geometry->nodes.items[n];

        arena_poll(arena);
        if (node.path_count > 0 && geometry_type_is_face(node.type))
            ARRAY_PUSH(arena, faces, n);
        else if (node.path_count > 0 && geometry_type_is_path(node.type))
            ARRAY_PUSH(arena, figure->lines, node.first_path);
    }
    figure->mesh = mesh_build(arena, geometry, faces.items, faces.count, 0);
    for (int32_t r = 0; r < figure->mesh.ring_count; r++)
        if (mesh_ring_size(&figure->mesh, r) == 0)
            ARRAY_PUSH(arena, figure->lines, figure->mesh.ring_path[r]);
    figure->normals = ARENA_ARRAY(arena, Vec3, faces.count);
    for (int32_t f = 0; f < faces.count; f++) {
        arena_poll(arena);
        figure->normals[f] = figure->is_2d ? (Vec3){0, 0, 1} : face_normal(&figure->mesh, f);
    }
    find_edges(arena, figure);
}

/* What turns each axis into the unit of the heights. */
static Vec3 axis_units(Box3 box, bool is_geographic)
{
    if (!is_geographic || box.min.x < -360 || box.max.x > 360 || box.min.y <= -90 ||
        box.max.y >= 90)
        return (Vec3){1, 1, 1};
    return (Vec3){METRES_IN_DEGREE * cos(box3_centre(box).y * PI / 180), METRES_IN_DEGREE, 1};
}

static Vec3 times(Vec3 a, Vec3 b)
{
    return (Vec3){a.x * b.x, a.y * b.y, a.z * b.z};
}

/* Lays 2D figures at the foot of the others, and returns the box of all. */
static Box3 level_figures(Figure *const *figures, int count)
{
    Box3 box = box3_empty();
    double foot = INFINITY;

    for (int i = 0; i < count; i++)
        if (!figures[i]->is_2d)
            foot = lesser(foot, box_of(figures[i]->geometry).min.z);
    for (int i = 0; i < count; i++) {
        Geometry *const geometry = figures[i]->geometry;

        for (int32_t p = 0; figures[i]->is_2d && p < geometry->points.count; p++)
            geometry->points.items[p].z = isfinite(foot) ? foot : 0;
        box = box3_union(box, box_of(geometry));
    }
    return box;
}

Scene scene_build(Arena *arena, const Subject *subject)
{
    Scene scene = {.region = subject->region};
    Figure *const figures[] = {&scene.parcel, &scene.other, &scene.highlight};
    const Geometry *const sources[] = {subject->parcel, subject->other, subject->highlight};
    int32_t non_finite_in_highlight = 0;

    for (int i = 0; i < 3; i++) {
        figures[i]->geometry = tame_copy(
            arena, sources[i], i < 2 ? &scene.non_finite_points : &non_finite_in_highlight);
        figures[i]->is_2d = !figures[i]->geometry->has_z && !figure_is_empty(figures[i]);
    }
    scene.is_plan = scene.parcel.is_2d || scene.other.is_2d ||
                    (figure_is_empty(&scene.parcel) && scene.highlight.is_2d);

    const Box3 box = level_figures(figures, 3);
    const Vec3 units = axis_units(box, subject->is_geographic), centre = box3_centre(box);
    const double size =
        greater(1e-200, longest_side((Box3){times(box.min, units), times(box.max, units)}));

    scene.least_thickness = 2 * subject->tolerance / size;
    for (int i = 0; i < 3; i++) {
        Geometry *const geometry = figures[i]->geometry;

        for (int32_t p = 0; p < geometry->points.count; p++)
            geometry->points.items[p] =
                vec3_scale(times(vec3_sub(geometry->points.items[p], centre), units), 1 / size);
        build_figure(arena, figures[i]);
    }
    return scene;
}
