#include "pg/audit/nearby.h"

#include "executor/spi.h"
#include "utils/lsyscache.h"
#include "utils/plancache.h"

#include "kernel/base/boxtree.h"

/* With no index, the boxes are those at this depth of their tree, so there are at most 16. */
#define COARSE_DEPTH 4

/* One box stands for several if it is at most this many times as large as they are together. */
#define MERGING_WASTE 2

/* Where the modifier of geometry(type, SRID) keeps the SRID. Zero there allows any. */
#define TYPMOD_SRID_BITS 0x0FFFFF00

/* SPI must be connected. */
static SPIPlanPtr prepare(const char *query)
{
    SPIPlanPtr plan = SPI_prepare(query, 0, NULL);

    if (!plan)
        elog(ERROR, "could not plan the audit's query");
    return plan;
}

static Oid type_and_modifier(const char *relation_sql, const char *sql, int32 *modifier)
{
    SPI_connect();

    const CachedPlanSource *const source = linitial(
        SPI_plan_get_plan_sources(prepare(psprintf("SELECT %s FROM %s", sql, relation_sql))));
    const Oid type = TupleDescAttr(source->resultDesc, 0)->atttypid;

    *modifier = TupleDescAttr(source->resultDesc, 0)->atttypmod;
    SPI_finish();
    return type;
}

Oid expression_type(const char *relation_sql, const char *sql)
{
    int32 modifier;

    return getBaseType(type_and_modifier(relation_sql, sql, &modifier));
}

bool type_fixes_srid(const char *relation_sql, const char *geom_sql)
{
    int32 modifier;
    const Oid type = type_and_modifier(relation_sql, geom_sql, &modifier);

    return getBaseTypeAndTypmod(type, &modifier) == postgis_geometry_type() && modifier >= 0 &&
           (modifier & TYPMOD_SRID_BITS) != 0;
}

/*
 * A domain is cast, or it could find another role's overload. A geometry is not, since a cast that
 * drops its modifier would keep the call from matching the expression of an index.
 */
char *indexable_srid_of_sql(const char *relation_sql, const char *geom_sql)
{
    int32 modifier;

    if (type_and_modifier(relation_sql, geom_sql, &modifier) == postgis_geometry_type())
        return psprintf("%s.st_srid(%s)", postgis_schema_sql(), geom_sql);
    return srid_of_sql(geom_sql);
}

char *srid_of_sql(const char *geom_sql)
{
    return psprintf("%1$s.st_srid(%2$s::%1$s.geometry)", postgis_schema_sql(), geom_sql);
}

static double planned_cost(const char *relation_sql, const char *condition)
{
    SPI_connect();

    CachedPlan *const plan = SPI_plan_get_cached_plan(
        prepare(psprintf("SELECT FROM %s WHERE %s", relation_sql, condition)));
    const double cost = ((const PlannedStmt *)linitial(plan->stmt_list))->planTree->total_cost;

    ReleaseCachedPlan(plan, NULL);
    SPI_finish();
    return cost;
}

/* A condition adds to the cost of a scan, so a cheaper plan must be using an index. */
bool condition_needs_scan(const char *relation_sql, const char *condition)
{
    return planned_cost(relation_sql, condition) >= planned_cost(relation_sql, "true") / 2;
}

const char *nearby_index_operator(const char *relation_sql, const char *geom_sql)
{
    static const char *const operators[] = {"&&", "&&&"};
    const Box3 nowhere = {{-1e9, -1e9, 0}, {-1e9, -1e9, 0}};

    for (size_t i = 0; i < lengthof(operators); i++)
        if (!condition_needs_scan(relation_sql,
                                  nearby_condition_with(operators[i], geom_sql, &nowhere, 1)))
            return operators[i];
    return NULL;
}

static double area_of(Box3 box)
{
    return (box.max.x - box.min.x) * (box.max.y - box.min.y);
}

static bool is_dense(const BoxTree *tree, const BoxNode *node)
{
    double area = 0;

    for (int32_t i = 0; i < node->count; i++)
        area += area_of(tree->boxes[tree->items[node->first + i]]);
    return area_of(node->box) <= MERGING_WASTE * area;
}

/* A box is written as its diagonal. The items of a geometry[] are separated by colons. */
static void append_box(StringInfo list, Box3 box)
{
    appendStringInfo(list, "%s\"LINESTRING(%.17g %.17g,%.17g %.17g)\"", list->len ? ":" : "",
                     box.min.x, box.min.y, box.max.x, box.max.y);
}

static void append_node(StringInfo list, const BoxTree *tree, int32_t index, int depth_left)
{
    const BoxNode *const node = &tree->nodes[index];

    if (depth_left == 0 || is_dense(tree, node)) {
        append_box(list, node->box);
    } else if (node->children) {
        append_node(list, tree, node->children, depth_left - 1);
        append_node(list, tree, node->children + 1, depth_left - 1);
    } else {
        for (int32_t i = 0; i < node->count; i++)
            append_box(list, tree->boxes[tree->items[node->first + i]]);
    }
}

char *nearby_condition_with(const char *index_operator, const char *geom_sql, const Box3 *boxes,
                            int32_t count)
{
    GLUE_ARENA(arena);
    ARRAY_OF(Box3) flat = {0};
    StringInfoData list;

    for (int32_t i = 0; i < count; i++)
        if (boxes[i].min.x <= boxes[i].max.x && boxes[i].min.y <= boxes[i].max.y)
            ARRAY_PUSH(
                &arena, flat,
                (Box3){{boxes[i].min.x, boxes[i].min.y, 0}, {boxes[i].max.x, boxes[i].max.y, 0}});
    if (flat.count == 0)
        return pstrdup("false");

    const BoxTree tree = boxtree_build(&arena, flat.items, flat.count);

    initStringInfo(&list);
    append_node(&list, &tree, 0, index_operator ? INT_MAX : COARSE_DEPTH);
    arena_free(&arena);
    return psprintf("(%1$s::%2$s.geometry OPERATOR(%2$s.%3$s) ANY ('{%4$s}'::%2$s.geometry[]))",
                    geom_sql, postgis_schema_sql(), index_operator ? index_operator : "&&",
                    list.data);
}

char *nearby_condition(const char *relation_sql, const char *geom_sql, const Box3 *boxes,
                       int32_t count)
{
    return nearby_condition_with(nearby_index_operator(relation_sql, geom_sql), geom_sql, boxes,
                                 count);
}
