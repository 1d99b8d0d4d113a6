#include "kernel/report/style.h"

const char report_style[] =
#include "kernel/report/style.inc"
    ;
