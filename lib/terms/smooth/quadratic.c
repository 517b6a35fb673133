#include "lib/terms/packing.h"
#include "lib/terms/pieces.h"

static proxflow_status value(const proxflow_term *term, const double *x, double *out,
                             double *work) {
  (void)work;
  *out = 0;
  for (size_t k = 0; k < term->dimension; k++) *out += pf_weight_at(term, k) * x[k] * x[k];
  return PROXFLOW_OK;
}

static proxflow_status gradient(const proxflow_term *term, const double *x, double *out,
                                double *work) {
  (void)work;
  for (size_t k = 0; k < term->dimension; k++) out[k] = 2 * pf_weight_at(term, k) * x[k];
  return PROXFLOW_OK;
}

static proxflow_status add_hessian(const proxflow_term *term, double factor, const double *x,
                                   pf_block *hessian, double *work) {
  (void)x, (void)work;
  for (size_t k = 0; k < term->dimension; k++) {
    hessian->diagonal[k] += 2 * factor * pf_weight_at(term, k);
  }
  return PROXFLOW_OK;
}

static pf_interval curvature(const proxflow_term *term) {
  pf_interval range = {INFINITY, 0};
  for (size_t k = 0; k < pf_key_count(term, PF_WEIGHT); k++) {
    range.lower = pf_min(range.lower, 2 * pf_weight_at(term, k));
    range.upper = pf_max(range.upper, 2 * pf_weight_at(term, k));
  }
  return range;
}

static pf_pieces pieces(const proxflow_term *term, size_t k, double step) {
  return pf_one_piece(1 / (1 + 2 * step * pf_weight_at(term, k)), 0);
}
PF_DEFINE_PIECES_RUN(pieces)

static double entry(const proxflow_term *term, double scale, size_t column, size_t k) {
  return column == 0 ? pf_center_at(term, k) : 2 * scale * pf_factor(term) * pf_weight_at(term, k);
}

PF_INLINE double pull(double x, double center, double stiffness, double *slope) {
  *slope = stiffness;
  return stiffness * (x - center);
}

PF_KERNEL static bool packed_gradient(const pf_packed_run *run) {
  pf_entry_loops(pull, run, false);
  return true;
}

static const pf_packing packing = {.entry = entry, .gradient = packed_gradient};

const pf_term_type_table pf_quadratic_type = {
    .name = "quadratic",
    .summary = "|x|^2, the squared Euclidean norm",
    .kind = PROXFLOW_TERM_SMOOTH,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_VECTOR)},
    .value = value,
    .gradient = gradient,
    .add_hessian = add_hessian,
    .curvature = curvature,
    .packing = &packing,
    PF_PROX_FROM_PIECES(pieces),
};
