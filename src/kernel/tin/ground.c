/*
 * The solid under a TIN: its triangles, an upright wall under each edge of its border, and a level
 * floor. Vertices of the border that stand one above another, as at a cliff, share one foot.
 */
#include "kernel/check/validate.h"
#include "kernel/mesh/faces.h"
#include "kernel/tin/read.h"
#include "kernel/tin/tin.h"
#include "kernel/tin/write.h"

typedef struct Ground {
    const Terrain *terrain;
    double bottom;
    Geometry solid;
} Ground;

/* The corners run as the TIN's triangles do, so they are reversed if those face down. */
static void add_face(Ground *ground, Vec3 a, Vec3 b, Vec3 c, double label)
{
    const bool faces_up = ground->terrain->ground == VIEW_ABOVE;

    terrain_add_triangle(&ground->solid, a, faces_up ? b : c, faces_up ? c : b, label);
}

static bool is_plumb(const Brep *brep, QuadEdge edge)
{
    const Vec3 from = in_plan(brep_origin(brep, edge)), to = in_plan(brep_end(brep, edge));

    return vec3_distance(from, to) < strictly_within(DEFAULT_TOLERANCE, (Box3){from, from});
}

static bool steps_down(const Brep *brep, QuadEdge edge)
{
    return is_plumb(brep, edge) && brep_end(brep, edge).z < brep_origin(brep, edge).z;
}

static Vec3 foot_of(const Ground *ground, Vec3 point)
{
    return (Vec3){point.x, point.y, ground->bottom};
}

/*
 * The wall under an edge that has the void on its left. Where the border goes straight down from
 * either end, the wall follows it, or there would be a crack. Returns the foot of its far side.
 */
static Vec3 add_wall(Ground *ground, QuadEdge edge)
{
    const Brep *const brep = &ground->terrain->brep;
    const QuadEdges *const edges = &brep->edges;
    const double label = brep_right(brep, edge)->sheet.label;
    Vec3 near = brep_origin(brep, edge), far = brep_end(brep, edge);

    for (QuadEdge e = quad_lnext(edges, edge); steps_down(brep, e); e = quad_lnext(edges, e)) {
        add_face(ground, near, far, brep_end(brep, e), label);
        far = brep_end(brep, e);
    }
    add_face(ground, near, far, foot_of(ground, far), label);
    far = foot_of(ground, far);
    for (QuadEdge e = quad_lprev(edges, edge); steps_down(brep, quad_sym(e));
         e = quad_lprev(edges, e)) {
        add_face(ground, near, far, brep_origin(brep, e), label);
        near = brep_origin(brep, e);
    }
    add_face(ground, near, far, foot_of(ground, near), label);
    return far;
}

/* Adds the walls under one border, and their feet to the floor as a ring. */
static void add_walls(Ground *ground, QuadEdge first, Geometry *floor)
{
    const Brep *const brep = &ground->terrain->brep;

    geometry_begin_path(floor);
    for (QuadEdge e = first; e != NONE; e = quad_round_face(&brep->edges, e, first))
        if (!is_plumb(brep, e))
            geometry_add_vertex(floor, add_wall(ground, e));
}

/* The void face of the border that reaches farthest, or NONE. */
static int32_t outer_border(const Terrain *terrain)
{
    const Brep *const brep = &terrain->brep;
    int32_t outer = NONE;
    double least = INFINITY;

    for (QuadEdge e = 0; e < brep->edges.quads.count; e += 2) {
        arena_poll(brep->arena);
        if (brep_face_is_void(brep_left(brep, e)) && brep_origin(brep, e).x < least) {
            least = brep_origin(brep, e).x;
            outer = quad_left(&brep->edges, e);
        }
    }
    return outer;
}

