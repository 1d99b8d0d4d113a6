#include "support/plans.h"

#include "kernel/base/sort.h"
#include "kernel/check/validate.h"
#include "kernel/geometry/ewkb.h"
#include "kernel/mesh/weld.h"

typedef struct Keeper {
    Arena *arena;
    KeptRows rows;
} Keeper;

void plans_add(Arena *arena, Footprints *footprints, int unit, const Vec3 *ring, int32_t count,
               double bottom, double top)
{
    Footprint footprint = {arena_format(arena, "%c", 'A' + unit),
                           geometry_create(arena, 0, false, false), bottom, top};

    geometry_begin(&footprint.geometry, GEOMETRY_POLYGON);
    geometry_add_ring(&footprint.geometry, ring, count);
    geometry_end(&footprint.geometry);
    ARRAY_PUSH(arena, *footprints, footprint);
}

void plans_add_box(Arena *arena, Footprints *footprints, int unit, Box3 box)
{
    const Vec3 ring[4] = {box.min, {box.max.x, box.min.y, 0}, box.max, {box.min.x, box.max.y, 0}};

    plans_add(arena, footprints, unit, ring, 4, box.min.z, box.max.z);
}

static void keep_row(void *context, const PlanRow *row)
{
    Keeper *const keeper = context;
    const size_t size = ewkb_size(row->geometry);
    uint8_t *const bytes = ARENA_ARRAY(keeper->arena, uint8_t, size);
    unsigned units = 0;

    for (int32_t i = 0; i < row->unit_count; i++) {
        CHECK(i == 0 || strcmp(row->units[i - 1], row->units[i]) < 0);
        units |= 1U << (row->units[i][0] - 'A');
    }
    ewkb_write(row->geometry, bytes);
    ARRAY_PUSH(keeper->arena, keeper->rows,
               (KeptRow){row->dimension, units, ewkb_read(keeper->arena, bytes, size), row->bottom,
                         row->top});
}

KeptRows plans_run(Arena *arena, PlanBuilder build, const Footprints *footprints, double tolerance)
{
    Arena work = arena_create(arena->host, NULL, 0);
    Keeper keeper = {.arena = arena};
    const FloorPlan plan = plan_create(&work, footprints->items, footprints->count, tolerance);

    build(&work, &plan, (PlanSink){keep_row, &keeper});
    arena_free(&work);
    return keeper.rows;
}

static void measure_face(const Geometry *geometry, const GeometryNode *face, Census *census)
{
    Vec3 normal = {0, 0, 0};

    for (int32_t r = face->first_path; r < face->first_path + face->path_count; r++) {
        const Vec3 *const points = geometry_path_points(geometry, r);

        for (int32_t i = 2; i < geometry->paths.items[r].count; i++) {
            const Vec3 part = triangle_normal(points[0], points[i - 1], points[i]);

            normal = vec3_add(normal, part);
            census->volume += part.z / 6 * (points[0].z + points[i - 1].z + points[i].z);
        }
    }
    census->area += vec3_length(normal) / 2;
    census->faces++;
}

Census plans_census(Arena *arena, const Geometry *geometry)
{
    const Welding welding = weld_points(arena, geometry->points.items, geometry->points.count, 0);
    SortItem *const edges = ARENA_ARRAY(arena, SortItem, geometry->points.count);
    Census census = {.vertices = welding.vertex_count};
    int32_t count = 0;

    for (int32_t n = 0; n < geometry->nodes.count; n++) {
        census.parts += geometry->nodes.items[n].type == GEOMETRY_POLYHEDRALSURFACE;
        if (geometry->nodes.items[n].type == GEOMETRY_POLYGON)
            measure_face(geometry, &geometry->nodes.items[n], &census);
    }
    for (int32_t r = 0; r < geometry->paths.count; r++)
        for (int32_t i = 1; i < geometry->paths.items[r].count; i++) {
            const int32_t *const ends = welding.vertex_of + geometry->paths.items[r].first + i - 1;
            const int low = ends[0] > ends[1];

            edges[count++] = (SortItem){(uint64_t)ends[low] << 32 | (uint64_t)ends[!low], 0};
        }
    sort_by_key(arena, edges, count);
    for (int32_t i = 0; i < count; i++)
        census.edges += i == 0 || edges[i].key != edges[i - 1].key;
    return census;
}

const char *plans_fault(Arena *arena, const Geometry *geometry, double tolerance)
{
    const Options options = options_parse(arena, tolerance, "", 0);
    const Findings findings = validate_parcel(arena, geometry, false, &options);

    return findings.count ? findings.items[0].message : NULL;
}
