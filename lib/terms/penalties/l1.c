#include "lib/terms/packing.h"
#include "lib/terms/pieces.h"

static proxflow_status value(const proxflow_term *term, const double *x, double *out,
                             double *work) {
  (void)work;
  *out = 0;
  for (size_t k = 0; k < term->dimension; k++) *out += pf_weight_at(term, k) * fabs(x[k]);
  return PROXFLOW_OK;
}

static proxflow_status subgradient(const proxflow_term *term, const double *x, double *out,
                                   double *work) {
  (void)work;
  for (size_t k = 0; k < term->dimension; k++) out[k] = pf_weight_at(term, k) * pf_sign(x[k]);
  return PROXFLOW_OK;
}

static pf_pieces pieces(const proxflow_term *term, size_t k, double step) {
  const double threshold = step * pf_weight_at(term, k);
  return pf_corner_pieces(0, -threshold, threshold);
}
PF_DEFINE_PIECES_RUN(pieces)

static double entry(const proxflow_term *term, double scale, size_t column, size_t k) {
  return column == 0 ? pf_center_at(term, k) : scale * pf_factor(term) * pf_weight_at(term, k);
}

PF_INLINE double shrink(double u, double center, double threshold, double *slope) {
  const double offset = u - center;
  *slope = fabs(offset) > (threshold > 0 ? threshold : -1) ? 1 : 0;
  return center + (offset - pf_min(pf_max(offset, -threshold), threshold));
}

PF_KERNEL static bool packed_prox(const pf_packed_run *run) {
  return pf_map_entries(shrink, run);
}

static const pf_packing packing = {.entry = entry, .prox = packed_prox};

const pf_term_type_table pf_l1_type = {
    .name = "l1",
    .summary = "the sum of |x_k|",
    .kind = PROXFLOW_TERM_PENALTY,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_VECTOR)},
    .value = value,
    .subgradient = subgradient,
    .packing = &packing,
    PF_KINKED_PROX_FROM_PIECES(pieces),
};
