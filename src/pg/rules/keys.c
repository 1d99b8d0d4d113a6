/* The part of reading the rules that needs no table. */
#include "pg/rules/keys.h"

#include "lib/stringinfo.h"
#include "parser/scansup.h"
#include "utils/acl.h"

#define ENFORCE (1 << RULES_FOR_ENFORCE)
#define RUN_AUDIT (1 << RULES_FOR_RUN_AUDIT)
#define AUDITS (1 << RULES_FOR_AUDIT | RUN_AUDIT)
#define EXAMINE (1 << RULES_FOR_EXAMINE)
#define ALL (ENFORCE | AUDITS | EXAMINE)

static const struct {
    const char *name;
    int callers;
} keys[RULE_KEY_COUNT] = {
    [RULE_GEOM_COLUMN] = {"geom_column", ALL},
    [RULE_ID_COLUMN] = {"id_column", ALL},
    [RULE_PRIMARY_WHEN] = {"primary_when", ALL},
    [RULE_DURING] = {"during", ALL},
    [RULE_CREATED_BY] = {"created_by", AUDITS},
    [RULE_CANCELLED_BY] = {"cancelled_by", ALL},
    [RULE_PARENT] = {"parent", ALL},
    [RULE_BOTTOM] = {"bottom", ALL},
    [RULE_TOP] = {"top", ALL},
    [RULE_ACCURACY] = {"accuracy", ALL},
    [RULE_DECLARED_AREA] = {"declared_area", AUDITS},
    [RULE_DECLARED_VOLUME] = {"declared_volume", AUDITS},
    [RULE_ONLY_WHEN] = {"only_when", AUDITS},
    [RULE_LEGACY] = {"legacy", ALL},
    [RULE_TOLERANCE] = {"tolerance", ALL},
    [RULE_CAN_DEFER] = {"can_defer", ENFORCE},
    [RULE_LAND] = {"land", ALL},
    [RULE_AREA_MARGIN] = {"area_margin", AUDITS | EXAMINE},
    [RULE_GAPS] = {"gaps", AUDITS},
    [RULE_FAIL_ON] = {"fail_on", RUN_AUDIT},
    [RULE_READERS] = {"readers", RUN_AUDIT},
    [RULE_TITLE] = {"title", RUN_AUDIT | EXAMINE},
    [RULE_MISCLOSE] = {"misclose", EXAMINE},
    [RULE_MISCLOSE_PPM] = {"misclose_ppm", EXAMINE},
};

const char *rule_name(RuleKey key)
{
    return keys[key].name;
}

const char *rule_origin(const RuleSetting *setting)
{
    return setting->line > 0 ? psprintf("%s on line %d", rule_name(setting->key), setting->line)
                             : rule_name(setting->key);
}

const char *rule_identifier(const RuleSetting *setting)
{
    const int length = (int)strlen(setting->value);

    if (setting->form == OPTION_WORD)
        return downcase_truncate_identifier(setting->value, length, false);

    char *const name = pstrdup(setting->value);

    truncate_identifier(name, length, false);
    return name;
}

static RuleKey find_key(const Arena *arena, const OptionPair *pair)
{
    const char *known[RULE_KEY_COUNT + OPTION_KEY_COUNT];

    for (RuleKey key = 0; key < RULE_KEY_COUNT; key++) {
        if (option_is(pair->key, keys[key].name))
            return key;
        known[key] = keys[key].name;
    }
    memcpy(known + RULE_KEY_COUNT, option_keys, sizeof option_keys);
    option_refuse_key(arena, pair, known, lengthof(known),
                      "The manual's page on rules lists them all.");
}

static double distance_of(const Arena *arena, const OptionPair *pair)
{
    return option_number(arena, pair, INFINITY,
                         "Give a distance in the units of the coordinates, such as 0.01.");
}

static void require_name(const Arena *arena, const OptionPair *pair, const char *hint)
{
    if (pair->form == OPTION_EXPRESSION || pair->value.length == 0)
        option_refuse(arena, pair, hint);
}

/* A plain value is checked whoever the caller is, so that a mistake shows at the first call. */
static void read_value(const Arena *arena, RuleKey key, const OptionPair *pair, Rules *rules)
{
    static const char *const fail_on[] = {"any", "new", "none"};

    switch (key) {
    case RULE_TOLERANCE:
        rules->tolerance = distance_of(arena, pair);
        break;
    case RULE_GAPS:
        rules->gaps = distance_of(arena, pair);
        break;
    case RULE_MISCLOSE:
        rules->misclose = distance_of(arena, pair);
        break;
    case RULE_MISCLOSE_PPM:
        rules->misclose_ppm =
            option_number(arena, pair, INFINITY, "Give millionths of the perimeter, such as 100.");
        break;
    case RULE_AREA_MARGIN:
        rules->area_margin = option_number(
            arena, pair, INFINITY, "Give a share, such as 0.001 for a tenth of one per cent.");
        break;
    case RULE_CAN_DEFER:
        rules->can_defer = option_boolean(arena, pair);
        break;
    case RULE_LAND:
        rules->land = option_boolean(arena, pair);
        break;
    case RULE_FAIL_ON:
        rules->fail_on = fail_on[option_choice(arena, pair, fail_on, lengthof(fail_on),
                                               "Give any, new or none.")];
        break;
    case RULE_TITLE:
        if (pair->form == OPTION_EXPRESSION)
            option_refuse(arena, pair, "Give text in single quotes, such as 'Nightly audit'.");
        break;
    case RULE_READERS:
        require_name(arena, pair, "Give the name of a role.");
        break;
    case RULE_ID_COLUMN:
    case RULE_LEGACY:
        require_name(arena, pair, "Give the name of a column.");
        break;
    default:
        break;
    }
}

