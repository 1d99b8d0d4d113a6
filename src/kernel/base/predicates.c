/*
 * Exact arithmetic on expansions: sums of doubles that do not overlap, smallest first, with zeros
 * left out. The sign of an expansion is the sign of its last term. Differences of nearby
 * coordinates are nearly always exact, so most expansions here have one or two terms.
 */
#include "kernel/base/predicates.h"

/* The longest result is the in-circle determinant: three products of 16 terms by 16. */
#define MAX_TERMS 1536

typedef struct Rounded {
    double value, error;
} Rounded;

typedef struct Difference {
    double terms[2];
    int count;
} Difference;

/* A sum of two products of differences. */
typedef struct Quadratic {
    double terms[16];
    int count;
} Quadratic;

static Rounded exact_sum(double a, double b)
{
    const double sum = a + b, b_share = sum - a;

    return (Rounded){sum, (a - (sum - b_share)) + (b - b_share)};
}

/* Two halves of 26 bits each, whose products are exact. */
static Rounded halves(double a)
{
    const double spread = a * 134217729.0, high = spread - (spread - a);

    return (Rounded){high, a - high};
}

static Rounded exact_product(double a, double b)
{
    const Rounded p = halves(a), q = halves(b);
    const double product = a * b;

    return (Rounded){product,
                     ((p.value * q.value - product) + p.value * q.error + p.error * q.value) +
                         p.error * q.error};
}

/* Adds one double to an expansion in place, and returns the new length. */
static int add_term(double *terms, int count, double term)
{
    int kept = 0;

    if (term == 0)
        return count;
    for (int i = 0; i < count; i++) {
        const Rounded sum = exact_sum(term, terms[i]);

        if (sum.error != 0)
            terms[kept++] = sum.error;
        term = sum.value;
    }
    if (term != 0)
        terms[kept++] = term;
    return kept;
}

/* Adds the product of expansions a and b to an expansion in place. */
static int add_product(double *terms, int count, const double *a, int a_count, const double *b,
                       int b_count)
{
    for (int i = 0; i < a_count; i++) {
        for (int j = 0; j < b_count; j++) {
            const Rounded product = exact_product(a[i], b[j]);

            count = add_term(terms, add_term(terms, count, product.error), product.value);
        }
    }
    return count;
}

static int sign_of(const double *terms, int count)
{
    return count == 0 ? 0 : terms[count - 1] > 0 ? 1 : -1;
}

static Difference difference(double a, double b)
{
    const Rounded exact = exact_sum(a, -b);

    if (exact.error != 0)
        return (Difference){{exact.error, exact.value}, 2};
    return (Difference){{exact.value, 0}, exact.value != 0};
}

static Difference negated(Difference a)
{
    return (Difference){{-a.terms[0], -a.terms[1]}, a.count};
}

/* Computes ab + cd exactly. */
static void sum_of_products(Quadratic *sum, Difference a, Difference b, Difference c, Difference d)
{
    sum->count = add_product(sum->terms, 0, a.terms, a.count, b.terms, b.count);
    sum->count = add_product(sum->terms, sum->count, c.terms, c.count, d.terms, d.count);
}

int orient2d_exact(Vec2 a, Vec2 b, Vec2 c)
{
    Quadratic area;

    if (b.x == c.x && b.y == c.y)
        return 0;
    sum_of_products(&area, difference(b.x, a.x), difference(c.y, a.y), difference(a.y, b.y),
                    difference(c.x, a.x));
    return sign_of(area.terms, area.count);
}

int orient3d_exact(Vec3 a, Vec3 b, Vec3 c, Vec3 d)
{
    /* The corners of an upright wall are the usual reason to be here. */
    if ((vec3_is_plumb(a, b) && vec3_is_plumb(c, d)) ||
        (vec3_is_plumb(a, c) && vec3_is_plumb(b, d)) ||
        (vec3_is_plumb(a, d) && vec3_is_plumb(b, c)))
        return 0;

    const Difference u[3] = {difference(b.x, a.x), difference(b.y, a.y), difference(b.z, a.z)};
    const Difference v[3] = {difference(c.x, a.x), difference(c.y, a.y), difference(c.z, a.z)};
    const Difference w[3] = {difference(d.x, a.x), difference(d.y, a.y), difference(d.z, a.z)};
    double terms[192];
    int count = 0;

    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        Quadratic minor;

        sum_of_products(&minor, u[j], v[k], negated(u[k]), v[j]);
        count = add_product(terms, count, minor.terms, minor.count, w[i].terms, w[i].count);
    }
    return sign_of(terms, count);
}

int incircle_exact(Vec2 a, Vec2 b, Vec2 c, Vec2 d)
{
    const Difference x[3] = {difference(a.x, d.x), difference(b.x, d.x), difference(c.x, d.x)};
    const Difference y[3] = {difference(a.y, d.y), difference(b.y, d.y), difference(c.y, d.y)};
    double terms[MAX_TERMS];
    int count = 0;

    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        Quadratic minor, lift;

        sum_of_products(&minor, x[j], y[k], negated(x[k]), y[j]);
        sum_of_products(&lift, x[i], x[i], y[i], y[i]);
        count = add_product(terms, count, minor.terms, minor.count, lift.terms, lift.count);
    }
    return sign_of(terms, count);
}
