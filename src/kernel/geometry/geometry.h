/*
 * Any PostGIS value, as three flat arrays: its points, its paths (runs of points) and its nodes.
 * Readers fill one, and whatever returns a geometry builds one:
 *
 *     Geometry line = geometry_create(arena, srid, true, false);
 *     geometry_add_line(&line, points, 2);
 */
#ifndef CADVAL_GEOMETRY_GEOMETRY_H
#define CADVAL_GEOMETRY_GEOMETRY_H

#include "kernel/base/arena.h"
#include "kernel/base/vector.h"

#define GEOMETRY_MAX_DEPTH 64 /* collections inside collections */
#define GEOMETRY_MAX_FACES 4000000
#define GEOMETRY_MAX_POINTS 32000000

/* The numbers are those of WKB. */
typedef enum GeometryType {
    GEOMETRY_POINT = 1,
    GEOMETRY_LINESTRING = 2,
    GEOMETRY_POLYGON = 3,
    GEOMETRY_MULTIPOINT = 4,
    GEOMETRY_MULTILINESTRING = 5,
    GEOMETRY_MULTIPOLYGON = 6,
    GEOMETRY_COLLECTION = 7,
    GEOMETRY_CIRCULARSTRING = 8,
    GEOMETRY_COMPOUNDCURVE = 9,
    GEOMETRY_CURVEPOLYGON = 10,
    GEOMETRY_MULTICURVE = 11,
    GEOMETRY_MULTISURFACE = 12,
    GEOMETRY_POLYHEDRALSURFACE = 15,
    GEOMETRY_TIN = 16,
    GEOMETRY_TRIANGLE = 17,

    /*
     * A stored value that holds a type of some later PostGIS, and so cannot be read. It is the only
     * node, and has one point of NaNs, so that it is neither empty nor of any use.
     */
    GEOMETRY_UNKNOWN = 999
} GeometryType;

/*
 * Nodes are stored parent first. A point, a line or a circular string has one path, of no points
 * if it is empty. A polygon or a triangle has a path for each ring. The others have members.
 */
typedef struct GeometryNode {
    GeometryType type;
    int32_t member_count;
    int32_t end; /* the node after its last descendant, which is its next sibling if it has one */
    int32_t first_path, path_count; /* its own paths and its descendants' */
} GeometryNode;

typedef struct GeometryPath {
    int32_t first, count; /* a ring includes its closing point, if the input had one */
} GeometryPath;

typedef struct Geometry {
    Arena *arena;
    int32_t srid;
    bool has_z, has_m;
    ARRAY_OF(Vec3) points;     /* z is 0 without has_z */
    ARRAY_OF(double) measures; /* one for each point, with has_m */
    ARRAY_OF(GeometryPath) paths;
    ARRAY_OF(GeometryNode) nodes; /* the first is the whole value */
    ARRAY_OF(bool) is_inside_arc; /* by point, in a value that was linearised */
    int32_t open_node;            /* while building */
} Geometry;

/* A value with no nodes yet. */
Geometry geometry_create(Arena *arena, int32_t srid, bool has_z, bool has_m);

/* Makes room for a surface of so many faces and points, which spares a large one much copying. */
void geometry_reserve(Geometry *geometry, int64_t faces, int64_t points);

/* Opens a node inside the open one. Each call needs its geometry_end. */
void geometry_begin(Geometry *geometry, GeometryType type);
void geometry_end(Geometry *geometry);

/* Starts a path in the open node. Points are added to the newest path. */
void geometry_begin_path(Geometry *geometry);
void geometry_add_vertex(Geometry *geometry, Vec3 point);
void geometry_add_vertex_m(Geometry *geometry, Vec3 point, double measure);

/* Adds the first point of the newest path again, if it has one. */
void geometry_close_path(Geometry *geometry);

/* Adds a path of these points and the first again to the open polygon or triangle. */
void geometry_add_ring(Geometry *geometry, const Vec3 *points, int32_t count);

/* Each adds a whole node. */
void geometry_add_point(Geometry *geometry, Vec3 point);
void geometry_add_line(Geometry *geometry, const Vec3 *points, int32_t count);
void geometry_add_face(Geometry *geometry, const Vec3 *ring, int32_t count);

/* Adds a copy of a node of another value, with all that is inside it. */
void geometry_add_copy(Geometry *geometry, const Geometry *from, int32_t index);

/* A new Point Z, with no SRID. */
Geometry *geometry_of_point(Arena *arena, Vec3 point);

static inline GeometryType geometry_type(const Geometry *geometry)
{
    return geometry->nodes.items[0].type;
}

static inline const Vec3 *geometry_path_points(const Geometry *geometry, int32_t path)
{
    return geometry->points.items + geometry->paths.items[path].first;
}

static inline bool geometry_type_is_face(GeometryType type)
{
    return type == GEOMETRY_POLYGON || type == GEOMETRY_TRIANGLE;
}

static inline bool geometry_type_is_path(GeometryType type)
{
    return type == GEOMETRY_POINT || type == GEOMETRY_LINESTRING || type == GEOMETRY_CIRCULARSTRING;
}

/* As PostGIS spells it, or null for a number that is no type. */
const char *geometry_type_name(GeometryType type);

/* The first point with a coordinate that is NaN or beyond COORDINATE_LIMIT, or NONE. */
int32_t geometry_find_non_finite_point(const Geometry *geometry);

/* Whether the value is polygons with one Z throughout, as a 2D lot is when a tool adds Z = 0. */
bool geometry_is_level_lot(const Geometry *geometry);

/* These raise FAILURE_LIMIT for a value that is too deep or too large. */
void geometry_check_depth(const Arena *arena, int depth);
void geometry_check_size(const Arena *arena, int64_t faces, int64_t points);

#endif
