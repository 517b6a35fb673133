#include "lib/terms/run.h"

/* Writes the gradient and returns the value. Shifting by the largest entry avoids overflow. */
static double softmax(size_t q, const double *x, double *share) {
  size_t top = 0;
  for (size_t k = 1; k < q; k++) top = x[k] > x[top] ? k : top;
  double rest = 0;
  for (size_t k = 0; k < q; k++) {
    share[k] = exp(x[k] - x[top]);
    if (k != top) rest += share[k];
  }
  pf_scale(q, 1 / (1 + rest), share, share);
  return x[top] + log1p(rest);
}

static proxflow_status value(const proxflow_term *term, const double *x, double *out,
                             double *work) {
  *out = softmax(term->dimension, x, work);
  return PROXFLOW_OK;
}

static proxflow_status gradient(const proxflow_term *term, const double *x, double *out,
                                double *work) {
  (void)work;
  softmax(term->dimension, x, out);
  return PROXFLOW_OK;
}
PF_DEFINE_GRADIENT_RUN(gradient)

/* diag(p) − p pᵀ for the gradient p. */
static proxflow_status add_hessian(const proxflow_term *term, double factor, const double *x,
                                   pf_block *hessian, double *work) {
  softmax(term->dimension, x, work);
  pf_add_scaled(term->dimension, factor, work, hessian->diagonal);
  pf_block_add_outer(hessian, -factor, 1, work);
  return PROXFLOW_OK;
}

static pf_interval curvature(const proxflow_term *term) {
  (void)term;
  return (pf_interval){0, 0.5};
}

const pf_term_type_table pf_log_sum_exp_type = {
    .name = "log_sum_exp",
    .summary = "log of the sum of exp(x_k)",
    .kind = PROXFLOW_TERM_SMOOTH,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER)},
    .work = pf_one_per_coordinate,
    .shape = pf_rank_one_shape,
    .value = value,
    .gradient = gradient,
    .gradient_run = gradient_run,
    .add_hessian = add_hessian,
    .curvature = curvature,
};
