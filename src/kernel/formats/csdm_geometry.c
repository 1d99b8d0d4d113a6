#include "kernel/formats/csdm_geometry.h"

#include "kernel/formats/csdm_lines.h"
#include "kernel/formats/parts.h"

static const CsdmKind SHELLS[] = {CSDM_SHELL, CSDM_FACE, CSDM_KIND_COUNT};
static const CsdmKind FACES[] = {CSDM_FACE, CSDM_SHELL, CSDM_KIND_COUNT};

static bool is_spatial(const CsdmFeature *lot)
{
    static const char *const words[] = {"solid", "polyhedron", "shell", NULL};

    return lot->kind == CSDM_SOLID || span_mentions(lot->type, words);
}

const CsdmKind *csdm_member_kinds(const CsdmFeature *lot)
{
    static const CsdmKind solids[] = {CSDM_SOLID, CSDM_PARCEL, CSDM_KIND_COUNT};
    static const CsdmKind parcels[] = {CSDM_PARCEL, CSDM_SOLID, CSDM_KIND_COUNT};

    return is_spatial(lot) ? solids : parcels;
}

/* A 3D parcel may name its solids under any type. */
const JsonNode *csdm_first_member(const CsdmFile *file, const CsdmFeature *lot)
{
    static const char *const words[] = {"aggregate", NULL};
    const JsonNode *const first = json_first(csdm_list(file, lot->topology));

    if (!first || span_mentions(lot->type, words))
        return first;

    const Span id = csdm_reference(file, first).id;

    return is_spatial(lot) && !csdm_find(file, SHELLS, id) &&
                   csdm_find(file, csdm_member_kinds(lot), id)
               ? first
               : NULL;
}

/* A face that does not close is left for validate to find. */
static void add_face(const CsdmFile *file, const CsdmFeature *face, Geometry *solid)
{
    ARENA_SCRATCH(scratch, solid->arena);
    CsdmPen pen = {.file = file, .has_z = true, .boundary = {.arena = &scratch}};

    csdm_draw(&pen, face);
    if (pen.boundary.edges.count == 0)
        document_problem(file->document, json_place(file->document, face->node),
                         "face \"%.*s\" has no sides", QUOTED(face->id));
    if (!document_has_problem(file->document)) {
        const JoinedBoundary rings =
            boundary_join(&pen.boundary, file->document, json_place(file->document, face->node));

        geometry_check_size(solid->arena, solid->nodes.count, 0);
        boundary_add_face_to(&rings, solid);
    }
    arena_free(&scratch);
}

/*
 * A shell that is marked "-" beside others is a void. Some writers store a void's faces outward and
 * mean the mark to turn them, and others store them inward already, so the volume decides.
 */
static void add_faces(const CsdmFile *file, const JsonNode *list, const CsdmKind *kinds, int depth,
                      Geometry *solid)
{
    if (!list || csdm_is_too_deep(file, list, depth))
        return;
    for (const JsonNode *item = list->first; item && !document_has_problem(file->document);
         item = item->next) {
        const CsdmReference reference = csdm_reference(file, item);
        const CsdmFeature *const member =
            reference.list ? NULL : csdm_follow(file, kinds, reference);
        const bool is_face = member && member->kind == CSDM_FACE;
        const bool is_void = !is_face && depth == 0 && list->first->next;
        const int32_t first = solid->paths.count;

        if (is_face)
            add_face(file, member, solid);
        else
            add_faces(file, member ? csdm_required_list(file, member) : reference.list, FACES,
                      depth + 1, solid);
        if (reference.is_reversed && (!is_void || faces_signed_volume(solid, first) > 0))
            faces_reverse(solid, first, solid->paths.count - first);
    }
}

static Geometry read_solid(const CsdmFile *file, Arena *arena, const CsdmFeature *lot)
{
    Geometry solid = geometry_create(arena, file->srid, true, false);

    geometry_begin(&solid, GEOMETRY_POLYHEDRALSURFACE);
    add_faces(file, csdm_required_list(file, lot), SHELLS, 0, &solid);
    geometry_end(&solid);
    return solid;
}

static Geometry read_polygon(const CsdmFile *file, Arena *arena, const CsdmFeature *lot,
                             CsdmShape *shape)
{
    ARENA_SCRATCH(scratch, arena);
    CsdmPen pen = {.file = file, .boundary = {.arena = &scratch}};
    Geometry geometry = {0};

    csdm_draw(&pen, lot);
    if (!document_has_problem(file->document)) {
        const JoinedBoundary joined =
            boundary_join(&pen.boundary, file->document, json_place(file->document, lot->node));

        geometry = boundary_to_geometry(&joined, arena, file->srid);
        shape->problem = shape->problem.message ? shape->problem : joined.gap;
        shape->has_left_out_heights |= pen.has_left_out_heights;
    }
    arena_free(&scratch);
    return geometry;
}

static Geometry read_single(const CsdmFile *file, Arena *arena, const CsdmFeature *lot,
                            CsdmShape *shape)
{
    return is_spatial(lot) ? read_solid(file, arena, lot) : read_polygon(file, arena, lot, shape);
}

static void add_members(const CsdmFile *file, const CsdmFeature *lot, int depth, CsdmShape *shape)
{
    Document *const document = file->document;

    if (csdm_is_too_deep(file, lot->node, depth))
        return;
    for (const JsonNode *item = csdm_first_member(file, lot);
         item && !document_has_problem(document); item = item->next) {
        const CsdmReference reference = csdm_reference(file, item);
        const CsdmFeature *const member = csdm_follow(file, csdm_member_kinds(lot), reference);

        if (member && csdm_first_member(file, member)) {
            add_members(file, member, depth + 1, shape);
        } else if (member) {
            ARENA_SCRATCH(scratch, document->arena);
            const Geometry part = read_single(file, &scratch, member, shape);

            if (part.nodes.count == 0)
                document_problem(document, reference.at, "its part \"%.*s\" has no geometry",
                                 QUOTED(member->id));
            parts_add(&shape->geometry, document, reference.at, &part);
            arena_free(&scratch);
        }
    }
}

CsdmShape csdm_shape(const CsdmFile *file, Arena *arena, const CsdmFeature *lot)
{
    CsdmShape shape = {0};

    if (csdm_first_member(file, lot)) {
        shape.geometry = parts_begin(arena, file->srid);
        add_members(file, lot, 0, &shape);
        parts_end(&shape.geometry);
        if (span_is(lot->type, "Solid"))
            shape.geometry = parts_unwrap(&shape.geometry);
    } else {
        shape.geometry = read_single(file, arena, lot, &shape);
    }
    if (document_has_problem(file->document))
        return (CsdmShape){.problem = document_take_problem(file->document)};
    return shape;
}
