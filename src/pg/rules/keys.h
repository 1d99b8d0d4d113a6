/* The keys of a rules text, and what the text and the arguments give for each of them. */
#ifndef CADVAL_PG_RULES_KEYS_H
#define CADVAL_PG_RULES_KEYS_H

#include "pg/rules/rules.h"

#include "kernel/check/option_keys.h"

#define BAD_ARGUMENT errcode(ERRCODE_INVALID_PARAMETER_VALUE)

typedef enum RuleKey {
    /* These name something of the row. */
    RULE_GEOM_COLUMN,
    RULE_ID_COLUMN,
    RULE_PRIMARY_WHEN,
    RULE_DURING,
    RULE_CREATED_BY,
    RULE_CANCELLED_BY,
    RULE_PARENT,
    RULE_BOTTOM,
    RULE_TOP,
    RULE_ACCURACY,
    RULE_DECLARED_AREA,
    RULE_DECLARED_VOLUME,
    RULE_ONLY_WHEN,
    RULE_LEGACY,
    /* These are plain values. */
    RULE_TOLERANCE,
    RULE_CAN_DEFER,
    RULE_LAND,
    RULE_AREA_MARGIN,
    RULE_GAPS,
    RULE_FAIL_ON,
    RULE_READERS,
    RULE_TITLE,
    RULE_MISCLOSE,
    RULE_MISCLOSE_PPM,
    RULE_KEY_COUNT
} RuleKey;

typedef struct RuleSetting {
    RuleKey key;
    const char *value; /* without quotes or parentheses; null if it was not given */
    OptionForm form;
    int32_t line; /* 0 for an argument */
} RuleSetting;

const char *rule_name(RuleKey key);

/* The key as a message names it: "parent on line 3", or an argument's bare name. */
const char *rule_origin(const RuleSetting *setting);

/* The name that a setting gives. As in SQL, a bare word is folded to lower case. */
const char *rule_identifier(const RuleSetting *setting);

/*
 * Fills in the plain values of the rules, and a setting for each key. The setting of a key that
 * the caller has no use for is left empty.
 */
void rules_read_keys(const RulesArguments *arguments, Rules *rules,
                     RuleSetting settings[RULE_KEY_COUNT]);

#endif
