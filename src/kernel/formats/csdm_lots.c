#include "kernel/formats/csdm_lots.h"

/* A name is a text, or has a label, or else is spelled by its parts. */
static Span name_in(const CsdmFile *file, Arena *arena, const JsonNode *properties, const char *key)
{
    const Document *const document = file->document;
    const JsonNode *const name = json_optional(document, properties, key, JSON_KIND_ANY);
    const Span label = name && name->kind == JSON_KIND_OBJECT
                           ? json_member_label(document, name, "label")
                           : json_member_label(document, properties, key);
    ARRAY_OF(char) text = {0};

    for (const JsonNode *part =
             label.start ? NULL
                         : json_first(json_optional(document, name, "hasPart", JSON_KIND_ANY));
         part; part = part->next) {
        const Span word = json_member_label(document, part, "label");

        if (word.size > 0 && text.count > 0)
            ARRAY_PUSH(arena, text, ' ');
        for (size_t i = 0; i < word.size; i++)
            ARRAY_PUSH(arena, text, word.start[i]);
    }
    return label.start ? label : (Span){text.items, (size_t)text.count};
}

Span csdm_name(const CsdmFile *file, Arena *arena, const CsdmFeature *lot)
{
    static const char *const keys[] = {"appellation", "name", "label", NULL};
    Span name = span_of(NULL);

    document_spend(file->document, json_place(file->document, lot->node),
                   lot->properties ? lot->properties->size : 0);
    for (const char *const *key = keys; *key && name.size == 0; key++)
        name = name_in(file, arena, lot->properties, *key);
    return name.size > 0 ? name : span_of(NULL);
}

Span csdm_plan_id(const CsdmFile *file, Arena *arena, const CsdmFeature *lot)
{
    const Span name = csdm_name(file, arena, lot);

    return name.start ? name : lot->id;
}

Span csdm_state_term(const CsdmFile *file, const CsdmFeature *lot)
{
    const Document *const document = file->document;
    const Span state = json_member_label(document, lot->properties, "parcelState");

    csdm_spend_on(file, lot->node);
    return lodged_term(state.start ? state : json_member_label(document, lot->properties, "state"));
}

/* ICSM's own vocabulary abbreviates "created", "proposed" and "extinguished". */
LodgedState csdm_state_of(Span term)
{
    return span_is(term, "c") || span_is(term, "prop") ? LODGED_CREATED
           : span_is(term, "exting")                   ? LODGED_CANCELLED
                                                       : lodged_state_of(term);
}

Span csdm_feature_type(const CsdmFile *file, const CsdmFeature *lot)
{
    const Span own = json_member_label(file->document, lot->node, "featureType");

    return own.start ? own : json_member_label(file->document, lot->collection, "featureType");
}

bool csdm_is_primary(const CsdmFile *file, const CsdmFeature *lot)
{
    const Document *const document = file->document;

    csdm_spend_on(file, lot->node);
    return !lodged_is_secondary(csdm_feature_type(file, lot)) &&
           !lodged_is_secondary(json_member_label(document, lot->collection, "featureType")) &&
           !lodged_is_secondary(json_member_label(document, lot->properties, "parcelType"));
}
