#include "kernel/formats/lodged.h"

/* More digits than these are no size that anyone declared. */
#define MOST_SIZE_DIGITS 40

const char *lodged_state_name(LodgedState state)
{
    static const char *const names[] = {[LODGED_CREATED] = "created",
                                        [LODGED_CANCELLED] = "cancelled",
                                        [LODGED_EXISTING] = "existing"};

    return names[state];
}

Span lodged_term(Span term)
{
    size_t start = term.size;

    while (start > 0 && !strchr(":/#", term.start[start - 1]))
        start--;
    return term.start ? span_trim(span_between(term.start + start, span_end(term))) : term;
}

/* Whether the term is one of the words, whatever its case. */
static bool is_term(Span term, const char *const *words)
{
    char copy[32] = "";

    term = lodged_term(term);
    if (term.size > 0 && term.size < sizeof copy)
        memcpy(copy, term.start, term.size);
    for (; *words; words++)
        if (text_is_like(copy, *words))
            return true;
    return false;
}

LodgedState lodged_state_of(Span word)
{
    static const char *const created[] = {"created", "proposed", NULL};
    static const char *const cancelled[] = {"cancelled", "canceled", "extinguished", NULL};

    return is_term(word, created)     ? LODGED_CREATED
           : is_term(word, cancelled) ? LODGED_CANCELLED
                                      : LODGED_EXISTING;
}

/* A parcel of a kind that is not known is primary, so that its clashes are found. */
bool lodged_is_secondary(Span kind)
{
    static const char *const words[] = {
        "easement",        "restriction",  "covenant",       "servitude",         "caveat",
        "profitaprendre",  "rightofway",   "designatedarea", "ownerscorporation", "administrative",
        "depthlimitation", "exclusiveuse", "secondary",      "nonprimary",        NULL};

    return span_mentions(kind, words);
}

Span lodged_size(Document *document, const char *at, const char *what, Span text)
{
    double value;

    text = span_trim(text);
    if (text.size == 0)
        return span_of(NULL);
    if (text.size <= MOST_SIZE_DIGITS && span_to_double(text, &value) && isfinite(value))
        return text;
    document_notice(document, at, "the declared %s \"%.*s\" is not a number, and is left out", what,
                    QUOTED(text));
    return span_of(NULL);
}

/* A bare "area" may be that of the floors, and a "state" may be Victoria, so neither is trusted. */
void lodged_take_attribute(LodgedParcel *parcel, Document *document, const char *at,
                           const char *key, Span value)
{
    static const char *const areas[] = {"declared_area", "declaredArea", "areaValue",
                                        "amtlicheFlaeche", NULL};
    static const char *const volumes[] = {"declared_volume", "declaredVolume", "volumeValue", NULL};
    static const char *const states[] = {"state", "parcelState", NULL};
    static const char *const known_states[] = {"created",  "proposed",  "cancelled", "extinguished",
                                               "existing", "adjoining", "affected",  NULL};
    static const char *const kinds[] = {"class", "parcelType", "parcelClass", NULL};
    const Span name = span_of(key);

    if (span_is_one_of(name, areas))
        parcel->declared_area = lodged_size(document, at, "area", value);
    else if (span_is_one_of(name, volumes))
        parcel->declared_volume = lodged_size(document, at, "volume", value);
    else if (span_is_one_of(name, states) && is_term(value, known_states))
        parcel->state = lodged_state_of(value);
    else if (span_is_one_of(name, kinds) && lodged_is_secondary(value))
        parcel->is_primary = false;
}

/* A message may quote a name and cut it inside a character, which no jsonb value can hold. */
static Span whole_characters(Arena *arena, const char *message)
{
    char *const copy = span_copy(arena, span_of(message));

    for (char *at = copy; *at; at++) {
        const int size = __builtin_clz(~((uint32_t)(uint8_t)*at << 24));
        int present = 1;

        while (present < size && (at[present] & 0xC0) == 0x80)
            present++;
        if (present < size)
            memset(at, '?', (size_t)present);
        at += present - 1;
    }
    return span_of(copy);
}

void lodged_put_problem(JsonWriter *attributes, Document *document, const ObjectProblem *problem)
{
    if (!problem->message)
        return;
    document_index_lines(document);
    json_open(attributes, "read_problem", '{');
    json_put_string(attributes, "message", whole_characters(attributes->arena, problem->message));
    json_put_number(attributes, "line", document_line(document, problem->at));
    if (problem->has_location) {
        json_open(attributes, "location", '[');
        json_put_number(attributes, NULL, problem->location.x);
        json_put_number(attributes, NULL, problem->location.y);
        json_close(attributes, ']');
    }
    if (problem->gap > 0)
        json_put_number(attributes, "measure", problem->gap);
    json_close(attributes, '}');
}

void lodged_put_bare_parents(JsonWriter *attributes, const SpanArray *parents)
{
    if (parents->count == 0)
        return;
    json_open(attributes, "parents_without_geometry", '[');
    for (int32_t i = 0; i < parents->count; i++)
        json_put_string(attributes, NULL, parents->items[i]);
    json_close(attributes, ']');
}

void lodged_add(Document *document, const char *at, LodgedParcel *parcel, JsonWriter *attributes,
                const Geometry *geometry, ObjectProblem problem)
{
    parcel->geometry = geometry->nodes.count > 0 ? geometry : NULL;
    if (!parcel->geometry && !problem.message && parcel->is_primary &&
        parcel->state == LODGED_CREATED)
        problem = (ObjectProblem){.message = "the file draws no boundary for it", .at = at};
    document_tell_problem(document, &problem, parcel->geometry);
    lodged_put_problem(attributes, document, &problem);
    parcel->attributes = json_finish(attributes);
    document->receiver.add_parcel(document->receiver.context, parcel);
}
