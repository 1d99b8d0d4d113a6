/* From quad-edges back to a list of triangles. */
#include "kernel/tin/write.h"

#include "kernel/base/sort.h"

Geometry terrain_begin_tin(Arena *arena, int32_t srid, bool has_m, int32_t triangle_count)
{
    Geometry tin = geometry_create(arena, srid, true, has_m);

    geometry_reserve(&tin, triangle_count, 4 * (int64_t)triangle_count);
    ARRAY_RESERVE(arena, tin.measures, has_m ? 4 * triangle_count : 0);
    geometry_begin(&tin, GEOMETRY_TIN);
    return tin;
}

void terrain_copy_triangle(Geometry *tin, const Vec3 ring[4], double label)
{
    geometry_begin(tin, GEOMETRY_TRIANGLE);
    geometry_begin_path(tin);
    for (int i = 0; i < 4; i++)
        geometry_add_vertex_m(tin, ring[i], label);
    geometry_end(tin);
}

void terrain_add_triangle(Geometry *tin, Vec3 a, Vec3 b, Vec3 c, double label)
{
    const Vec3 corners[6] = {a, b, c, a, b, c};
    const int first = vec3_before(b, a);

    terrain_copy_triangle(tin, corners + (vec3_before(c, corners[first]) ? 2 : first), label);
}

typedef struct FaceCorners {
    int32_t origin, end, apex;
} FaceCorners;

/* Edges lie scattered in memory. In a loop that does nothing else, the waits for them overlap. */
static const FaceCorners *list_corners(const Brep *brep, const int32_t *faces, int32_t count)
{
    FaceCorners *const corners = ARENA_ARRAY(brep->arena, FaceCorners, count);

    for (int32_t i = 0; i < count; i++) {
        const QuadEdge edge = brep->faces.items[faces[i]].edge;

        corners[i] = (FaceCorners){quad_origin(&brep->edges, edge), quad_end(&brep->edges, edge),
                                   quad_apex(&brep->edges, edge)};
    }
    return corners;
}

Geometry terrain_write(const Terrain *terrain)
{
    const Brep *const brep = &terrain->brep;
    int32_t *const places = ARENA_ARRAY(brep->arena, int32_t, brep->faces.count);

    for (int32_t f = 0; f < brep->faces.count; f++)
        places[f] =
            brep_face_is_triangle(&brep->faces.items[f]) ? brep->faces.items[f].place : NONE;

    const Groups order =
        sort_into_groups(brep->arena, places, brep->faces.count, terrain->triangle_count + 1);
    const int32_t count = order.start[terrain->triangle_count + 1];
    const FaceCorners *const corners = list_corners(brep, order.members, count);
    Geometry tin =
        terrain_begin_tin(brep->arena, terrain->source->srid, terrain->has_labels, count);

    for (int32_t i = 0; i < count; i++) {
        const BrepFace *const face = &brep->faces.items[order.members[i]];

        if (face->is_original)
            terrain_copy_triangle(&tin, geometry_path_points(terrain->source, face->place),
                                  face->sheet.label);
        else
            terrain_add_triangle(&tin, brep_point(brep, corners[i].origin),
                                 brep_point(brep, corners[i].end),
                                 brep_point(brep, corners[i].apex), face->sheet.label);
    }
    geometry_end(&tin);
    return tin;
}
