#include "lib/terms/sets/planes.h"

enum { NORMAL = PF_OWN_KEY, LOWER, UPPER };

static proxflow_status prepare(proxflow_term *term, proxflow_error *error) {
  const double lower = pf_number(term, LOWER), upper = pf_number(term, UPPER);
  if (lower <= upper) return pf_band_prepare(term, lower, upper, error);
  return PF_INVALID(error, "the set is empty: \"lower\" is %g, above \"upper\", %g", lower, upper);
}

const pf_term_type_table pf_slab_type = {
    .name = "slab",
    .summary = "lower <= normal.x <= upper",
    .kind = PROXFLOW_TERM_SET,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER),
             {"normal", PROXFLOW_KEY_VECTOR, PROXFLOW_RANGE_FINITE, PF_REQUIRED},
             {"lower", PROXFLOW_KEY_NUMBER, PROXFLOW_RANGE_BOUND, -INFINITY},
             {"upper", PROXFLOW_KEY_NUMBER, PROXFLOW_RANGE_BOUND, INFINITY}},
    .prepare = prepare,
    PF_PROX_OF_BAND,
};
