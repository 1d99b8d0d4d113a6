#include "support/cells.h"

static const int steps[6][3] = {{-1, 0, 0}, {1, 0, 0},  {0, -1, 0},
                                {0, 1, 0},  {0, 0, -1}, {0, 0, 1}};

typedef struct Square {
    Vec3 corners[4];
} Square;

bool cells_has(const Cells *cells, int x, int y, int z)
{
    return x >= 0 && y >= 0 && z >= 0 && x < GRID && y < GRID && z < GRID && cells->filled[x][y][z];
}

int cells_count(const Cells *cells)
{
    int count = 0;

    for (int i = 0; i < GRID * GRID * GRID; i++)
        count += cells->filled[i / GRID / GRID][i / GRID % GRID][i % GRID];
    return count;
}

static bool clear_piece(Cells *cells, int x, int y, int z)
{
    if (!cells_has(cells, x, y, z))
        return false;
    cells->filled[x][y][z] = false;
    for (int s = 0; s < 6; s++)
        clear_piece(cells, x + steps[s][0], y + steps[s][1], z + steps[s][2]);
    return true;
}

int cells_pieces(const Cells *cells)
{
    Cells left = *cells;
    int pieces = 0;

    for (int i = 0; i < GRID * GRID * GRID; i++)
        pieces += clear_piece(&left, i / GRID / GRID, i / GRID % GRID, i % GRID);
    return pieces;
}

Cells cells_scatter(Random *random, int size, double chance)
{
    Cells cells = {0};

    for (int i = 0; i < size * size * size; i++)
        cells.filled[i / size / size][i / size % size][i % size] =
            random_between(random, 0, 1) < chance;
    return cells;
}

Cells cells_grow(Random *random, int size, int count)
{
    Cells cells = {0};

    for (int filled = 0; filled < count;) {
        const int i = random_below(random, size * size * size);
        const int x = i / size / size, y = i / size % size, z = i % size;
        const int *const step = steps[random_below(random, 6)];

        if (!cells.filled[x][y][z] &&
            (filled == 0 || cells_has(&cells, x + step[0], y + step[1], z + step[2]))) {
            cells.filled[x][y][z] = true;
            filled++;
        }
    }
    return cells;
}

Placement placement_identity(void)
{
    return (Placement){.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
}

Placement placement_random(Random *random)
{
    const double turn = random_between(random, 0, 2 * PI);
    const double tilt = random_below(random, 2) ? random_between(random, 0, PI) : 0;
    const double spin = random_between(random, 0, 2 * PI);
    const Vec3 level = {cos(turn), sin(turn), 0};
    const Vec3 rising = {-sin(turn) * cos(tilt), cos(turn) * cos(tilt), sin(tilt)};
    const Vec3 x = vec3_add(vec3_scale(level, cos(spin)), vec3_scale(rising, sin(spin)));
    const Vec3 y = vec3_add(vec3_scale(level, -sin(spin)), vec3_scale(rising, cos(spin)));
    const Vec3 origin = {320000 + random_between(random, 0, 1000), 5810000.25, 30.5};

    return (Placement){{x, y, vec3_cross(x, y)}, origin, random_below(random, 2)};
}

Vec3 placement_apply(const Placement *placement, Vec3 point)
{
    Vec3 turned = {0, 0, 0};

    for (int axis = 0; axis < 3; axis++)
        turned = vec3_add(turned, vec3_scale(placement->axes[axis], vec3_axis(point, axis)));

    const Vec3 p = vec3_add(turned, placement->origin);

    if (!placement->is_rounded)
        return p;
    return (Vec3){round(p.x * 1000) / 1000, round(p.y * 1000) / 1000, round(p.z * 1000) / 1000};
}

/* Side s of a cell, anticlockwise from outside, starting at corner `start`. */
static Square cell_side(const int cell[3], int s, int start, const Placement *placement)
{
    const int axis = s / 2, is_far = s % 2;
    Square square;

    for (int i = 0; i < 4; i++) {
        const int k = (start + (is_far ? i : 4 - i)) % 4;
        double p[3] = {cell[0], cell[1], cell[2]};

        p[axis] += is_far;
        p[(axis + 1) % 3] += k == 1 || k == 2;
        p[(axis + 2) % 3] += k >= 2;
        square.corners[i] = placement_apply(placement, (Vec3){p[0], p[1], p[2]});
    }
    return square;
}

Geometry cells_boundary(Arena *arena, const Cells *cells, const Placement *placement,
                        Random *shuffle)
{
    Square *const squares = ARENA_ZEROED(arena, Square, 6 * GRID * GRID * GRID);
    Geometry geometry = geometry_create(arena, 0, true, false);
    int count = 0;

    for (int i = 0; i < 6 * GRID * GRID * GRID; i++) {
        const int c[3] = {i / 6 / GRID / GRID, i / 6 / GRID % GRID, i / 6 % GRID};
        const int *const step = steps[i % 6];

        if (!cells_has(cells, c[0], c[1], c[2]) ||
            cells_has(cells, c[0] + step[0], c[1] + step[1], c[2] + step[2]))
            continue;

        const int place = shuffle ? random_below(shuffle, count + 1) : count;

        squares[count++] = squares[place];
        squares[place] = cell_side(c, i % 6, shuffle ? random_below(shuffle, 4) : 0, placement);
    }
    geometry_begin(&geometry, GEOMETRY_POLYHEDRALSURFACE);
    for (int i = 0; i < count; i++) {
        geometry_begin(&geometry, GEOMETRY_POLYGON);
        geometry_add_ring(&geometry, squares[i].corners, 4);
        geometry_end(&geometry);
    }
    geometry_end(&geometry);
    return geometry;
}
