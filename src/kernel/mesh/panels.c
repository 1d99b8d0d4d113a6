#include "kernel/mesh/panels.h"

#include "kernel/base/sort.h"

static double height_of(const Mesh *mesh, int32_t corner)
{
    return mesh_corner_point(mesh, corner).z;
}

/* Whether the ring goes only up or only down from one corner to another that is plumb with it. */
static bool is_monotone(const Mesh *mesh, int32_t face, int32_t from, int32_t to)
{
    const int32_t first = mesh_first_corner(mesh, face), end = mesh_first_corner(mesh, face + 1);
    const bool rises = height_of(mesh, to) > height_of(mesh, from);

    for (int32_t c = from, next; c != to; c = next) {
        next = c + 1 < end ? c + 1 : first;
        if ((height_of(mesh, next) > height_of(mesh, c)) != rises)
            return false;
    }
    return true;
}

/* `way` is 1 if the way back is above the way out, and otherwise -1. */
static bool panels_are_joined(const Mesh *mesh, int32_t face, const Panel *panel, double way)
{
    const Panel *const next = panel + 1;

    return greater(way * height_of(mesh, panel->out_end), way * height_of(mesh, next->out)) <
               lesser(way * height_of(mesh, panel->back), way * height_of(mesh, next->back_end)) &&
           is_monotone(mesh, face, panel->out_end, next->out) &&
           is_monotone(mesh, face, next->back_end, panel->back);
}

/* Either end of the wall may come to a point. */
static bool panels_make_a_wall(const Mesh *mesh, int32_t face, const Panels *panels)
{
    const Panel *const first = panels->items, *const last = first + panels->count - 1;
    const double way = height_of(mesh, first->back) > height_of(mesh, first->out_end) ? 1 : -1;

    for (const Panel *panel = first; panel < last; panel++)
        if (!panels_are_joined(mesh, face, panel, way))
            return false;
    return way * height_of(mesh, first->back_end) >= way * height_of(mesh, first->out) &&
           way * height_of(mesh, last->back) >= way * height_of(mesh, last->out_end) &&
           is_monotone(mesh, face, first->back_end, first->out) &&
           is_monotone(mesh, face, last->out_end, last->back);
}

bool face_find_panels(const Mesh *mesh, int32_t face, Panels *panels)
{
    const int32_t first = mesh_first_corner(mesh, face), end = mesh_first_corner(mesh, face + 1);
    int32_t from[MOST_PANEL_CORNERS], to[MOST_PANEL_CORNERS], count = 0, start = 0;

    if (mesh->face_start[face + 1] - mesh->face_start[face] != 1 ||
        end - first > MOST_PANEL_CORNERS)
        return false;
    for (int32_t c = first, before = end - 1; c < end; before = c++) {
        from[count] = before;
        to[count] = c;
        count += !vec3_is_plumb(mesh_corner_point(mesh, before), mesh_corner_point(mesh, c));
    }
    if (count < 4 || count % 2)
        return false;

    /* The way out starts where the ring turns back on itself in plan. */
    while (start < count / 2 &&
           !vec3_is_plumb(mesh_corner_point(mesh, to[start]),
                          mesh_corner_point(mesh, from[(start ? start : count) - 1])))
        start++;
    panels->count = count / 2;
    for (int32_t i = 0; i < panels->count; i++) {
        const int32_t out = (start + i) % count, back = (start + count - 1 - i) % count;

        panels->items[i] = (Panel){from[out], to[out], from[back], to[back]};
        if (!vec3_is_plumb(mesh_corner_point(mesh, to[out]), mesh_corner_point(mesh, from[back])))
            return false;
    }
    return panels_make_a_wall(mesh, face, panels);
}

static int32_t lower_of(const Mesh *mesh, int32_t a, int32_t b)
{
    return height_of(mesh, a) < height_of(mesh, b) ? a : b;
}

static int32_t higher_of(const Mesh *mesh, int32_t a, int32_t b)
{
    return a + b - lower_of(mesh, a, b);
}

