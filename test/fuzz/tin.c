/*
 * Edits of a TIN, on a small grid where points are often in line or on one circle. Each edit is
 * refused, or leaves a valid surface whose counts have changed as its operators say.
 */
#include "fuzz/support/fuzz.h"
#include "kernel/check/validate.h"
#include "kernel/tin/read.h"
#include "kernel/tin/tin.h"
#include "support/harness.h"

#define MOST_EDITS 8

typedef enum EditKind {
    EDIT_INSERT,
    EDIT_DELETE,
    EDIT_SWAP,
    EDIT_TUNNEL,
    EDIT_UNTUNNEL,
    EDIT_KINDS
} EditKind;

typedef struct TinEdit {
    Arena *arena; /* It outlives the attempt, and takes the result. */
    bool is_first;
    EditKind kind;
    Geometry tin, first, second;
} TinEdit;

typedef struct TinGrid {
    Vec3 origin;
    double step;
} TinGrid;

static Vec3 input_point(Input *input, TinGrid grid)
{
    const int place = input_below(input, 256), height = input_below(input, 8);

    return vec3_add(grid.origin, vec3_scale((Vec3){place & 15, place >> 4, height}, grid.step));
}

static Geometry input_points(Arena *arena, Input *input, TinGrid grid, int count)
{
    Geometry points = geometry_create(arena, 0, true, false);

    geometry_begin(&points, GEOMETRY_MULTIPOINT);
    for (int i = 0; i < count; i++)
        geometry_add_point(&points, input_point(input, grid));
    geometry_end(&points);
    return points;
}

static const Vec3 *input_triangle(Input *input, const Geometry *tin)
{
    return geometry_path_points(tin, input_below(input, 256) % tin->paths.count);
}

static Geometry input_centroid(Arena *arena, Input *input, const Geometry *tin)
{
    const Vec3 *const ring = input_triangle(input, tin);

    return *geometry_of_point(arena, vec3_lerp(ring[0], vec3_lerp(ring[1], ring[2], 0.5), 2.0 / 3));
}

static void input_edit(Input *input, TinGrid grid, TinEdit *edit)
{
    edit->kind = (EditKind)input_below(input, EDIT_KINDS);
    if (edit->kind == EDIT_INSERT) {
        edit->first = input_points(edit->arena, input, grid, 1);
    } else if (edit->kind == EDIT_TUNNEL || edit->kind == EDIT_UNTUNNEL) {
        edit->first = input_centroid(edit->arena, input, &edit->tin);
        edit->second = input_centroid(edit->arena, input, &edit->tin);
    } else {
        const Vec3 *const ring = input_triangle(input, &edit->tin);
        const Vec3 *const corner = ring + input_below(input, 3);

        edit->first = geometry_create(edit->arena, 0, true, false);
        if (edit->kind == EDIT_DELETE)
            geometry_add_point(&edit->first, *corner);
        else
            geometry_add_line(&edit->first, corner, 2);
    }
}

static Geometry edited(Arena *arena, const TinEdit *edit)
{
    if (edit->is_first)
        return tin_triangulate(arena, &edit->first);
    switch (edit->kind) {
    case EDIT_INSERT:
        return tin_insert(arena, &edit->tin, &edit->first);
    case EDIT_DELETE:
        return tin_delete(arena, &edit->tin, &edit->first);
    case EDIT_SWAP:
        return tin_swap(arena, &edit->tin, &edit->first);
    case EDIT_TUNNEL:
        return tin_tunnel(arena, &edit->tin, &edit->first, &edit->second);
    default:
        return tin_untunnel(arena, &edit->tin, &edit->first);
    }
}

static void apply_edit(Arena *arena, void *context)
{
    TinEdit *const edit = context;
    const Geometry result = edited(arena, edit);

    edit->tin = geometry_create(edit->arena, 0, true, false);
    geometry_add_copy(&edit->tin, &result, 0);
}

/* False if the edit is refused, which leaves the TIN as it was. */
static bool try_edit(TinEdit *edit)
{
    fuzz_show("-- edit %d\n", edit->is_first ? NONE : (int)edit->kind);
    fuzz_show_geometry(edit->arena, "argument", &edit->first);

    const Outcome outcome = harness_attempt(apply_edit, edit, (Mishaps){0});

    REQUIRE(!outcome.failed || outcome.failure == FAILURE_ARGUMENT, "%s", outcome.message);
    if (outcome.failed)
        return false;

    /* Slivers on the hull are lawful in a TIN, so validity is judged with no tolerance. */
    static const char profile[] = "profile=surface";
    const Options options = options_parse(edit->arena, 0, profile, sizeof profile - 1);

    fuzz_show_geometry(edit->arena, "tin", &edit->tin);

    const Findings findings = validate_parcel(edit->arena, &edit->tin, false, &options);

    REQUIRE(findings.count == 0, "the result is invalid: %s", findings.items[0].message);
    return true;
}

static void check_change(EditKind kind, const Terrain *before, const Terrain *after)
{
    const int32_t vertices = after->brep.vertices.count - before->brep.vertices.count;

    REQUIRE(after->brep.genus - before->brep.genus ==
                (kind == EDIT_TUNNEL) - (kind == EDIT_UNTUNNEL),
            "the genus goes from %d to %d", before->brep.genus, after->brep.genus);
    REQUIRE(kind == EDIT_INSERT     ? vertices == 0 || vertices == 1
            : kind == EDIT_DELETE   ? vertices == -1
            : kind == EDIT_UNTUNNEL ? vertices <= 0
                                    : vertices == 0,
            "the vertices change by %d", vertices);
    REQUIRE(kind != EDIT_SWAP || after->triangle_count == before->triangle_count,
            "a swap changes the number of triangles");
}

void fuzz_one(Arena *arena, Input input)
{
    static const TinGrid grids[] = {{{0, 0, 0}, 1}, {{321000, 5812000, 40}, 0.25}};
    const TinGrid grid = grids[input_below(&input, 2)];
    TinEdit edit = {.arena = arena, .is_first = true};

    edit.first = input_points(arena, &input, grid, 3 + input_below(&input, 24));
    fuzz_expect_answers();
    if (!try_edit(&edit))
        return;
    edit.is_first = false;
    for (int i = 0; i < MOST_EDITS && input.size > 0; i++) {
        const Terrain before = terrain_read(arena, &edit.tin);

        input_edit(&input, grid, &edit);
        if (try_edit(&edit)) {
            const Terrain after = terrain_read(arena, &edit.tin);

            check_change(edit.kind, &before, &after);
        }
    }
}
