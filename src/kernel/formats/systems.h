/* Coordinate reference systems: the SRID that a file names, and what a reader must know of it. */
#ifndef CADVAL_FORMATS_SYSTEMS_H
#define CADVAL_FORMATS_SYSTEMS_H

#include "kernel/formats/document.h"

/* The EPSG code in a name, which may be bare, a URN or a URL, or else NONE. */
int32_t system_code(const char *name);

/* The EPSG code that a WKT text gives for the system as a whole, or else NONE. */
int32_t system_code_in_wkt(const char *wkt);

/*
 * The caller's SRID, or else the code in `name`. It is 0 for a null or empty name, and with a
 * notice for a name that has no code.
 */
int32_t system_srid(Document *document, const char *at, const char *name);

typedef struct SystemFacts {
    bool is_known, is_geographic, has_height;
    bool is_north_first; /* EPSG puts the northing or the latitude first */
    double metres;       /* the length of the unit of x and y, or zero if that is no length */
    bool is_zone;        /* it is a transverse Mercator, which serves only a strip of the earth */
    double zone_middle;  /* the easting in the middle of that strip */
} SystemFacts;

/* Asks the document's receiver. */
SystemFacts system_look_up(const Document *document, int32_t srid);

/* False if the numbers are far from any position in the system. True proves nothing. */
bool system_may_hold(SystemFacts system, double east, double north);

#endif
