/*
 * A polyhedron is held as a graph in which every corner has three edges, in a fixed turning order;
 * where more faces meet, corners repeat. A cut then needs only the side of each corner, and leaves
 * a closed graph whatever rounding made of those sides. The method is that of Powell and Abel
 * ("An exact general remeshing scheme applied to physically conservative voxelization", 2015).
 */
#include "kernel/pair/cell.h"

#include "kernel/base/invariant.h"

#include <string.h>

Cell cell_of_polygon(CellCorner *corners, const Vec3 *points, int32_t count)
{
    for (int32_t i = 0; i < count; i++)
        corners[i] = (CellCorner){.at = points[i]};
    return (Cell){corners, count, true};
}

/* Neighbouring corners of a box are mirror images, so they list the axes in opposite orders. */
static int32_t box_slot(int32_t corner, int32_t axis)
{
    return __builtin_parity((unsigned)corner) ? (3 - axis) % 3 : axis;
}

Cell cell_of_box(CellCorner corners[CELL_BOX_CORNERS], Box3 box)
{
    const Vec3 low = box.min, high = box.max;

    if (low.z == high.z)
        return cell_of_polygon(
            corners, (Vec3[]){low, {high.x, low.y, low.z}, high, {low.x, high.y, low.z}}, 4);
    for (int32_t i = 0; i < CELL_BOX_CORNERS; i++) {
        corners[i] = (CellCorner){
            .at = {i & 1 ? high.x : low.x, i & 2 ? high.y : low.y, i & 4 ? high.z : low.z}};
        for (int32_t axis = 0; axis < 3; axis++) {
            const int32_t other = i ^ 1 << axis;

            corners[i].twins[box_slot(i, axis)] = 3 * other + box_slot(other, axis);
        }
    }
    return (Cell){corners, CELL_BOX_CORNERS, false};
}

Cell cell_of_turned_box(CellCorner corners[CELL_BOX_CORNERS], Box3 box, const Vec3 axes[3])
{
    const Cell cell = cell_of_box(corners, box);

    for (int32_t i = 0; i < cell.count; i++) {
        const Vec3 at = corners[i].at;

        corners[i].at = vec3_add(vec3_add(vec3_scale(axes[0], at.x), vec3_scale(axes[1], at.y)),
                                 vec3_scale(axes[2], at.z));
    }
    return cell;
}

Vec3 cell_centre(Cell cell)
{
    Vec3 sum = {0, 0, 0};

    for (int32_t i = 0; i < cell.count; i++)
        sum = vec3_add(sum, cell.corners[i].at);
    return vec3_scale(sum, 1.0 / cell.count);
}

Box3 cell_box(Cell cell)
{
    Box3 box = box3_empty();

    for (int32_t i = 0; i < cell.count; i++)
        box = box3_with(box, cell.corners[i].at);
    return box;
}

static int32_t twin_of(const CellCorner *corners, int32_t edge)
{
    return corners[edge / 3].twins[edge % 3];
}

/* The edge that follows this one round its face. */
static int32_t next_in_face(const CellCorner *corners, int32_t edge)
{
    const int32_t twin = twin_of(corners, edge);

    return twin % 3 == 2 ? twin - 2 : twin + 1;
}

/* Each edge of a polyhedron is listed at both of its ends, so the corners are even in number. */
static void assert_cell(Cell cell)
{
    INVARIANT(cell.count >= (cell.is_flat ? 3 : 4));
    INVARIANT(cell.is_flat || cell.count % 2 == 0);
    for (int32_t i = 0; i < cell.count; i++)
        INVARIANT(!isnan(cell.corners[i].at.x + cell.corners[i].at.y + cell.corners[i].at.z));
    for (int32_t edge = 0; !cell.is_flat && edge < 3 * cell.count; edge++) {
        INVARIANT(twin_of(cell.corners, edge) >= 0 && twin_of(cell.corners, edge) < 3 * cell.count);
        INVARIANT(twin_of(cell.corners, edge) / 3 != edge / 3);
        INVARIANT(twin_of(cell.corners, twin_of(cell.corners, edge)) == edge);
    }
}