void panels_joint(const Mesh *mesh, const Panel *panel, int32_t corners[2])
{
    const Panel *const next = panel + 1;

    corners[0] = higher_of(mesh, lower_of(mesh, panel->out_end, panel->back),
                           lower_of(mesh, next->out, next->back_end));
    corners[1] = lower_of(mesh, higher_of(mesh, panel->out_end, panel->back),
                          higher_of(mesh, next->out, next->back_end));
}

typedef struct PanelCutter {
    Arena *arena;
    const Mesh *mesh;
    int32_t face, first, size; /* the last two are of its corners */
    Faces *cut;
} PanelCutter;

/* Lists the ring's corners on the plumb line from one corner to another, in that order. */
static int32_t list_line(const PanelCutter *cutter, int32_t from, int32_t to, SortItem *line)
{
    const Vec3 start = mesh_corner_point(cutter->mesh, from);
    const double rise = height_of(cutter->mesh, to) - start.z, way = rise < 0 ? -1 : 1;
    int32_t count = 0;

    for (int32_t c = cutter->first; c < cutter->first + cutter->size; c++) {
        const Vec3 point = mesh_corner_point(cutter->mesh, c);

        if (vec3_is_plumb(point, start) && way * point.z >= way * start.z &&
            way * point.z <= way * height_of(cutter->mesh, to))
            line[count++] = (SortItem){sort_key_of(way * point.z), c};
    }
    sort_by_key(cutter->arena, line, count);
    return count;
}

static void add_triangle(const PanelCutter *cutter, const int32_t corners[3])
{
    Triangle triangle = {.face = cutter->face};

    for (int i = 0; i < 3; i++) {
        const int32_t step = corners[(i + 2) % 3] - corners[(i + 1) % 3];

        triangle.v[i] = cutter->mesh->corners[corners[i]];
        triangle.diagonals |= (step != 1 && step != 1 - cutter->size) << i;
    }
    ARRAY_PUSH(cutter->arena, cutter->cut->triangles, triangle);
}

/* The triangles fan from the start of the way out over the far line, and then back over the near
 * one. */
static void cut_panel(const PanelCutter *cutter, const Panel *panel)
{
    SortItem near[MOST_PANEL_CORNERS], far[MOST_PANEL_CORNERS];
    const int32_t near_count = list_line(cutter, panel->out, panel->back_end, near);
    const int32_t far_count = list_line(cutter, panel->out_end, panel->back, far);

    for (int32_t i = 1; i < far_count; i++)
        add_triangle(cutter, (int32_t[]){panel->out, far[i - 1].index, far[i].index});
    for (int32_t i = 1; i < near_count; i++)
        add_triangle(cutter, (int32_t[]){panel->back, near[i].index, near[i - 1].index});
}

bool faces_cut_into_panels(Arena *arena, const Mesh *mesh, const Faces *faces, Faces *cut)
{
    bool has_panels = false;

    *cut = (Faces){.faces = ARENA_ARRAY(arena, Face, mesh->face_count)};
    for (int32_t f = 0; f < mesh->face_count; f++) {
        const Face given = faces->faces[f];
        const int32_t first = mesh_first_corner(mesh, f), first_triangle = cut->triangles.count;
        const PanelCutter cutter = {arena, mesh, f, first, mesh_first_corner(mesh, f + 1) - first,
                                    cut};
        Panels panels;

        arena_poll(arena);
        if (given.flaw == FACE_SOUND && face_find_panels(mesh, f, &panels)) {
            has_panels = true;
            for (int32_t i = 0; i < panels.count; i++)
                cut_panel(&cutter, &panels.items[i]);
        } else {
            for (int32_t t = 0; t < given.triangle_count; t++)
                ARRAY_PUSH(arena, cut->triangles, faces->triangles.items[given.first_triangle + t]);
        }
        cut->faces[f] = given;
        cut->faces[f].first_triangle = first_triangle;
        cut->faces[f].triangle_count = cut->triangles.count - first_triangle;
    }
    cut->defects = faces->defects;
    return has_panels;
}
