#include "lib/terms/run.h"

enum { DELTA = PF_OWN_KEY };

/* δ²(√(1 + x²/δ²) − 1), written so that nothing cancels near 0. */
static proxflow_status value(const proxflow_term *term, const double *x, double *out,
                             double *work) {
  (void)work;
  const double delta = pf_number(term, DELTA);
  *out = 0;
  for (size_t k = 0; k < term->dimension; k++) {
    *out += delta * x[k] * (x[k] / (hypot(delta, x[k]) + delta));
  }
  return PROXFLOW_OK;
}

static proxflow_status gradient(const proxflow_term *term, const double *x, double *out,
                                double *work) {
  (void)work;
  const double delta = pf_number(term, DELTA);
  for (size_t k = 0; k < term->dimension; k++) out[k] = delta * (x[k] / hypot(delta, x[k]));
  return PROXFLOW_OK;
}
PF_DEFINE_GRADIENT_RUN(gradient)

static proxflow_status add_hessian(const proxflow_term *term, double factor, const double *x,
                                   pf_block *hessian, double *work) {
  (void)work;
  const double delta = pf_number(term, DELTA);
  for (size_t k = 0; k < term->dimension; k++) {
    const double cosine = delta / hypot(delta, x[k]);
    hessian->diagonal[k] += factor * cosine * cosine * cosine;
  }
  return PROXFLOW_OK;
}

static pf_interval curvature(const proxflow_term *term) {
  (void)term;
  return (pf_interval){0, 1};
}

const pf_term_type_table pf_pseudo_huber_type = {
    .name = "pseudo_huber",
    .summary = "the sum of delta^2 (sqrt(1 + (x_k/delta)^2) - 1)",
    .kind = PROXFLOW_TERM_SMOOTH,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER),
             {"delta", PROXFLOW_KEY_NUMBER, PROXFLOW_RANGE_POSITIVE, 1}},
    .value = value,
    .gradient = gradient,
    .gradient_run = gradient_run,
    .add_hessian = add_hessian,
    .curvature = curvature,
};
