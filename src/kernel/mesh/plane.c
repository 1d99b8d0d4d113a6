/*
 * The normal is the eigenvector of the scatter matrix that has the least eigenvalue (Pearson, "On
 * lines and planes of closest fit to systems of points in space", 1901). Jacobi rotations find it
 * (Golub and Van Loan, Matrix Computations). Unlike the closed formula, they stay accurate for long
 * thin faces.
 */
#include "kernel/mesh/plane.h"

#include "kernel/base/rounding.h"
#include "kernel/planar/vec2.h"

#define MAX_SWEEPS 16

typedef struct Eigen {
    double matrix[3][3];
    Vec3 axes[3];
} Eigen;

/* Turns axes p and q so that the entry between them is zero. False if it was already. */
static bool rotate_axes(Eigen *eigen, int p, int q)
{
    double(*const m)[3] = eigen->matrix;
    const int r = 3 - p - q;

    if (fabs(m[p][q]) <= NEGLIGIBLE_SHARE * (fabs(m[p][p]) + fabs(m[q][q])))
        return false;

    const double ratio = (m[q][q] - m[p][p]) / (2 * m[p][q]);
    const double tangent = copysign(1, ratio) / (fabs(ratio) + sqrt(ratio * ratio + 1));
    const double cosine = 1 / sqrt(tangent * tangent + 1), sine = tangent * cosine;
    const double rp = m[r][p], rq = m[r][q];
    const Vec3 u = eigen->axes[p], v = eigen->axes[q];

    m[p][p] -= tangent * m[p][q];
    m[q][q] += tangent * m[p][q];
    m[p][q] = m[q][p] = 0;
    m[r][p] = m[p][r] = cosine * rp - sine * rq;
    m[r][q] = m[q][r] = sine * rp + cosine * rq;
    eigen->axes[p] = vec3_sub(vec3_scale(u, cosine), vec3_scale(v, sine));
    eigen->axes[q] = vec3_add(vec3_scale(u, sine), vec3_scale(v, cosine));
    return true;
}

static Vec3 from_centre(const Plane *plane, Vec3 point)
{
    return vec3_sub(vec3_sub(point, plane->origin), plane->centre);
}

Plane plane_fit(const Vec3 *vertices, const int32_t *listed, int32_t count)
{
    Plane plane = {.origin = vertices[listed[0]]};
    Eigen eigen = {.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    double(*const m)[3] = eigen.matrix;
    bool is_turning = true;

    for (int32_t i = 0; i < count; i++)
        plane.centre = vec3_add(plane.centre, vec3_sub(vertices[listed[i]], plane.origin));
    plane.centre = vec3_scale(plane.centre, 1.0 / count);
    for (int32_t i = 0; i < count; i++) {
        const Vec3 offset = from_centre(&plane, vertices[listed[i]]);

        for (int row = 0; row < 3; row++)
            for (int column = 0; column < 3; column++)
                m[row][column] += vec3_axis(offset, row) * vec3_axis(offset, column);
    }
    for (int sweep = 0; sweep < MAX_SWEEPS && is_turning; sweep++) {
        is_turning = false;
        for (int p = 0; p < 3; p++)
            is_turning |= rotate_axes(&eigen, p, (p + 1) % 3);
    }

    const int least = m[2][2] <= lesser(m[0][0], m[1][1]) ? 2 : m[1][1] <= m[0][0] ? 1 : 0;
    const int i = (least + 1) % 3, j = (least + 2) % 3;

    plane.normal = eigen.axes[least];
    plane.is_ambiguous = lesser(m[i][i], m[j][j]) <= 9 * fabs(m[least][least]);
    return plane;
}

double plane_deviation(const Mesh *mesh, int32_t face)
{
    const int32_t first = mesh_first_corner(mesh, face), end = mesh_first_corner(mesh, face + 1);
    double worst = 0, reach = 0;

    if (end - first <= 3)
        return 0;

    const Plane plane = plane_fit(mesh->vertices, mesh->corners + first, end - first);

    for (int32_t c = first; c < end; c++) {
        const Vec3 offset = from_centre(&plane, mesh_corner_point(mesh, c));

        worst = greater(worst, fabs(vec3_dot(plane.normal, offset)));
        reach = greater(reach, fabs(offset.x) + fabs(offset.y) + fabs(offset.z));
    }

    /* What is left of an exactly flat face by rounding must not fail a limit of zero. */
    return worst > ROUNDING_OF_ITERATION * reach ? worst : 0;
}

/* Each cut takes a good share off the slopes that are left, so these are more than enough. */
#define MAX_CUTS 64

typedef struct Slopes {
    Vec2 corners[2 * MAX_CUTS];
    int count;
} Slopes;

/* Keeps the slopes s for which the dot product of s and `way` is at least `least`. */
static Slopes cut_slopes(const Slopes *slopes, Vec2 way, double least)
{
    Slopes kept = {.count = 0};

    for (int i = 0; i < slopes->count && kept.count + 2 <= 2 * MAX_CUTS; i++) {
        const Vec2 p = slopes->corners[i], q = slopes->corners[(i + 1) % slopes->count];
        const double p_depth = vec2_dot(p, way) - least, q_depth = vec2_dot(q, way) - least;

        if (p_depth >= 0)
            kept.corners[kept.count++] = p;
        if ((p_depth >= 0) != (q_depth >= 0))
            kept.corners[kept.count++] = vec2_lerp(p, q, p_depth / (p_depth - q_depth));
    }
    return kept;
}

/*
 * This is a linear program in the slab's two slopes, solved by cutting planes. The slopes that may
 * still do form a convex polygon. Its centre is tried, and if that fails, the highest and the
 * lowest vertex rule out part of the polygon.
 */
bool plane_slab_holds(const Arena *arena, const Mesh *mesh, int32_t face, Vec3 normal, double width)
{
    const int32_t first = mesh_first_corner(mesh, face), end = mesh_first_corner(mesh, face + 1);
    const Vec3 u = vec3_perpendicular(normal), v = vec3_cross(normal, u);
    Slopes slopes = {{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}, 4};

    for (int cut = 0; cut < MAX_CUTS && slopes.count > 0; cut++) {
        Vec2 slope = {0, 0};
        Vec3 lowest = {0, 0, 0}, highest = {0, 0, 0};

        arena_poll(arena);
        for (int i = 0; i < slopes.count; i++)
            slope = vec2_step(slope, slopes.corners[i], 1.0 / slopes.count);

        const Vec3 up = vec3_sub(normal, vec3_add(vec3_scale(u, slope.x), vec3_scale(v, slope.y)));

        for (int32_t c = first + 1; c < end; c++) {
            const Vec3 offset =
                vec3_sub(mesh_corner_point(mesh, c), mesh_corner_point(mesh, first));

            lowest = vec3_dot(up, offset) < vec3_dot(up, lowest) ? offset : lowest;
            highest = vec3_dot(up, offset) > vec3_dot(up, highest) ? offset : highest;
        }

        const Vec3 span = vec3_sub(highest, lowest);

        if (vec3_dot(up, span) <= width * vec3_length(up))
            return true;
        slopes = cut_slopes(&slopes, (Vec2){vec3_dot(span, u), vec3_dot(span, v)},
                            vec3_dot(span, normal) - width * vec3_length(up));
    }
    return false;
}
