#include "lib/terms/level.h"

static const pf_level rule = {.magnitudes = false, .keep_above = true};

const pf_term_type_table pf_simplex_type = {
    .name = "simplex",
    .summary = "x_k >= 0, and their sum is total",
    .kind = PROXFLOW_TERM_SET,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER),
             {"total", PROXFLOW_KEY_NUMBER, PROXFLOW_RANGE_NONNEGATIVE, 1}},
    PF_PROX_FROM_LEVEL(rule),
};
