/* De Casteljau's construction, on weighted points, and what can be bounded from control points. */
#include "kernel/nurbs/bezier.h"

#include <string.h>

#define GENTLE_COSINE 0.98 /* of the angle between the chord and a leg of the control polygon */
#define NEAREST_STEPS 64

Box3 bezier_box(Bezier curve)
{
    Box3 box = box3_empty();

    for (int i = 0; i <= curve.degree; i++)
        box = box3_with(box, weighted_point(curve.points[i]));
    return box;
}

Vec3 bezier_point(Bezier curve, double t, Vec3 *velocity)
{
    Weighted row[BEZIER_ROOM];

    memcpy(row, curve.points, (size_t)(curve.degree + 1) * sizeof *row);
    for (int last = curve.degree; last > 1; last--)
        for (int i = 0; i < last; i++)
            row[i] = weighted_mix(row[i], row[i + 1], t);

    const Weighted at = weighted_mix(row[0], row[1], t);

    if (velocity)
        *velocity =
            vec3_scale(vec3_sub(weighted_point(row[1]), weighted_point(row[0])),
                       curve.degree * row[0].weight / at.weight * row[1].weight / at.weight);
    return weighted_point(at);
}

Bezier bezier_part(Bezier curve, double from, double to, Weighted *room)
{
    const int degree = curve.degree;
    const double high = greater(from, to), low = high > 0 ? lesser(from, to) / high : 0;

    memcpy(room, curve.points, (size_t)(degree + 1) * sizeof *room);
    for (int first = 1; first <= degree; first++)
        for (int i = degree; i >= first; i--)
            room[i] = weighted_mix(room[i - 1], room[i], high);
    for (int last = degree; last > 0; last--)
        for (int i = 0; i < last; i++)
            room[i] = weighted_mix(room[i], room[i + 1], low);
    for (int i = 0; to < from && i < degree - i; i++) {
        const Weighted point = room[i];

        room[i] = room[degree - i];
        room[degree - i] = point;
    }
    return (Bezier){room, degree};
}

/*
 * Scaling the weights by a geometric progression changes the pace along the curve, but keeps its
 * shape and its ends.
 */
static void scale_weights(Bezier curve, double factor, double ratio)
{
    for (int i = 0; i <= curve.degree; i++) {
        curve.points[i] =
            (Weighted){vec3_scale(curve.points[i].scaled, factor), curve.points[i].weight * factor};
        factor *= ratio;
    }
}

void bezier_level_ends(Bezier curve)
{
    const double first = curve.points[0].weight;

    scale_weights(curve, 1 / first,
                  pow(first / curve.points[curve.degree].weight, 1.0 / curve.degree));
}

void bezier_move_middle(Bezier curve, double t)
{
    scale_weights(curve, 1, t / (1 - t));
}

static Vec3 chord_of(Bezier curve)
{
    return vec3_sub(weighted_point(curve.points[curve.degree]), weighted_point(curve.points[0]));
}

bool bezier_is_gentle(Bezier curve, double speck)
{
    const Vec3 direction = vec3_unit(chord_of(curve));

    for (int i = 1; i <= curve.degree; i++) {
        const Vec3 leg =
            vec3_sub(weighted_point(curve.points[i]), weighted_point(curve.points[i - 1]));
        const double length = vec3_length(leg);
        const double ratio = curve.points[i].weight / curve.points[0].weight;

        if ((length > speck && vec3_dot(leg, direction) < GENTLE_COSINE * length) || ratio > 2 ||
            ratio < 0.5)
            return false;
    }
    return true;
}

/*
 * This is Newton's method, kept inside a bracket. Where the curve has almost no velocity, its chord
 * gives the direction instead.
 */
double bezier_nearest(Bezier curve, Vec3 point, double speck)
{
    const Vec3 chord = chord_of(curve);
    const double square = vec3_dot(chord, chord);
    double low = -1, high = 2; /* outside 0 to 1 until that end has been tried */
    double t =
        square > 0 ? vec3_dot(vec3_sub(point, weighted_point(curve.points[0])), chord) / square : 0;

    t = lesser(1, greater(0, t));
    for (int step = 0; step < NEAREST_STEPS && square > 0; step++) {
        Vec3 velocity;
        const Vec3 offset = vec3_sub(point, bezier_point(curve, t, &velocity));
        const bool is_still = vec3_length(velocity) <= 4 * curve.degree * speck;
        const Vec3 way = is_still ? chord : velocity;
        const double ahead = vec3_dot(offset, way) / vec3_length(way);

        if (fabs(ahead) <= speck || t == (ahead > 0))
            break;
        *(ahead > 0 ? &low : &high) = t;
        t = lesser(1, greater(0, t + ahead / vec3_length(way)));
        if (is_still || t <= low || t >= high)
            t = (greater(0, low) + lesser(1, high)) / 2;
    }
    return t;
}

/*
 * The difference of two curves is a rational curve whose degree is the sum of theirs, so its
 * control points bound it.
 */
double bezier_gap_bound(Bezier a, Bezier b)
{
    Weighted gap[2 * BEZIER_ROOM];
    double a_binomial = 1, bound = 0;

    memset(gap, 0, (size_t)(a.degree + b.degree + 1) * sizeof *gap);
    for (int i = 0; i <= a.degree; i++) {
        double share = a_binomial;

        for (int j = 0; j <= b.degree; j++) {
            const Weighted p = a.points[i], q = b.points[j];
            const Vec3 term =
                vec3_sub(vec3_scale(p.scaled, q.weight), vec3_scale(q.scaled, p.weight));

            gap[i + j].scaled = vec3_add(gap[i + j].scaled, vec3_scale(term, share));
            gap[i + j].weight += share * p.weight * q.weight;
            share = share * (b.degree - j) / (j + 1);
        }
        a_binomial = a_binomial * (a.degree - i) / (i + 1);
    }
    for (int k = 0; k <= a.degree + b.degree; k++)
        bound = greater(bound, vec3_length(weighted_point(gap[k])));
    return bound;
}
