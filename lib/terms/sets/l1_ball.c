#include "lib/terms/level.h"

static const pf_level rule = {.magnitudes = true, .keep_above = true};

const pf_term_type_table pf_l1_ball_type = {
    .name = "l1_ball",
    .summary = "the sum of |x_k| is at most radius",
    .kind = PROXFLOW_TERM_SET,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER),
             {"radius", PROXFLOW_KEY_NUMBER, PROXFLOW_RANGE_NONNEGATIVE, 1}},
    PF_PROX_FROM_LEVEL(rule),
};
