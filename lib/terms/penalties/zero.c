#include "lib/terms/packing.h"
#include "lib/terms/pieces.h"

static proxflow_status value(const proxflow_term *term, const double *x, double *out,
                             double *work) {
  (void)term, (void)x, (void)work;
  *out = 0;
  return PROXFLOW_OK;
}

static proxflow_status gradient(const proxflow_term *term, const double *x, double *out,
                                double *work) {
  (void)x, (void)work;
  pf_fill(term->dimension, 0, out);
  return PROXFLOW_OK;
}

static proxflow_status add_hessian(const proxflow_term *term, double factor, const double *x,
                                   pf_block *hessian, double *work) {
  (void)term, (void)factor, (void)x, (void)hessian, (void)work;
  return PROXFLOW_OK;
}

static pf_interval curvature(const proxflow_term *term) {
  (void)term;
  return (pf_interval){0, 0};
}

static pf_pieces pieces(const proxflow_term *term, size_t k, double step) {
  (void)term, (void)k, (void)step;
  return pf_one_piece(1, 0);
}
PF_DEFINE_PIECES_RUN(pieces)

static bool packed_gradient(const pf_packed_run *run) {
  pf_fill(run->agents * run->dimension, 0, run->out);
  return true;
}

PF_INLINE double keep(double u, double first, double second, double *slope) {
  (void)first, (void)second;
  *slope = 1;
  return u;
}

PF_KERNEL static bool packed_prox(const pf_packed_run *run) {
  return pf_map_entries(keep, run);
}

static const pf_packing packing = {.gradient = packed_gradient, .prox = packed_prox};

const pf_term_type_table pf_zero_type = {
    .name = "zero",
    .summary = "0, no cost",
    .kind = PROXFLOW_TERM_PENALTY,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER)},
    .value = value,
    .gradient = gradient,
    .add_hessian = add_hessian,
    .curvature = curvature,
    .packing = &packing,
    PF_PROX_FROM_PIECES(pieces),
};
