/*
 * Each facet is lifted outward by the tolerance, and what is then outside all the other parts is
 * skin. So a crack narrower than the tolerance between two parts is no boundary either.
 */
#include "kernel/pair/skin.h"

#include "kernel/pair/partition.h"

typedef struct Skinner {
    Arena *arena;
    Region region;
    double lift;
    const Facet *facet; /* the one in hand */
    Vec3 lifted[4];
    ARRAY_OF(Facet) kept;
} Skinner;

static bool is_whole_facet(const Skinner *skinner, Cell cell)
{
    for (int32_t i = 0; i < cell.count && cell.count == skinner->facet->count; i++)
        if (!vec3_equal(cell.corners[i].at, skinner->lifted[i]))
            return false;
    return cell.count == skinner->facet->count;
}

static Vec3 lowered(const Skinner *skinner, Vec3 point)
{
    return vec3_add(skinner->region.origin,
                    vec3_sub(point, vec3_scale(skinner->facet->normal, skinner->lift)));
}

/* Only upright planes cut an endless wall, so its piece is a narrower wall. */
static Facet piece_of_wall(const Skinner *skinner, Cell cell, Box3 box)
{
    const Vec3 along = vec3_cross((Vec3){0, 0, 1}, skinner->facet->normal);
    Vec3 from = cell.corners[0].at, to = from;

    for (int32_t i = 1; i < cell.count; i++) {
        const Vec3 point = cell.corners[i].at;

        from = vec3_dot(point, along) < vec3_dot(from, along) ? point : from;
        to = vec3_dot(point, along) > vec3_dot(to, along) ? point : to;
    }
    return facet_of_wall(lowered(skinner, from), lowered(skinner, to), box.min.z, box.max.z);
}

static bool keep_piece(void *context, Cell cell)
{
    Skinner *const skinner = context;
    const Box3 box = facet_box(skinner->facet);

    if (is_whole_facet(skinner, cell)) {
        ARRAY_PUSH(skinner->arena, skinner->kept, *skinner->facet);
    } else if (box3_size(box).z >= WALL_HEIGHT / 2) {
        const Facet wall = piece_of_wall(skinner, cell, box);

        if (vec3_length(wall.normal) > 0)
            ARRAY_PUSH(skinner->arena, skinner->kept, wall);
    } else {
        for (int32_t i = 2; i < cell.count; i++) {
            const Vec3 v[3] = {lowered(skinner, cell.corners[0].at),
                               lowered(skinner, cell.corners[i - 1].at),
                               lowered(skinner, cell.corners[i].at)};

            if (!vec3_equal(v[0], v[1]) && !vec3_equal(v[1], v[2]) && !vec3_equal(v[2], v[0]))
                ARRAY_PUSH(skinner->arena, skinner->kept, facet_create(v, 3));
        }
    }
    return true;
}

static void add_facet(Skinner *skinner, const Facet *facet)
{
    const Vec3 first = facet->corners[0];
    CellCorner corners[4];

    skinner->facet = facet;
    skinner->region.origin = (Vec3){first.x, first.y, first.z > -WALL_HEIGHT ? first.z : 0};
    for (int32_t i = 0; i < facet->count; i++)
        skinner->lifted[i] = vec3_add(vec3_sub(facet->corners[i], skinner->region.origin),
                                      vec3_scale(facet->normal, skinner->lift));
    partition_visit(skinner->arena, &skinner->region,
                    cell_of_polygon(corners, skinner->lifted, facet->count), keep_piece, skinner);
}

/* A solid may cut a wall at a slant, so the stretch beside the solids is a facet of its own. */
static void add_wall(Skinner *skinner, const Facet *wall, Box3 solids)
{
    const double levels[4] = {-WALL_HEIGHT, solids.min.z, solids.max.z, WALL_HEIGHT};

    for (int i = 0; i < 3; i++) {
        const Facet stretch =
            facet_of_wall(wall->corners[0], wall->corners[1], levels[i], levels[i + 1]);

        add_facet(skinner, &stretch);
    }
}

FacetTree *skin_of_part(Territory *territory, int32_t part)
{
    const FacetTree *const whole = territory->parts[part].facets;

    if (territory->skins[part])
        return territory->skins[part];

    const bool has_solids = territory->solids.min.z <= territory->solids.max.z;
    const double resolution = greater(resolution_within(territory_box(territory)),
                                      has_solids ? resolution_within(territory->solids) : 0);
    Skinner skinner = {
        .arena = territory->arena,
        .region = {{{territory, WANT_OUTSIDE, 0}}, .except = part, .resolution = resolution},
        .lift = greater(territory->tolerance - 2 * resolution, 4 * resolution)};

    for (int32_t f = 0; f < whole->count; f++) {
        if (territory->parts[part].is_column && has_solids)
            add_wall(&skinner, &whole->facets[f], box3_grow(territory->solids, skinner.lift));
        else
            add_facet(&skinner, &whole->facets[f]);
    }
    territory->skins[part] =
        facet_tree_build(skinner.arena, skinner.kept.items, skinner.kept.count);
    return territory->skins[part];
}
