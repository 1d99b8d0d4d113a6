/* The short cut that postgis_write takes for a large surface. */
#ifndef CADVAL_PG_POSTGIS_STORED_H
#define CADVAL_PG_POSTGIS_STORED_H

#include "pg/glue.h"

/* True of a TIN or a polyhedral surface in 3D with one ring a face, and ordinary coordinates. */
bool postgis_can_store(const Geometry *surface);

Datum postgis_write_stored(const Geometry *surface);

#endif
