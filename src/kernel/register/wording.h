/* The parts from which the checks of a register make their findings. */
#ifndef CADVAL_REGISTER_WORDING_H
#define CADVAL_REGISTER_WORDING_H

#include "kernel/register/checks.h"

/* The size of one or more pieces. The volume is that of the finite ones, and the area of the rest.
 */
typedef struct Amount {
    double volume, area;
    bool is_endless;
} Amount;

Amount amount_of_pieces(FaultPieces pieces, FaultCode code);

/* An endless amount is measured by its area if the register holds land, and is otherwise infinite.
 */
double amount_measure(Amount amount, const CheckRules *rules);

/* Such as "a volume of 12" or "an area of 0.09". */
const char *amount_in_words(Arena *arena, Amount amount);

/* Such as "3, 4 and 7". A long list and a long id are cut short. */
const char *ids_in_words(Arena *arena, const char *const *ids, int32_t count);

/* A point, which has no height if what it marks is endless. */
Geometry *finding_location(Arena *arena, Vec3 at, bool is_endless, int32_t srid);

/* The facts, and then the remedy from the table of faults. */
const char *with_remedy(Arena *arena, FaultCode code, const char *facts);

#endif
