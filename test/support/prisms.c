#include "support/prisms.h"

Placement placement_moved(Placement placement, Vec3 offset)
{
    Placement exact = placement;

    exact.is_rounded = false;
    placement.origin = placement_apply(&exact, offset);
    return placement;
}

Vec3 placement_undo(const Placement *placement, Vec3 point)
{
    const Vec3 offset = vec3_sub(point, placement->origin);

    return (Vec3){vec3_dot(offset, placement->axes[0]), vec3_dot(offset, placement->axes[1]),
                  vec3_dot(offset, placement->axes[2])};
}

static Vec3 placed_at(const Placement *placement, Vec3 point, double z)
{
    return placement_apply(placement, (Vec3){point.x, point.y, z});
}

static void add_level_face(Geometry *geometry, const Placement *placement, const Vec3 *outline,
                           int32_t count, double z, bool faces_down)
{
    geometry_begin(geometry, GEOMETRY_POLYGON);
    geometry_begin_path(geometry);
    for (int32_t i = 0; i <= count; i++) {
        const Vec3 point = placed_at(placement, outline[(faces_down ? count - i : i) % count], z);

        geometry_add_vertex(geometry, (Vec3){point.x, point.y, geometry->has_z ? point.z : 0});
    }
    geometry_end(geometry);
}

void shape_add_prism(Geometry *geometry, const Placement *placement, const Vec3 *outline,
                     int32_t count, double bottom, double top)
{
    geometry_begin(geometry, GEOMETRY_POLYHEDRALSURFACE);
    add_level_face(geometry, placement, outline, count, bottom, true);
    add_level_face(geometry, placement, outline, count, top, false);
    for (int32_t i = 0; i < count; i++) {
        const Vec3 from = outline[i], to = outline[(i + 1) % count];
        const Vec3 wall[4] = {placed_at(placement, from, bottom), placed_at(placement, to, bottom),
                              placed_at(placement, to, top), placed_at(placement, from, top)};

        geometry_begin(geometry, GEOMETRY_POLYGON);
        geometry_add_ring(geometry, wall, 4);
        geometry_end(geometry);
    }
    geometry_end(geometry);
}

void shape_add_box(Geometry *geometry, const Placement *placement, Box3 box)
{
    const Vec3 outline[4] = {
        box.min, {box.max.x, box.min.y, 0}, box.max, {box.min.x, box.max.y, 0}};

    shape_add_prism(geometry, placement, outline, 4, box.min.z, box.max.z);
}

Geometry shape_box(Arena *arena, const Placement *placement, Box3 box)
{
    Geometry geometry = geometry_create(arena, 0, true, false);

    shape_add_box(&geometry, placement, box);
    return geometry;
}

Geometry shape_boxes(Arena *arena, const Placement *placement, const Box3 *boxes, int32_t count)
{
    Geometry geometry = geometry_create(arena, 0, true, false);

    geometry_begin(&geometry, GEOMETRY_COLLECTION);
    for (int32_t i = 0; i < count; i++)
        shape_add_box(&geometry, placement, boxes[i]);
    geometry_end(&geometry);
    return geometry;
}

Geometry shape_plan(Arena *arena, const Placement *placement, const Vec3 *outline, int32_t count)
{
    Geometry geometry = geometry_create(arena, 0, false, false);

    add_level_face(&geometry, placement, outline, count, 0, false);
    return geometry;
}