/* The floor is under every patch, and takes the least label. */
static void add_floor(Ground *ground, const Geometry *floor)
{
    const Brep *const brep = &ground->terrain->brep;
    const int32_t polygon = 0;
    Mesh mesh = mesh_build(brep->arena, floor, &polygon, 1, 0);
    const Faces faces = faces_build(brep->arena, &mesh);
    double label = brep->faces.items[0].sheet.label;

    if (faces.faces[0].flaw != FACE_SOUND)
        arena_fail(brep->arena, FAILURE_ARGUMENT, "Trim the TIN to a simple outline.",
                   "cannot close the TIN: in plan, its border meets itself or has no area");
    for (int32_t t = 1; t < ground->terrain->triangle_count; t++)
        label = fmin(label, brep->faces.items[t].sheet.label);
    for (int32_t t = 0; t < faces.triangles.count; t++) {
        const int32_t *const v = faces.triangles.items[t].v;

        add_face(ground, mesh.vertices[v[0]], mesh.vertices[v[1]], mesh.vertices[v[2]], label);
    }
}

static void check_bottom(const Terrain *terrain, double bottom)
{
    const Brep *const brep = &terrain->brep;
    Box3 box = box3_empty();

    for (int32_t v = 0; v < brep->vertices.count; v++)
        box = box3_with(box, brep_point(brep, v));
    if (!(bottom >= -COORDINATE_LIMIT &&
          box.min.z - bottom >=
              strictly_within(DEFAULT_TOLERANCE, (Box3){{0, 0, bottom}, {0, 0, box.min.z}})))
        arena_fail(brep->arena, FAILURE_ARGUMENT, "Give a finite level below ST_ZMin of the TIN.",
                   "bottom is %.15g; it must be at least %g below the lowest vertex, at %.15g",
                   bottom, DEFAULT_TOLERANCE, box.min.z);
}

/* A wall can cut an overhang, and the TIN may have met itself to begin with. */
static void check_solid(Arena *arena, const Geometry *solid)
{
    const Options options = options_parse(arena, DEFAULT_TOLERANCE, "", 0);
    const Findings findings = validate_parcel(arena, solid, false, &options);

    if (findings.count == 0)
        return;

    const Finding first = findings.items[0];
    const bool has_place = first.location && first.location->points.count > 0;

    arena_fail(
        arena, FAILURE_ARGUMENT, "The TIN must not cross itself, or pass under its own border.",
        "cannot close the TIN: the solid %s%s", fault_lookup((int)first.code)->summary,
        has_place ? arena_format(arena, " at " PLACE, PLACE_OF(first.location->points.items[0]))
                  : "");
}

Geometry tin_to_solid(Arena *arena, const Geometry *tin, double bottom)
{
    const Terrain terrain = terrain_read(arena, tin);
    const Brep *const brep = &terrain.brep;
    const int32_t outer = outer_border(&terrain);
    const int32_t border_count = brep->edges.quads.count / 2 - 3 * terrain.triangle_count;
    Ground ground = {
        &terrain, bottom,
        terrain_begin_tin(arena, tin->srid, tin->has_m, terrain.triangle_count + 3 * border_count)};
    Geometry floor = geometry_create(arena, 0, true, false);

    if (outer == NONE)
        arena_fail(arena, FAILURE_ARGUMENT, "It is a solid as it stands.",
                   "the TIN is closed already");
    check_bottom(&terrain, bottom);
    for (int32_t t = 0; t < terrain.triangle_count; t++) {
        const Vec3 *const ring = geometry_path_points(tin, t);
        const double label = brep->faces.items[t].sheet.label;

        if (terrain.ground == VIEW_ABOVE)
            terrain_copy_triangle(&ground.solid, ring, label);
        else
            add_face(&ground, ring[0], ring[1], ring[2], label);
    }
    geometry_begin(&floor, GEOMETRY_POLYGON);
    add_walls(&ground, brep->faces.items[outer].edge, &floor);
    for (int32_t f = terrain.triangle_count; f < brep->faces.count; f++)
        if (f != outer)
            add_walls(&ground, brep->faces.items[f].edge, &floor);
    geometry_end(&floor);
    add_floor(&ground, &floor);
    geometry_end(&ground.solid);
    geometry_check_size(arena, ground.solid.paths.count, ground.solid.points.count);
    check_solid(arena, &ground.solid);
    return ground.solid;
}
