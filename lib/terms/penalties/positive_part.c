#include "lib/terms/pieces.h"

static proxflow_status value(const proxflow_term *term, const double *x, double *out,
                             double *work) {
  (void)work;
  *out = 0;
  for (size_t k = 0; k < term->dimension; k++) *out += pf_weight_at(term, k) * pf_max(x[k], 0);
  return PROXFLOW_OK;
}

static pf_pieces pieces(const proxflow_term *term, size_t k, double step) {
  return pf_corner_pieces(0, 0, step * pf_weight_at(term, k));
}
PF_DEFINE_PIECES_RUN(pieces)

const pf_term_type_table pf_positive_part_type = {
    .name = "positive_part",
    .summary = "the sum of max(0, x_k)",
    .kind = PROXFLOW_TERM_PENALTY,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_VECTOR)},
    .value = value,
    PF_KINKED_PROX_FROM_PIECES(pieces),
};
