/* Whether two territories come near each other. */
#ifndef CADVAL_CONTACT_H
#define CADVAL_CONTACT_H

#include "kernel/pair/territory.h"

/* Whether their boundaries are at most `reach` apart, or a part of one is inside the other. */
bool contact_exists(const Territory *a, const Territory *b, double reach);

#endif
