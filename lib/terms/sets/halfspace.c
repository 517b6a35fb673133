#include "lib/terms/sets/planes.h"

enum { NORMAL = PF_OWN_KEY, OFFSET };

static proxflow_status prepare(proxflow_term *term, proxflow_error *error) {
  return pf_band_prepare(term, -INFINITY, pf_number(term, OFFSET), error);
}

const pf_term_type_table pf_halfspace_type = {
    .name = "halfspace",
    .summary = "normal.x <= offset",
    .kind = PROXFLOW_TERM_SET,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER),
             {"normal", PROXFLOW_KEY_VECTOR, PROXFLOW_RANGE_FINITE, PF_REQUIRED},
             {"offset", PROXFLOW_KEY_NUMBER, PROXFLOW_RANGE_FINITE, 0}},
    .prepare = prepare,
    PF_PROX_OF_BAND,
};