/* Twice the area of the face of an edge, as a normal. It marks the face's edges as seen. */
static Vec3 take_face(CellCorner *corners, int32_t first)
{
    const Vec3 anchor = corners[first / 3].at;
    Vec3 normal = {0, 0, 0};

    for (int32_t edge = first; !(corners[edge / 3].mark >> edge % 3 & 1);) {
        const int32_t next = next_in_face(corners, edge);

        corners[edge / 3].mark |= 1 << edge % 3;
        normal =
            vec3_add(normal, triangle_normal(anchor, corners[edge / 3].at, corners[next / 3].at));
        edge = next;
    }
    return normal;
}

static void clear_marks(Cell cell)
{
    for (int32_t i = 0; i < cell.count; i++)
        cell.corners[i].mark = 0;
}

static double polyhedron_volume(Cell cell)
{
    CellCorner *const corners = cell.corners;
    double sum = 0;

    clear_marks(cell);
    for (int32_t first = 0; first < 3 * cell.count; first++)
        sum += vec3_dot(take_face(corners, first), vec3_sub(corners[first / 3].at, corners[0].at));
    return fabs(sum) / 6;
}

Cell cell_copy(Arena *arena, Cell cell)
{
    cell.corners = memcpy(ARENA_ARRAY(arena, CellCorner, cell.count), cell.corners,
                          (size_t)cell.count * sizeof *cell.corners);
    return cell;
}

HalfSpace cell_support(Cell cell, Vec3 direction)
{
    HalfSpace plane = {direction, -INFINITY};

    for (int32_t i = 0; i < cell.count; i++)
        plane.offset = greater(plane.offset, vec3_dot(direction, cell.corners[i].at));
    return plane;
}

/* Cuts keep the turning order that cell_of_box gives, in which a face's normal points outward. */
CellFaces cell_faces(Arena *arena, Cell cell)
{
    CellFaces faces = {ARENA_ARRAY(arena, HalfSpace, cell.count), 0, 0};

    clear_marks(cell);
    for (int32_t first = 0; first < 3 * cell.count; first++) {
        const Vec3 normal = take_face(cell.corners, first);

        if (vec3_length(normal) > 0) {
            faces.planes[faces.count++] = cell_support(cell, vec3_unit(normal));
            faces.area += vec3_length(normal) / 2;
        }
    }
    return faces;
}

double cell_measure(Cell cell)
{
    double sum = 0;

    if (!cell.is_flat)
        return polyhedron_volume(cell);
    for (int32_t i = 2; i < cell.count; i++)
        sum += triangle_normal(cell.corners[0].at, cell.corners[i - 1].at, cell.corners[i].at).z;
    return fabs(sum) / 2;
}

CellStack cell_stack_create(Arena *arena, Cell first)
{
    CellStack stack = {.arena = arena, .is_flat = first.is_flat};

    if (CHECKS_INVARIANTS)
        assert_cell(first);
    ARRAY_RESERVE(arena, stack.corners, 12 * first.count);
    ARRAY_PUSH(arena, stack.starts, 0);
    memcpy(stack.corners.items, first.corners, (size_t)first.count * sizeof *first.corners);
    stack.corners.count = first.count;
    return stack;
}

static bool is_kept(const CellCorner *corner, bool front)
{
    return (corner->height > 0) == front;
}

static Vec3 crossing(const CellCorner *from, const CellCorner *to)
{
    return vec3_lerp(from->at, to->at, from->height / (from->height - to->height));
}

static int32_t clip_polygon(Cell cell, bool front, CellCorner *out)
{
    const CellCorner *previous = &cell.corners[cell.count - 1];
    int32_t count = 0;

    for (int32_t i = 0; i < cell.count; previous = &cell.corners[i++]) {
        if (is_kept(previous, front) != is_kept(&cell.corners[i], front))
            out[count++].at = crossing(previous, &cell.corners[i]);
        if (is_kept(&cell.corners[i], front))
            out[count++].at = cell.corners[i].at;
    }
    return count;
}

