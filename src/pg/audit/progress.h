/* The notices by which a long audit shows that it is moving. Only the calling backend sends any. */
#ifndef CADVAL_PG_AUDIT_PROGRESS_H
#define CADVAL_PG_AUDIT_PROGRESS_H

#include "pg/glue.h"

void progress_enable(bool is_enabled);

/* Announces a stage. The text must outlive it. */
void progress_begin(const char *stage);

/* Sends a notice if the last was a while ago. `total` is 0 where the amount of work is unknown. */
void progress_tick(int64_t done, int64_t total);

#endif
