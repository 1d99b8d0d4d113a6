/* Mixing bits, for hash tables and for orders that must look random but repeat. */
#ifndef CADVAL_BASE_HASH_H
#define CADVAL_BASE_HASH_H

#include <stdint.h>

static inline uint64_t hash_mix(uint64_t value)
{
    value = (value ^ value >> 32) * UINT64_C(0x9E3779B97F4A7C15);
    value = (value ^ value >> 29) * UINT64_C(0xD1342543DE82EF95);
    return value ^ value >> 32;
}

/* One less than a power of two, for an open table that `count` keys fill at most half. */
static inline uint32_t hash_table_mask(int32_t count)
{
    return UINT32_MAX >> __builtin_clz(2 * (uint32_t)count | 15);
}

#endif
