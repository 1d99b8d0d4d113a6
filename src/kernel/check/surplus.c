/*
 * Faces that bound no space: copies of other faces, flaps and inner walls. Each is reported once
 * and then left out, so that it does not show again as holes and crossings.
 */
#include "kernel/base/sort.h"
#include "kernel/check/validation.h"
#include "kernel/mesh/duplicates.h"

/*
 * A sheet with more area than this many times the hole at its rim is no flap, but a shell with a
 * face missing. The second limit is for a sheet that is attached to nothing.
 */
#define DEEPEST_FLAP 2.5
#define DEEPEST_LOOSE_FLAP 1.1

/*
 * Reports the duplicates, which are left out of the surface by now. A closed component that has a
 * duplicate of every face is one 402.
 */
static void report_copies(Validation *v, const Groups *copies)
{
    const Surface *const surface = &v->surface;
    const int32_t face_count = surface->mesh->face_count;
    const Components components = components_build(v->work, surface);
    bool *const is_doubled = ARENA_ARRAY(v->work, bool, components.count);

    for (int32_t i = 0; i < components.count; i++)
        is_doubled[i] = !components.is_open[i];
    for (int32_t f = 0; f < face_count; f++)
        if (surface_has_face(surface, f) && copies->start[f] == copies->start[f + 1])
            is_doubled[components.of_face[f]] = false;
    for (int32_t f = 0; f < face_count && !v->is_done; f++) {
        const int32_t count = copies->start[f + 1] - copies->start[f];

        if (count == 0)
            continue;

        const int32_t copy = copies->members[copies->start[f]], component = components.of_face[f];
        const int32_t *const faces = components.faces.members + components.faces.start[component];

        if (!is_doubled[component] && wants(v, FAULT_NON_MANIFOLD))
            report(v, FAULT_NON_MANIFOLD, at_face(v, copy), NO_MEASURE,
                   "Face %d is a duplicate of face %d, which is there %d times.", copy + 1, f + 1,
                   count + 1);
        else if (is_doubled[component] && faces[0] == f && wants(v, FAULT_DUPLICATE_SHELLS))
            report(v, FAULT_DUPLICATE_SHELLS,
                   (Place){copy,
                           at_faces(v, faces, groups_size(&components.faces, component)).location},
                   NO_MEASURE, "The shell of face %d is a duplicate of the shell of face %d.",
                   copy + 1, f + 1);
    }
}

typedef struct SheetShape {
    double area;
    Vec3 rim_area; /* the sum of its faces' area vectors, which only its rim decides */
    Box3 box;
} SheetShape;

typedef struct Pruning {
    Validation *v;
    const Surface *surface;
    Groups faces; /* by sheet */
    SheetShape *shapes;
    int32_t *uses_left; /* by edge */
    int32_t *own_uses;  /* by edge: zero between sheets */
    Box3 body_box;      /* of the largest closed component */
    double body_area;
} Pruning;

static SheetShape measure_sheet(const Pruning *p, int32_t sheet)
{
    const Surface *const surface = p->surface;
    SheetShape shape = {.box = box3_empty()};

    for (int32_t i = p->faces.start[sheet]; i < p->faces.start[sheet + 1]; i++) {
        const int32_t f = p->faces.members[i];
        const double area = faces_area(&surface->faces, surface->mesh, f);

        arena_poll(p->v->work);
        shape.area += area;
        shape.rim_area =
            vec3_add(shape.rim_area, vec3_scale(surface->faces.faces[f].normal,
                                                surface->sheets.is_reversed[f] ? -area : area));
        shape.box = box3_union(shape.box, mesh_face_box(surface->mesh, f));
    }
    return shape;
}

static void count_uses(const Pruning *p, int32_t sheet, int32_t *uses, int change)
{
    const Mesh *const mesh = p->surface->mesh;

    for (int32_t i = p->faces.start[sheet]; i < p->faces.start[sheet + 1]; i++)
        for (int32_t c = mesh_first_corner(mesh, p->faces.members[i]);
             c < mesh_first_corner(mesh, p->faces.members[i] + 1); c++)
            uses[p->surface->edges.sides[c].edge] += change;
}

/* The edges that a sheet uses an odd number of times. */
typedef struct SheetBorder {
    int32_t free, attached, closed; /* with one use left; an odd number more; an even number */
} SheetBorder;

static SheetBorder survey_border(const Pruning *p, int32_t sheet)
{
    const Mesh *const mesh = p->surface->mesh;
    SheetBorder border = {0};

    count_uses(p, sheet, p->own_uses, 1);
    for (int32_t i = p->faces.start[sheet]; i < p->faces.start[sheet + 1]; i++) {
        for (int32_t c = mesh_first_corner(mesh, p->faces.members[i]);
             c < mesh_first_corner(mesh, p->faces.members[i] + 1); c++) {
            const int32_t edge = p->surface->edges.sides[c].edge, left = p->uses_left[edge];

            if (p->own_uses[edge] % 2 == 0)
                continue;
            border.free += left == 1;
            border.attached += left > 1 && left % 2 == 1;
            border.closed += left % 2 == 0;
        }
    }
    count_uses(p, sheet, p->own_uses, -1);
    return border;
}

