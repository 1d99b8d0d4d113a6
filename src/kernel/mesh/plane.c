/*
 * The normal is the eigenvector of the scatter matrix that has the least eigenvalue (Pearson, "On
 * lines and planes of closest fit to systems of points in space", 1901). Jacobi rotations find it
 * (Golub and Van Loan, Matrix Computations). Unlike the closed formula, they stay accurate for long
 * thin faces.
 */
#include "kernel/mesh/plane.h"

#include "kernel/base/rounding.h"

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
