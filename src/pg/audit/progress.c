#include "pg/audit/progress.h"

#include "utils/timestamp.h"

#define NOTICE_INTERVAL (5 * USECS_PER_SEC)

/* Static, because the functions that a scan calls for each row tick too. */
static struct {
    bool is_enabled;
    const char *stage;
    TimestampTz began, noticed;
} progress;

void progress_enable(bool is_enabled)
{
    progress.is_enabled = is_enabled;
    progress.stage = NULL;
}

void progress_begin(const char *stage)
{
    if (!progress.is_enabled)
        return;
    progress.stage = stage;
    progress.began = progress.noticed = GetCurrentTimestamp();
    ereport(NOTICE, errmsg("%s", stage));
}

void progress_tick(int64_t done, int64_t total)
{
    if (!progress.stage)
        return;

    const TimestampTz now = GetCurrentTimestamp();
    const int seconds = (int)((now - progress.began) / USECS_PER_SEC);

    if (now - progress.noticed < NOTICE_INTERVAL)
        return;
    progress.noticed = now;
    if (total > 0)
        ereport(NOTICE,
                errmsg("%s: %d%% after %d s", progress.stage, (int)(100 * done / total), seconds));
    else
        ereport(NOTICE, errmsg("%s: still reading after %d s", progress.stage, seconds));
}
