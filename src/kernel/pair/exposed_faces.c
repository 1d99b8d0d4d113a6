/*
 * Each facet is lifted outward by the tolerance, and what is then outside all the other parts is
 * exposed. So a crack narrower than the tolerance between two parts is no boundary either.
 */
#include "kernel/pair/exposed_faces.h"

#include "kernel/pair/bsp.h"

typedef struct ExposedFaceFinder {
    Arena *arena;
    Region region;
    double lift;
    const Facet *facet; /* the one in hand */
    Vec3 lifted[4];
    ARRAY_OF(Facet) kept;
} ExposedFaceFinder;

static bool is_whole_facet(const ExposedFaceFinder *finder, Cell cell)
{
    for (int32_t i = 0; i < cell.count && cell.count == finder->facet->count; i++)
        if (!vec3_equal(cell.corners[i].at, finder->lifted[i]))
            return false;
    return cell.count == finder->facet->count;
}

static Vec3 lowered(const ExposedFaceFinder *finder, Vec3 point)
{
    return vec3_add(finder->region.origin,
                    vec3_sub(point, vec3_scale(finder->facet->normal, finder->lift)));
}

/* Only upright planes cut an endless wall, so its piece is a narrower wall. */
static Facet piece_of_wall(const ExposedFaceFinder *finder, Cell cell, Box3 box)
{
    const Vec3 along = vec3_cross((Vec3){0, 0, 1}, finder->facet->normal);
    Vec3 from = cell.corners[0].at, to = from;

    for (int32_t i = 1; i < cell.count; i++) {
        const Vec3 point = cell.corners[i].at;

        from = vec3_dot(point, along) < vec3_dot(from, along) ? point : from;
        to = vec3_dot(point, along) > vec3_dot(to, along) ? point : to;
    }
    return facet_of_wall(lowered(finder, from), lowered(finder, to), box.min.z, box.max.z);
}

static bool keep_piece(void *context, Cell cell)
{
    ExposedFaceFinder *const finder = context;
    const Box3 box = facet_box(finder->facet);

    if (is_whole_facet(finder, cell)) {
        ARRAY_PUSH(finder->arena, finder->kept, *finder->facet);
    } else if (box3_size(box).z >= WALL_HEIGHT / 2) {
        const Facet wall = piece_of_wall(finder, cell, box);

        if (vec3_length(wall.normal) > 0)
            ARRAY_PUSH(finder->arena, finder->kept, wall);
    } else {
        for (int32_t i = 2; i < cell.count; i++) {
            const Vec3 v[3] = {lowered(finder, cell.corners[0].at),
                               lowered(finder, cell.corners[i - 1].at),
                               lowered(finder, cell.corners[i].at)};

            if (!vec3_equal(v[0], v[1]) && !vec3_equal(v[1], v[2]) && !vec3_equal(v[2], v[0]))
                ARRAY_PUSH(finder->arena, finder->kept, facet_create(v, 3));
        }
    }
    return true;
}

static void add_facet(ExposedFaceFinder *finder, const Facet *facet)
{
    const Vec3 first = facet->corners[0];
    CellCorner corners[4];

    finder->facet = facet;
    finder->region.origin = (Vec3){first.x, first.y, first.z > -WALL_HEIGHT ? first.z : 0};
    for (int32_t i = 0; i < facet->count; i++)
        finder->lifted[i] = vec3_add(vec3_sub(facet->corners[i], finder->region.origin),
                                     vec3_scale(facet->normal, finder->lift));
    bsp_visit(finder->arena, &finder->region,
              cell_of_polygon(corners, finder->lifted, facet->count), keep_piece, finder);
}

/* A solid may cut a wall at a slant, so the stretch beside the solids is a facet of its own. */
static void add_wall(ExposedFaceFinder *finder, const Facet *wall, Box3 solids)
{
    const double levels[4] = {-WALL_HEIGHT, solids.min.z, solids.max.z, WALL_HEIGHT};

    for (int i = 0; i < 3; i++) {
        const Facet stretch =
            facet_of_wall(wall->corners[0], wall->corners[1], levels[i], levels[i + 1]);

        add_facet(finder, &stretch);
    }
}

FacetTree *exposed_faces_of_part(PartUnion *part_union, int32_t part)
{
    const FacetTree *const whole = part_union->parts[part].facets;

    if (part_union->exposed[part])
        return part_union->exposed[part];

    const bool has_solids = part_union->solids.min.z <= part_union->solids.max.z;
    const double resolution = greater(resolution_within(part_union_box(part_union)),
                                      has_solids ? resolution_within(part_union->solids) : 0);
    ExposedFaceFinder finder = {
        .arena = part_union->arena,
        .region = {{{part_union, WANT_OUTSIDE, 0}}, .except = part, .resolution = resolution},
        .lift = greater(part_union->tolerance - 2 * resolution, 4 * resolution)};

    for (int32_t f = 0; f < whole->count; f++) {
        if (part_union->parts[part].is_column && has_solids)
            add_wall(&finder, &whole->facets[f], box3_grow(part_union->solids, finder.lift));
        else
            add_facet(&finder, &whole->facets[f]);
    }
    part_union->exposed[part] =
        facet_tree_build(finder.arena, finder.kept.items, finder.kept.count);
    return part_union->exposed[part];
}
