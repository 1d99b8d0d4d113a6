/*
 * Each unit is built from an overlay of its own footprints, on the vertices and levels that all
 * share. So no neighbour splits its faces, an overlap takes nothing from it, and the cost of a
 * building is the sum over its units.
 */
#include "kernel/base/sets.h"
#include "kernel/check/validate.h"
#include "kernel/floorplan/merged_faces.h"
#include "kernel/floorplan/rows.h"
#include "kernel/mesh/weld.h"

typedef struct SolidParts {
    Groups faces;
    int32_t count;
} SolidParts;

/* A cavity's faces have the same space behind them as the outer ones, so they are in its part. */
static SolidParts find_parts(Arena *arena, const Pieces *pieces, const MergedFaces *boundary)
{
    int32_t *const number = arena_indexes(arena, pieces->stacks.layers.count);
    int32_t *const part_of = ARENA_ARRAY(arena, int32_t, boundary->mesh.face_count);
    int32_t count = 0;

    for (int32_t f = 0; f < boundary->mesh.face_count; f++) {
        int32_t *const part = &number[sets_find(pieces->part_of, boundary->faces[f].inside)];

        part_of[f] = *part = *part == NONE ? count++ : *part;
    }
    return (SolidParts){sort_into_groups(arena, part_of, boundary->mesh.face_count, count), count};
}

/* Adds a surface for each part. With `may_collect`, it puts several in a collection. */
static void add_parts(Arena *arena, const Pieces *pieces, const MergedFaces *boundary,
                      bool may_collect, Geometry *geometry)
{
    const Mesh *const mesh = &boundary->mesh;
    const SolidParts parts = find_parts(arena, pieces, boundary);
    const bool collects = may_collect && parts.count > 1;

    geometry_check_size(arena, mesh->face_count, (int64_t)mesh->corner_count + mesh->ring_count);
    if (collects)
        geometry_begin(geometry, GEOMETRY_COLLECTION);
    for (int32_t part = 0; part < parts.count; part++) {
        geometry_begin(geometry, GEOMETRY_POLYHEDRALSURFACE);
        for (int32_t i = parts.faces.start[part]; i < parts.faces.start[part + 1]; i++)
            mesh_add_face_to(mesh, parts.faces.members[i], geometry);
        geometry_end(geometry);
    }
    if (collects)
        geometry_end(geometry);
}

/*
 * A straightened wall keeps the vertices that other faces need, so it may be a little bent. With a
 * large tolerance, or next to a detail about as small as it, that can make the solid invalid. Those
 * vertices are then moved into the wall, and failing that less is straightened. With nothing
 * straightened, every face is exactly flat and none can cross another.
 */
static Geometry merge_validly(Arena *arena, const Pieces *pieces)
{
    const FloorPlan *const plan = pieces->overlay->plan;
    const Options options = options_parse(arena, plan->tolerance, "", 0);
    const Merging tries[] = {{plan->reach, false, true},    {plan->reach, true, true},
                             {plan->reach / 2, true, true}, {plan->reach / 16, false, true},
                             {plan->noise, false, true},    {0, false, true}};
    const Arena mark = *arena;

    for (const Merging *merging = tries;; merging++) {
        const MergedFaces boundary = boundary_merge(arena, pieces, *merging);
        Geometry solid = geometry_create(arena, plan->srid, true, false);

        add_parts(arena, pieces, &boundary, true, &solid);
        if (boundary.is_exact || parcel_is_valid(arena, &solid, false, &options))
            return solid;
        arena_rewind(arena, mark);
    }
}

static void emit_solid(Arena *arena, const Overlay *overlay, PlanSink sink)
{
    const FloorPlan *const plan = overlay->plan;
    const int32_t unit = plan->prisms[overlay->linework.along[0].items[0].prism].unit;
    const Pieces pieces = pieces_build(arena, overlay);
    const Geometry solid = merge_validly(arena, &pieces);

    rows_emit(arena, plan, sink, (PlanRow){.dimension = 3, .geometry = &solid},
              (UnitSet){&unit, 1});
}

void plan_build_solids(Arena *arena, const FloorPlan *plan, PlanSink sink)
{
    rows_from_groups(arena, plan, GROUP_BY_UNIT, emit_solid, sink);
}

Geometry plan_extrude(Arena *arena, const Footprint *footprint)
{
    const FloorPlan plan = plan_create(arena, footprint, 1, DEFAULT_TOLERANCE);
    const GeometryType type = geometry_type(&footprint->geometry);
    const bool is_single = geometry_type_is_face(type) || type == GEOMETRY_CURVEPOLYGON;
    Geometry solid = geometry_create(arena, plan.srid, true, false);

    if (!is_single)
        geometry_begin(&solid, GEOMETRY_COLLECTION);
    for (int32_t prism = 0; prism < plan.prism_count; prism++) {
        ARENA_SCRATCH(scratch, arena);
        const Overlay overlay = overlay_build(&scratch, &plan, &prism, 1);
        const Pieces pieces = pieces_build(&scratch, &overlay);
        const MergedFaces boundary = boundary_merge(&scratch, &pieces, (Merging){0});

        add_parts(&scratch, &pieces, &boundary, is_single, &solid);
        arena_free(&scratch);
    }
    if (!is_single)
        geometry_end(&solid);
    if (solid.points.count == 0)
        plan_refuse_sliver(arena, &plan, 0);
    geometry_check_size(arena, solid.nodes.count - plan.prism_count, solid.points.count);
    return solid;
}
