#include "lib/terms/level.h"

static proxflow_status value(const proxflow_term *term, const double *x, double *out,
                             double *work) {
  (void)work;
  *out = pf_all_finite(term->dimension, x) ? pf_largest_magnitude(term->dimension, x) : NAN;
  return PROXFLOW_OK;
}

static const pf_level rule = {.magnitudes = true, .keep_above = false};

const pf_term_type_table pf_linf_type = {
    .name = "linf",
    .summary = "the largest |x_k|",
    .kind = PROXFLOW_TERM_PENALTY,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER)},
    .value = value,
    PF_PROX_FROM_LEVEL(rule),
};