/* The word null takes back an earlier key or an argument. */
static RuleSetting setting_of(Arena *arena, RuleKey key, const OptionPair *pair)
{
    const bool is_null = pair->form == OPTION_WORD && option_is(pair->value, "null");

    return (RuleSetting){key, is_null ? NULL : pstrdup(option_string(arena, pair)), pair->form,
                         pair->line};
}

static const char *validation_text(const OptionSpan values[OPTION_KEY_COUNT])
{
    StringInfoData text;

    initStringInfo(&text);
    for (OptionKey key = 0; key < OPTION_KEY_COUNT; key++)
        if (values[key].text)
            appendStringInfo(&text, "%s%s=%.*s", text.len > 0 ? " " : "", option_keys[key],
                             (int)values[key].length, values[key].text);
    return text.data;
}

static void read_text(const char *text, Rules *rules, RuleSetting *settings)
{
    Arena arena = arena_create(&glue_host, NULL, 0);
    OptionScanner scanner = option_scanner(&arena, text, strlen(text), true);
    const OptionPair *const pair = &scanner.pair;
    OptionSpan validation_values[OPTION_KEY_COUNT] = {0};
    Options unused = {0};

    while (option_next(&scanner)) {
        const OptionKey validation_key = options_apply(&arena, &unused, pair);

        if (validation_key < OPTION_KEY_COUNT) {
            validation_values[validation_key] = pair->value;
            continue;
        }

        const RuleKey key = find_key(&arena, pair);

        read_value(&arena, key, pair, rules);
        settings[key] = setting_of(&arena, key, pair);
    }
    if (rules->land)
        validation_values[OPTION_UNBOUNDED] = (OptionSpan){"true", strlen("true")};
    rules->options = validation_text(validation_values);
    options_check_limit(&arena, "tolerance", rules->tolerance);
    arena_free(&arena);
}

static Oid find_role(const RuleSetting *setting)
{
    const Oid role = get_role_oid(rule_identifier(setting), true);

    if (!OidIsValid(role))
        ereport(ERROR, BAD_ARGUMENT,
                errmsg("invalid %s: role \"%s\" does not exist", rule_origin(setting),
                       rule_identifier(setting)),
                errhint("Create the role, or put its name in double quotes if it has capitals."));
    return role;
}

void rules_read_keys(const RulesArguments *arguments, Rules *rules,
                     RuleSetting settings[RULE_KEY_COUNT])
{
    const char *const given[RULE_KEY_COUNT] = {[RULE_GEOM_COLUMN] = arguments->geom_column,
                                               [RULE_ID_COLUMN] = arguments->id_column,
                                               [RULE_PRIMARY_WHEN] = arguments->primary_when,
                                               [RULE_DURING] = arguments->during,
                                               [RULE_CREATED_BY] = arguments->created_by,
                                               [RULE_CANCELLED_BY] = arguments->cancelled_by};

    for (RuleKey key = 0; key < RULE_KEY_COUNT; key++)
        settings[key] = (RuleSetting){
            key, given[key], key == RULE_PRIMARY_WHEN ? OPTION_EXPRESSION : OPTION_NAME, 0};
    *rules = (Rules){.tolerance = arguments->tolerance,
                     .land = arguments->caller == RULES_FOR_EXAMINE,
                     .can_defer = arguments->can_defer,
                     .misclose = 0.015,
                     .misclose_ppm = 100,
                     .fail_on = arguments->fail_on_findings ? "any" : "none"};
    read_text(arguments->options, rules, settings);
    if (!arguments->primary_when && settings[RULE_PRIMARY_WHEN].line == 0)
        ereport(ERROR, BAD_ARGUMENT, errmsg("primary_when must not be null"),
                errhint("Leave it out if every row owns its space."));
    for (RuleKey key = 0; key < RULE_KEY_COUNT; key++)
        if (!(keys[key].callers & 1 << arguments->caller))
            settings[key].value = NULL;
    rules->title = settings[RULE_TITLE].value;
    if (settings[RULE_READERS].value)
        rules->readers = find_role(&settings[RULE_READERS]);
}
