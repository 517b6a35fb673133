#include "lib/terms/pieces.h"

enum { L1 = PF_OWN_KEY, L2 };

static proxflow_status value(const proxflow_term *term, const double *x, double *out,
                             double *work) {
  (void)work;
  const double l1 = pf_number(term, L1), l2 = pf_number(term, L2);
  *out = 0;
  for (size_t k = 0; k < term->dimension; k++) {
    *out += pf_weight_at(term, k) * (l1 * fabs(x[k]) + l2 * x[k] * x[k] / 2);
  }
  return PROXFLOW_OK;
}

static pf_pieces pieces(const proxflow_term *term, size_t k, double step) {
  step *= pf_weight_at(term, k);
  const double threshold = step * pf_number(term, L1), slope = 1 / (1 + step * pf_number(term, L2));
  if (threshold == 0) return pf_one_piece(slope, 0);
  const double shift = slope * threshold;
  return (pf_pieces){-threshold, threshold, {slope, shift}, {0, 0}, {slope, -shift}};
}
PF_DEFINE_PIECES_RUN(pieces)

const pf_term_type_table pf_elastic_net_type = {
    .name = "elastic_net",
    .summary = "the sum of l1 |x_k| + l2 x_k^2/2",
    .kind = PROXFLOW_TERM_PENALTY,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_VECTOR),
             {"l1", PROXFLOW_KEY_NUMBER, PROXFLOW_RANGE_NONNEGATIVE, 1},
             {"l2", PROXFLOW_KEY_NUMBER, PROXFLOW_RANGE_NONNEGATIVE, 1}},
    .value = value,
    PF_KINKED_PROX_FROM_PIECES(pieces),
};
