#include "kernel/formats/shape_choice.h"

#include "kernel/formats/parts.h"

ShapeChoice shape_choice_begin(Arena *arena)
{
    return (ShapeChoice){.whole = parts_begin(arena, 0)};
}

static ShapeRank rank_of(const Geometry *geometry, bool is_solid)
{
    if (is_solid && geometry->nodes.count > 0)
        return SHAPE_SOLID;
    for (int32_t n = 0; n < geometry->nodes.count; n++) {
        const GeometryType type = geometry->nodes.items[n].type;

        if (geometry_type_is_face(type) || type == GEOMETRY_CURVEPOLYGON)
            return geometry->has_z ? SHAPE_SURFACE : SHAPE_AREA;
    }
    return SHAPE_NONE;
}

void shape_choice_offer(ShapeChoice *choice, Document *document, const char *at,
                        const Geometry *geometry, bool is_solid, Span lod)
{
    const ShapeRank rank = rank_of(geometry, is_solid);
    double level;

    if (!span_to_double(lod, &level) || !isfinite(level))
        level = 0;
    choice->offered++;
    if (rank == SHAPE_NONE || rank < choice->rank || (rank == choice->rank && level < choice->lod))
        return;
    if (rank > choice->rank || level > choice->lod)
        *choice = (ShapeChoice){parts_begin(choice->whole.arena, geometry->srid), rank, level,
                                choice->offered, 0};
    if (geometry->srid != choice->whole.srid)
        document_problem(document, at, "its geometries are in different reference systems");
    parts_add(&choice->whole, document, at, geometry);
    choice->kept++;
}

Geometry shape_choice_end(ShapeChoice *choice)
{
    parts_end(&choice->whole);
    return parts_unwrap(&choice->whole);
}

void shapes_left_out_count(ShapesLeftOut *left_out, const ShapeChoice *choice, const char *at)
{
    if (choice->kept == 0) {
        left_out->first_object = left_out->objects++ == 0 ? at : left_out->first_object;
    } else if (choice->offered > choice->kept) {
        left_out->first_shape = left_out->shapes == 0 ? at : left_out->first_shape;
        left_out->shapes += choice->offered - choice->kept;
    }
}

void shapes_left_out_tell(const ShapesLeftOut *left_out, Document *document)
{
    document_set_subject(document, NULL, span_of(NULL));
    if (left_out->shapes > 0)
        document_notice(document, left_out->first_shape,
                        "a parcel is its object's most detailed solid, or else surface; other "
                        "geometries are left out: %d in all, the first here",
                        left_out->shapes);
    if (left_out->objects > 0)
        document_notice(document, left_out->first_object,
                        "objects with no solid or surface of their own give no row: %d in all, the "
                        "first here",
                        left_out->objects);
}
