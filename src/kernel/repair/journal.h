/* The record of what was done to one surface. */
#ifndef CADVAL_REPAIR_JOURNAL_H
#define CADVAL_REPAIR_JOURNAL_H

#include "kernel/repair/repair.h"

typedef enum Action {
    ACTION_WELD,
    ACTION_CLOSE_RING,
    ACTION_REPEAT,
    ACTION_SPIKE,
    ACTION_COLLAPSED_RING,
    ACTION_COLLAPSED_FACE,
    ACTION_PINCH,
    ACTION_INNER_RING,
    ACTION_DUPLICATE,
    ACTION_BACK_TO_BACK,
    ACTION_CRACK,
    ACTION_FILL,
    ACTION_TRIANGULATE,
    ACTION_TURN_RING,
    ACTION_TURN_FACE,
    ACTION_SPLIT,
    ACTION_KINDS
} Action;

#define FACES_NAMED 10

typedef struct JournalEntry {
    int32_t count, face_count;
    int32_t faces[FACES_NAMED + 1]; /* one more than is named shows that there are others */
} JournalEntry;

typedef struct Journal {
    JournalEntry entries[ACTION_KINDS];
    int64_t total;
    double moved; /* no edge that is kept has moved further */
} Journal;

/* `face` is a face of the input, from 0. */
void journal_note(Journal *journal, Action action, int32_t face);

/* Adds a line, starting with `prefix`, for each kind of action that was taken. */
void journal_list(Arena *arena, const Journal *journal, const char *prefix, Actions *actions);

#endif
