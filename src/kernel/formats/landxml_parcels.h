/* The parcels and surfaces of a LandXML file, and the parts and faces that parcels are made of. */
#ifndef CADVAL_FORMATS_LANDXML_PARCELS_H
#define CADVAL_FORMATS_LANDXML_PARCELS_H

#include "kernel/formats/landxml_geometry.h"

/* A Parcel or a Surface. */
typedef struct LandXmlItem {
    const XmlElement *element;
    const char *state;                     /* its own, or that of the Parcels round it, or null */
    ARRAY_OF(struct LandXmlItem *) listed; /* the parcels that stand inside it */
    bool is_link; /* it stands inside a parcel, and only points at another */
    bool is_face;
    bool is_part; /* another parcel is made of it */
    DrawnParcel drawn;
} LandXmlItem;

typedef struct LandXmlParcels {
    LandXmlFile file;
    ARRAY_OF(LandXmlItem *) items; /* in the order of the file */
    Directory by_name;
} LandXmlParcels;

/* Lists the items, and draws what each parcel draws itself. */
void landxml_list_parcels(LandXmlParcels *parcels, Document *document, const XmlElement *root);

/* Whether a Parcel's class is that of one that lies on others, such as an easement or a lease. */
bool landxml_is_secondary(const XmlElement *parcel);

/* Names the item in later messages. */
void landxml_set_subject(Document *document, const LandXmlItem *item);

/* The parcel that an entry of `owner->listed` stands for if that is a part of it, or else null. */
LandXmlItem *landxml_part(const LandXmlParcels *parcels, const LandXmlItem *owner,
                          LandXmlItem *listed);

/* What the parcel draws, or else its parts together. The gap of a neighbour is no problem. */
DrawnParcel landxml_whole_parcel(const LandXmlParcels *parcels, Arena *arena,
                                 const LandXmlItem *item);

#endif