static int32_t clip_polyhedron(Cell cell, bool front, CellCorner *out)
{
    CellCorner *const in = cell.corners;
    int32_t kept = 0;

    for (int32_t i = 0; i < cell.count; i++)
        in[i].mark = is_kept(&in[i], front) ? kept++ : NONE;

    /* A severed edge ends at a new corner, whose mark is the edge as it was. */
    int32_t count = kept;

    for (int32_t i = 0; i < cell.count; i++) {
        const int32_t corner = in[i].mark;

        if (corner == NONE)
            continue;
        out[corner].at = in[i].at;
        for (int32_t slot = 0; slot < 3; slot++) {
            const CellCorner *const far = &in[in[i].twins[slot] / 3];

            if (far->mark != NONE) {
                out[corner].twins[slot] = 3 * far->mark + in[i].twins[slot] % 3;
                continue;
            }
            out[corner].twins[slot] = 3 * count;
            out[count++] = (CellCorner){
                .at = crossing(&in[i], far), .twins = {3 * corner + slot}, .mark = 3 * i + slot};
        }
    }

    /* Each is joined to the new corner at which its face comes back through the plane. */
    for (int32_t corner = kept; corner < count; corner++) {
        int32_t edge = out[corner].mark;

        while (in[twin_of(in, edge) / 3].mark == NONE)
            edge = next_in_face(in, edge);

        const int32_t back = twin_of(in, edge);
        const int32_t other = out[in[back / 3].mark].twins[back % 3] / 3;

        out[corner].twins[1] = 3 * other + 2;
        out[other].twins[2] = 3 * corner + 1;
    }
    return count;
}

void cell_stack_split(CellStack *stack, HalfSpace plane)
{
    /* The halves share out the corners, and each gains one for each edge that is severed. */
    ARRAY_RESERVE(stack->arena, stack->corners, 4 * (int64_t)cell_stack_top(stack).count);

    const Cell cell = cell_stack_top(stack);
    const int32_t start = stack->corners.count - cell.count;
    CellCorner *const out = cell.corners + cell.count;
    int32_t (*const clip)(Cell, bool, CellCorner *) = cell.is_flat ? clip_polygon : clip_polyhedron;

    for (int32_t i = 0; i < cell.count; i++)
        cell.corners[i].height = half_space_height(plane, cell.corners[i].at);

    const int32_t front = clip(cell, true, out), both = front + clip(cell, false, out + front);

    if (CHECKS_INVARIANTS) {
        assert_cell((Cell){out, front, cell.is_flat});
        assert_cell((Cell){out + front, both - front, cell.is_flat});
    }
    memmove(cell.corners, out, (size_t)both * sizeof *out);
    stack->corners.count = start + both;
    ARRAY_PUSH(stack->arena, stack->starts, start + front);
}

bool cell_stack_clip(CellStack *stack, HalfSpace plane, double snap)
{
    const CellSide side = cell_side(cell_stack_top(stack), plane, snap);

    if (side == CELL_ACROSS)
        cell_stack_split(stack, half_space_flip(plane));
    if (side != CELL_BEHIND)
        cell_stack_pop(stack);
    return side != CELL_IN_FRONT;
}

bool cell_stack_clip_to_box(CellStack *stack, Box3 box, double snap)
{
    for (int axis = 0; axis < 3; axis++) {
        const Vec3 along = {axis == 0, axis == 1, axis == 2};

        if (!cell_stack_clip(stack, (HalfSpace){along, vec3_axis(box.max, axis)}, snap) ||
            !cell_stack_clip(stack, half_space_flip((HalfSpace){along, vec3_axis(box.min, axis)}),
                             snap))
            return false;
    }
    return true;
}
