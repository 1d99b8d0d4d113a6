/* ICSM's 3D Cadastral Survey Data Model, in JSON. */
#ifndef CADVAL_FORMATS_CSDM_H
#define CADVAL_FORMATS_CSDM_H

#include "kernel/formats/json.h"

/* Adds a row (id, name, kind, state, attributes) for each parcel and each solid. */
void csdm_read(Document *document);

/*
 * Adds each that is no part of another as a parcel of a lodged plan. `root` is the file's first
 * text. Returns false if the file is no CSDM.
 */
bool csdm_read_plan(Document *document, const JsonNode *root);

#endif
