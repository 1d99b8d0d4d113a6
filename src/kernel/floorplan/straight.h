/* Deciding which edges continue each other in a straight line, within a tolerance. */
#ifndef CADVAL_FLOORPLAN_STRAIGHT_H
#define CADVAL_FLOORPLAN_STRAIGHT_H

#include "kernel/floorplan/linework.h"

/* Two half-edges that leave one vertex, and whose walls could be one face. */
typedef struct Joint {
    int32_t halves[2];
} Joint;

/* A vertex inside a line, and the two at its ends. */
typedef struct Waypoint {
    int32_t vertex, from, to;
} Waypoint;

typedef struct StraightRuns {
    int32_t *line_of; /* by edge */
    Waypoint *waypoints;
    int32_t waypoint_count;
    bool are_exact; /* every waypoint is exactly on its line */
} StraightRuns;

/* Each vertex of a line is within `limit` of its chord, along each axis. Zero joins no edges. */
StraightRuns lines_find(Arena *arena, const Linework *linework, const Joint *joints,
                        int32_t joint_count, double limit, double noise);

/* The vertices of the linework, with each waypoint moved onto its line, or nearly. */
Vec3 *lines_flatten(Arena *arena, const Linework *linework, const StraightRuns *lines);

#endif
