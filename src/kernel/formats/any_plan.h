/* A lodged plan in any of the formats, which are told apart by their content. */
#ifndef CADVAL_FORMATS_ANY_PLAN_H
#define CADVAL_FORMATS_ANY_PLAN_H

#include "kernel/formats/document.h"

/* Hands each parcel to the receiver's add_parcel, and sets the document's format on the way. */
void any_plan_read(Document *document);

#endif
