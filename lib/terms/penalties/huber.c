#include "lib/terms/pieces.h"

enum { DELTA = PF_OWN_KEY };

static proxflow_status value(const proxflow_term *term, const double *x, double *out,
                             double *work) {
  (void)work;
  *out = 0;
  for (size_t k = 0; k < term->dimension; k++) {
    const double size = fabs(x[k]), slope = pf_min(size, pf_number(term, DELTA));
    *out += pf_weight_at(term, k) * slope * (size - slope / 2);
  }
  return PROXFLOW_OK;
}

static pf_pieces pieces(const proxflow_term *term, size_t k, double step) {
  step *= pf_weight_at(term, k);
  if (step == 0) return pf_one_piece(1, 0);
  const double delta = pf_number(term, DELTA), edge = delta * (1 + step);
  return (pf_pieces){-edge, edge, {1, step * delta}, {1 / (1 + step), 0}, {1, -step * delta}};
}
PF_DEFINE_PIECES_RUN(pieces)

const pf_term_type_table pf_huber_type = {
    .name = "huber",
    .summary = "the sum of x_k^2/2 up to |x_k| = delta, and linear beyond",
    .kind = PROXFLOW_TERM_PENALTY,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_VECTOR),
             {"delta", PROXFLOW_KEY_NUMBER, PROXFLOW_RANGE_POSITIVE, 1}},
    .value = value,
    PF_KINKED_PROX_FROM_PIECES(pieces),
};
