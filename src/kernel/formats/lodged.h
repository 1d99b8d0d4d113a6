/* A parcel of a lodged plan, in the same terms for every format: a row of read_plan. */
#ifndef CADVAL_FORMATS_LODGED_H
#define CADVAL_FORMATS_LODGED_H

#include "kernel/formats/json_writer.h"
#include "kernel/formats/traverse.h"

typedef enum LodgedState {
    LODGED_CREATED,
    LODGED_CANCELLED,
    LODGED_EXISTING
} LodgedState;

typedef ARRAY_OF(Span) SpanArray;

struct LodgedParcel {
    Span id;
    LodgedState state;
    bool is_primary;
    SpanArray parents;
    Span declared_area, declared_volume; /* decimal numbers, or null */
    Traverse traverse;
    Span attributes;
    const Geometry *geometry; /* null for none */
};

const char *lodged_state_name(LodgedState state);

/* A term of a vocabulary, such as "wa-parcel-state:created" or a URL, without its prefix. */
Span lodged_term(Span term);

/* The state that a file's word for one stands for. */
LodgedState lodged_state_of(Span word);

/* Whether a class or a type is that of a parcel that lies on others, such as an easement. */
bool lodged_is_secondary(Span kind);

/* The text of a declared size if it is a finite number. Any other text gets a notice, and is null.
 */
Span lodged_size(Document *document, const char *at, const char *what, Span text);

/* For the formats with no terms of their own for these, takes an attribute that is known by name.
 */
void lodged_take_attribute(LodgedParcel *parcel, Document *document, const char *at,
                           const char *key, Span value);

/* Adds the member "read_problem" to a row's attributes, if there is a problem. */
void lodged_put_problem(JsonWriter *attributes, Document *document, const ObjectProblem *problem);

/* Lists the parents that the file defines, and that have no row for want of a geometry. */
void lodged_put_bare_parents(JsonWriter *attributes, const SpanArray *parents);

/*
 * Finishes the attributes, and hands the parcel to the receiver. A primary parcel with no geometry
 * has a problem, even if none is given. `geometry` may have no nodes.
 */
void lodged_add(Document *document, const char *at, LodgedParcel *parcel, JsonWriter *attributes,
                const Geometry *geometry, ObjectProblem problem);

#endif
