#include "lib/terms/pieces.h"

enum { LABELS = PF_OWN_KEY };

static proxflow_status value(const proxflow_term *term, const double *x, double *out,
                             double *work) {
  (void)work;
  *out = 0;
  for (size_t k = 0; k < term->dimension; k++) {
    *out += pf_weight_at(term, k) * pf_max(1 - pf_key(term, LABELS)[k] * x[k], 0);
  }
  return PROXFLOW_OK;
}

static pf_pieces pieces(const proxflow_term *term, size_t k, double step) {
  step *= pf_weight_at(term, k);
  return pf_key(term, LABELS)[k] > 0 ? pf_corner_pieces(1, -step, 0)
                                     : pf_corner_pieces(-1, 0, step);
}
PF_DEFINE_PIECES_RUN(pieces)

const pf_term_type_table pf_hinge_type = {
    .name = "hinge",
    .summary = "the sum of max(0, 1 - labels_k x_k)",
    .kind = PROXFLOW_TERM_PENALTY,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_VECTOR),
             {"labels", PROXFLOW_KEY_VECTOR, PROXFLOW_RANGE_SIGN, 1}},
    .value = value,
    PF_KINKED_PROX_FROM_PIECES(pieces),
};
