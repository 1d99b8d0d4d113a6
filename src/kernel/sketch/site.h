/*
 * The surroundings of one piece of a fault. They are gathered in two passes over the register:
 *
 * 1. Each row that site_names is added to `named`.
 * 2. After site_choose_search, each row that site_needs goes to site_add_near.
 */
#ifndef CADVAL_SKETCH_SITE_H
#define CADVAL_SKETCH_SITE_H

#include "kernel/sketch/frame.h"

typedef struct FaultSite {
    int code;
    const char *id, *other_id; /* of parcels */
    const char *plan;          /* for a gap or a piece outside */
    const char **beside;       /* the ids that the piece names */
    int32_t beside_count;

    int32_t srid;
    Vec3 at;     /* its z is NaN if the fault has no one height, and all are if it has no place */
    Box3 extent; /* NaN if it is not known */
    double size;
    bool is_area;
    const Geometry *location; /* finite and not empty, or null */

    SketchLots named, near;
    double reach; /* about the size of the smallest lot concerned */
    Box3 search; /* lots that meet it in plan are near, and those that meet it in space are drawn */
} FaultSite;

/* Whether the fault is a piece of space, rather than a flaw of one parcel. */
bool site_is_region(const FaultSite *site);

/* Whether the location of a finding with this code is a flaw, and not just some point of the lot.
 */
bool site_marks_location(int code);

bool site_names(const FaultSite *site, const SketchLot *lot);

/* Returns false if the site can have no sketch. A flaw of a solid is better seen in 3D. */
bool site_choose_search(FaultSite *site);

typedef enum SiteNeed {
    NEED_NOTHING,
    NEED_BOX,
    NEED_GEOMETRY
} SiteNeed;

SiteNeed site_needs(const FaultSite *site, const SketchLot *lot);

/* Where there are too many lots it narrows the search, so that none within it is missing. */
void site_add_near(Arena *arena, FaultSite *site, const SketchLot *lot);

/* The lots to draw, each once. */
Cast site_cast(Arena *arena, const FaultSite *site);

/* Whether the site's plan creates, or cancels, this lot's space. */
bool site_plan_creates(const FaultSite *site, const SketchLot *lot);
bool site_plan_cancels(const FaultSite *site, const SketchLot *lot);

#endif
