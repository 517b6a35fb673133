#include "lib/terms/level.h"

static proxflow_status value(const proxflow_term *term, const double *x, double *out,
                             double *work) {
  (void)work;
  *out = pf_all_finite(term->dimension, x) ? x[0] : NAN;
  for (size_t k = 1; k < term->dimension; k++) *out = pf_max(*out, x[k]);
  return PROXFLOW_OK;
}

static const pf_level rule = {.magnitudes = false, .keep_above = false};

const pf_term_type_table pf_max_type = {
    .name = "max",
    .summary = "the largest x_k",
    .kind = PROXFLOW_TERM_PENALTY,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER)},
    .value = value,
    PF_PROX_FROM_LEVEL(rule),
};
