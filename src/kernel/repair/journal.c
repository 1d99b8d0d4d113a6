#include "kernel/repair/journal.h"

typedef struct Wording {
    const char *verb, *one, *many, *place;
} Wording;

static const Wording wordings[ACTION_KINDS] = {
    [ACTION_WELD] = {"welded", "point to a vertex", "points to vertices", "in"},
    [ACTION_CLOSE_RING] = {"closed", "ring", "rings", "in"},
    [ACTION_REPEAT] = {"dropped", "repeated point", "repeated points", "in"},
    [ACTION_SPIKE] = {"dropped", "spike", "spikes", "in"},
    [ACTION_COLLAPSED_RING] = {"dropped", "collapsed inner ring", "collapsed inner rings", "in"},
    [ACTION_COLLAPSED_FACE] = {"dropped", "collapsed face", "collapsed faces", NULL},
    [ACTION_PINCH] = {"split the rings of", "face where they touched themselves",
                      "faces where they touched themselves", NULL},
    [ACTION_INNER_RING] = {"put back", "inner ring that was stored as a face",
                           "inner rings that were stored as faces", NULL},
    [ACTION_DUPLICATE] = {"dropped", "duplicate face", "duplicate faces", NULL},
    [ACTION_BACK_TO_BACK] = {"dropped", "face that only backed its duplicate",
                             "faces that only backed their duplicates", NULL},
    [ACTION_CRACK] = {"closed", "T-junction crack", "T-junction cracks", "in"},
    [ACTION_FILL] = {"filled", "hole with a flat cap", "holes with flat caps", "beside"},
    [ACTION_TRIANGULATE] = {"triangulated", "face", "faces", NULL},
    [ACTION_TURN_RING] = {"reoriented", "inner ring", "inner rings", "in"},
    [ACTION_TURN_FACE] = {"reoriented", "face", "faces", NULL},
    [ACTION_SPLIT] = {"split the solid into", "part", "parts", "which start at"}};

void journal_note(Journal *journal, Action action, int32_t face)
{
    JournalEntry *const entry = &journal->entries[action];

    journal->total++;
    entry->count++;
    for (int32_t i = 0; i < entry->face_count; i++)
        if (entry->faces[i] == face)
            return;
    if (entry->face_count <= FACES_NAMED)
        entry->faces[entry->face_count++] = face;
}

static const char *list_faces(Arena *arena, const JournalEntry *entry)
{
    const char *list =
        arena_format(arena, "face%s %d", entry->face_count > 1 ? "s" : "", entry->faces[0] + 1);

    for (int32_t i = 1; i < entry->face_count; i++)
        list = i < FACES_NAMED ? arena_format(arena, "%s, %d", list, entry->faces[i] + 1)
                               : arena_format(arena, "%s and others", list);
    return list;
}

void journal_list(Arena *arena, const Journal *journal, const char *prefix, Actions *actions)
{
    for (int action = 0; action < ACTION_KINDS; action++) {
        const JournalEntry *const entry = &journal->entries[action];
        const Wording wording = wordings[action];

        if (entry->count > 0)
            ARRAY_PUSH(arena, *actions,
                       arena_format(arena, "%s%s %d %s (%s%s%s)", prefix, wording.verb,
                                    entry->count, entry->count == 1 ? wording.one : wording.many,
                                    wording.place ? wording.place : "", wording.place ? " " : "",
                                    list_faces(arena, entry)));
    }
}
