#include "lib/terms/packing.h"
#include "lib/terms/pieces.h"

enum { LOWER = PF_OWN_KEY, UPPER };

static proxflow_status prepare(proxflow_term *term, proxflow_error *error) {
  const double *lower = pf_key(term, LOWER), *upper = pf_key(term, UPPER);
  for (size_t k = 0; k < term->dimension; k++) {
    if (lower[k] <= upper[k]) continue;
    return PF_INVALID(error, "the set is empty: \"lower\"[%zu] is %g, above \"upper\"[%zu], %g", k,
                      lower[k], k, upper[k]);
  }
  return PROXFLOW_OK;
}

static pf_pieces pieces(const proxflow_term *term, size_t k, double step) {
  (void)step;
  return pf_clamp_pieces(pf_key(term, LOWER)[k], pf_key(term, UPPER)[k]);
}
PF_DEFINE_PIECES_RUN(pieces)

static double entry(const proxflow_term *term, double scale, size_t column, size_t k) {
  (void)scale;
  return pf_center_at(term, k) + pf_key(term, LOWER + column)[k];
}

PF_INLINE double clamp(double u, double lower, double upper, double *slope) {
  const double nearest = pf_min(pf_max(u, lower), upper), inside = lower < upper ? 1 : 0;
  *slope = nearest == u ? inside : 0;
  return nearest;
}

PF_KERNEL static bool packed_clamp(const pf_packed_run *run) {
  return pf_map_entries(clamp, run);
}

bool pf_packed_clamp(const pf_packed_run *run) {
  return packed_clamp(run);
}

static const pf_packing packing = {.entry = entry, .prox = pf_packed_clamp};

const pf_term_type_table pf_box_type = {
    .name = "box",
    .summary = "lower_k <= x_k <= upper_k",
    .kind = PROXFLOW_TERM_SET,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER),
             {"lower", PROXFLOW_KEY_VECTOR, PROXFLOW_RANGE_BOUND, -INFINITY},
             {"upper", PROXFLOW_KEY_VECTOR, PROXFLOW_RANGE_BOUND, INFINITY}},
    .prepare = prepare,
    .packing = &packing,
    PF_KINKED_PROX_FROM_PIECES(pieces),
};
