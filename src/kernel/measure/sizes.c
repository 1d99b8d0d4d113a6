/* Volume, area and flatness. */
#include "kernel/geometry/arcs.h"
#include "kernel/land/land.h"
#include "kernel/measure/measures.h"
#include "kernel/mesh/parcel.h"
#include "kernel/mesh/plane.h"
#include "kernel/mesh/solid.h"
#include "kernel/mesh/weld.h"

double measure_volume(Arena *arena, const Geometry *geometry, double tolerance)
{
    const Parcel parcel = parcel_read_gently(arena, geometry, tolerance);

    /* A finer tolerance welds less, but bent faces stay as `area` and `overlap_volume` see them. */
    const double reading = greater(tolerance, DEFAULT_TOLERANCE);

    /* Copies of a corner are within two tolerances of each other. A longer chain is a curve. */
    double volume = parcel.kind == PARCEL_SOLID && parcel_shift(&parcel) <= 2 * tolerance ? 0 : NAN;

    for (int32_t p = 0; p < parcel.part_count && !isnan(volume); p++) {
        const Arena mark = *arena;
        const Solid solid = solid_build(arena, &parcel.parts[p], reading);

        volume += solid.state == SOLID_SOUND ? solid.volume : NAN;
        arena_rewind(arena, mark);
    }
    return volume;
}

double measure_area(Arena *arena, const Geometry *geometry)
{
    if (!geometry->has_z && geometry_has_curves(geometry) &&
        parcel_find_unsupported(geometry) == NONE &&
        geometry_find_non_finite_point(geometry) == NONE)
        return land_area(land_prepare(arena, geometry, 0));

    const Parcel parcel = parcel_read(arena, geometry, 0);
    double area = parcel.part_count > 0 || parcel.kind == PARCEL_EMPTY ? 0 : NAN;

    for (int32_t p = 0; p < parcel.part_count; p++) {
        const Arena mark = *arena;
        const Faces faces = faces_build_from_corners(arena, &parcel.parts[p], DEFAULT_TOLERANCE);

        for (int32_t f = 0; f < parcel.parts[p].face_count; f++)
            area += faces_area(&faces, &parcel.parts[p], f);
        arena_rewind(arena, mark);
    }
    return area;
}

double measure_flatness(Arena *arena, const Geometry *geometry)
{
    const Parcel parcel = parcel_read(arena, geometry, 0);
    double worst = 0;

    for (int32_t p = 0; p < parcel.part_count; p++) {
        for (int32_t f = 0; f < parcel.parts[p].face_count; f++) {
            arena_poll(arena);
            worst = greater(worst, plane_deviation(&parcel.parts[p], f));
        }
    }
    return parcel.part_count > 0 ? worst : NAN;
}
