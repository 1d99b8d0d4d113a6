/*
 * Keeping an edit from pushing the surface through itself. Only new triangles are judged, so a TIN
 * with a fault elsewhere can still be edited, and mended.
 */
#include "kernel/intersect/triangles.h"
#include "kernel/tin/self_intersection.h"

#include "kernel/tin/write.h"

static void corners_of(const Brep *brep, int32_t face, int32_t corners[3])
{
    const QuadEdge side = brep->faces.items[face].edge;

    corners[0] = quad_origin(&brep->edges, side);
    corners[1] = quad_end(&brep->edges, side);
    corners[2] = quad_apex(&brep->edges, side);
}

static Box3 box_of(const Brep *brep, const int32_t corners[3])
{
    return box3_of_triangle(brep_point(brep, corners[0]), brep_point(brep, corners[1]),
                            brep_point(brep, corners[2]));
}

FaceIndex face_index_build(const Terrain *terrain, bool with_originals)
{
    const Brep *const brep = &terrain->brep;
    ARRAY_OF(Box3) boxes = {0};
    IndexArray faces = {0};

    for (int32_t f = 0; f < brep->faces.count; f++) {
        const BrepFace *const face = &brep->faces.items[f];

        if (brep_face_is_triangle(face) && (with_originals || !face->is_original))
            ARRAY_PUSH(brep->arena, faces, f);
    }
    ARRAY_RESERVE(brep->arena, boxes, faces.count);
    for (int32_t i = 0; i < faces.count; i++) {
        int32_t corners[3];

        arena_poll(brep->arena);
        corners_of(brep, faces.items[i], corners);
        boxes.items[i] = box_of(brep, corners);
    }
    return (FaceIndex){boxtree_build(brep->arena, boxes.items, faces.count), faces.items};
}

bool terrain_triangles_meet(const Terrain *terrain, const int32_t a[3], const int32_t b[3])
{
    Contact contact;
    const ContactKind kind = triangles_contact(terrain->brep.vertices.items, a, b, &contact);

    return kind != CONTACT_NONE && kind != CONTACT_EDGE;
}

typedef struct EditProbe {
    const Terrain *terrain;
    const FaceIndex *index;
    const int32_t *triangle;
    int32_t mark, met;
} EditProbe;

static bool probe_face(void *context, int32_t item)
{
    EditProbe *const probe = context;
    const Brep *const brep = &probe->terrain->brep;
    const int32_t face = probe->index->faces[item];
    int32_t corners[3];

    corners_of(brep, face, corners);
    if (brep->faces.items[face].mark != probe->mark &&
        terrain_triangles_meet(probe->terrain, probe->triangle, corners))
        probe->met = face;
    return probe->met == NONE;
}

int32_t face_index_find(const Terrain *terrain, const FaceIndex *index, const int32_t triangle[3],
                        int32_t mark)
{
    EditProbe probe = {terrain, index, triangle, mark, NONE};

    boxtree_search(&index->tree, box_of(&terrain->brep, triangle), probe_face, &probe);
    return probe.met;
}

/* A face is marked once it has had its turn, so each pair is tested once. */
static void check_new_faces(Terrain *terrain)
{
    const Brep *const brep = &terrain->brep;
    const FaceIndex index = face_index_build(terrain, false);
    const int32_t mark = ++terrain->last_mark;

    for (int32_t pass = 0; pass < 2; pass++) {
        for (int32_t f = 0; f < brep->faces.count; f++) {
            BrepFace *const face = &brep->faces.items[f];
            int32_t corners[3];

            arena_poll(brep->arena);
            if (!brep_face_is_triangle(face) || face->is_original != (pass == 0))
                continue;
            face->mark = mark;
            corners_of(brep, f, corners);

            const int32_t met = face_index_find(terrain, &index, corners, mark);

            if (met != NONE)
                arena_fail(brep->arena, FAILURE_ARGUMENT,
                           "Keep the edit clear of tunnels, bridges and overhangs.",
                           "the edit would make the surface cut through itself, between the "
                           "triangles at " PLACE " and " PLACE,
                           PLACE_OF(brep_left_centre(brep, face->edge)),
                           PLACE_OF(brep_left_centre(brep, brep->faces.items[met].edge)));
        }
    }
}

Geometry terrain_finish(Terrain *terrain)
{
    if (terrain->cover == COVER_ANY)
        check_new_faces(terrain);
    return terrain_write(terrain);
}