/* A sheet is surplus when taking it away closes every edge of its border. */
static bool is_surplus(const Pruning *p, int32_t sheet, SheetBorder border)
{
    const SheetShape *const shape = &p->shapes[sheet];
    const double hole = vec3_length(shape->rim_area);

    if (border.closed > 0)
        return false;
    if (border.attached > 0)
        return border.free == 0 || shape->area <= DEEPEST_FLAP * hole;
    return border.free > 0 && shape->area < p->body_area &&
           (groups_size(&p->faces, sheet) <= 2 || shape->area <= DEEPEST_LOOSE_FLAP * hole);
}

static void report_sheet(const Pruning *p, int32_t sheet, SheetBorder border)
{
    const int32_t *const faces = p->faces.members + p->faces.start[sheet];
    const int32_t count = groups_size(&p->faces, sheet);
    const bool is_apart = border.attached == 0 && !box3_meets(p->shapes[sheet].box, p->body_box);
    const FaultCode code = is_apart ? FAULT_SEPARATE_PIECES : FAULT_NON_MANIFOLD;

    if (wants(p->v, code))
        report(p->v, code, at_faces(p->v, faces, count), p->shapes[sheet].area,
               "Face %d%s %s, and bounds no space.", faces[0] + 1,
               count > 1 ? arena_format(p->v->work, ", with %d more,", count - 1) : "",
               is_apart           ? "lies apart from the solid"
               : border.free == 0 ? "is an inner wall on non-manifold edges"
               : border.attached  ? "is dangling from a non-manifold edge"
                                  : "is dangling");
}

static void find_body(Pruning *p)
{
    const Components components = components_build(p->v->work, p->surface);
    SheetShape *const shapes = ARENA_ZEROED(p->v->work, SheetShape, components.count);

    for (int32_t s = 0; s < p->surface->sheets.count; s++) {
        const int32_t component = components.of_face[p->faces.members[p->faces.start[s]]];
        SheetShape *const shape = &shapes[component];

        shape->box = shape->area > 0 ? box3_union(shape->box, p->shapes[s].box) : p->shapes[s].box;
        shape->area += p->shapes[s].area;
        if (!components.is_open[component] && shape->area > p->body_area) {
            p->body_area = shape->area;
            p->body_box = shape->box;
        }
    }
}

/* The smallest sheets go first, so that of a wall and the two rooms beside it, the wall goes. */
static bool prune_sheets(Validation *v, const Groups *copies, bool *is_left_out)
{
    const Surface *const surface = &v->surface;
    const int32_t count = surface->sheets.count;
    SortItem *const order = ARENA_ARRAY(v->work, SortItem, count);
    Pruning p = {.v = v,
                 .surface = surface,
                 .faces = sort_into_groups(v->work, surface->sheets.of_face,
                                           surface->mesh->face_count, count),
                 .shapes = ARENA_ARRAY(v->work, SheetShape, count),
                 .uses_left = ARENA_ARRAY(v->work, int32_t, surface->edges.count),
                 .own_uses = ARENA_ZEROED(v->work, int32_t, surface->edges.count)};
    bool any_pruned = false;

    for (int32_t e = 0; e < surface->edges.count; e++)
        p.uses_left[e] = surface->edges.edges[e].use_count;
    for (int32_t s = 0; s < count; s++) {
        p.shapes[s] = measure_sheet(&p, s);
        order[s] = (SortItem){sort_key_of(p.shapes[s].area), s};
    }
    find_body(&p);
    sort_by_key(v->work, order, count);
    for (int32_t i = 0; i < count - 1 && !v->is_done; i++) {
        const int32_t sheet = order[i].index, first = p.faces.members[p.faces.start[sheet]];
        const SheetBorder border = survey_border(&p, sheet);

        arena_poll(v->work);
        if (!is_surplus(&p, sheet, border))
            continue;
        if (!copies || groups_size(copies, first) == 0)
            report_sheet(&p, sheet, border);
        count_uses(&p, sheet, p.uses_left, -1);
        for (int32_t j = p.faces.start[sheet]; j < p.faces.start[sheet + 1]; j++)
            is_left_out[p.faces.members[j]] = true;
        any_pruned = true;
    }
    return any_pruned;
}

void check_surplus(Validation *v)
{
    Surface *const surface = &v->surface;
    const int32_t face_count = surface->mesh->face_count;
    const Duplicates duplicates = duplicates_find(v->work, surface->mesh, &surface->edges);
    const int32_t *const original = duplicates.original;
    bool *const is_left_out = ARENA_ZEROED(v->work, bool, face_count);
    Groups copies = {0};

    if (duplicates.count > 0) {
        const Face *const faces = surface->faces.faces;
        bool *const is_two_sided = ARENA_ZEROED(v->work, bool, face_count);

        copies = sort_into_groups(v->work, original, face_count, face_count);
        for (int32_t f = 0; f < face_count; f++) {
            is_left_out[f] = original[f] != NONE;
            if (is_left_out[f])
                is_two_sided[original[f]] |=
                    vec3_dot(faces[f].normal, faces[original[f]].normal) < 0;
        }
        v->is_two_sided = is_two_sided;
        surface_leave_out(v->work, surface, is_left_out);
        report_copies(v, &copies);
    }
    if (surface->edges.odd_count > 0 && v->options->profile != PROFILE_SURFACE &&
        prune_sheets(v, duplicates.count > 0 ? &copies : NULL, is_left_out))
        surface_leave_out(v->work, surface, is_left_out);
}
