/* Where the rings of one polygon meet themselves and each other. */
#ifndef CADVAL_LAND_RING_CONTACTS_H
#define CADVAL_LAND_RING_CONTACTS_H

#include "kernel/land/parts.h"

#define MOST_RING_CONTACTS 100000

/* Two sides meet, other than where one follows the other. */
typedef struct RingContact {
    int32_t sides[2];
    Vec2 at;
    bool runs_along; /* they are the same line or circle for more than the tolerance */
} RingContact;

typedef ARRAY_OF(RingContact) RingContacts;

/* Returns false if there are more than MOST_RING_CONTACTS. */
bool ring_contacts_find(Arena *arena, const LandPart *part, double tolerance,
                        RingContacts *contacts);

/*
 * A short cut that settles nearly every real lot. It is true if no sides meet, each is longer than
 * the tolerance, no two vertices are within `welding`, and each hole lies in the polygon.
 */
bool part_is_plainly_sound(const LandPart *part, double tolerance, double welding);

int32_t part_ring_of_side(const LandPart *part, int32_t side);

#endif
