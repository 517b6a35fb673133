#include "lib/terms/run.h"

/* A point closer to the centre than rounding can tell counts as just inside. */
static proxflow_status value(const proxflow_term *term, const double *x, double *out,
                             double *work) {
  (void)work;
  *out = 0;
  for (size_t k = 0; k < term->dimension; k++) {
    const double weight = pf_weight_at(term, k), blur = DBL_EPSILON * fabs(pf_center_at(term, k));
    const double inside = x[k] <= 0 && x[k] >= -blur ? blur / 2 : x[k];
    if (weight > 0) *out += inside <= 0 ? INFINITY : -weight * log(inside);
  }
  return PROXFLOW_OK;
}

static double violation(const proxflow_term *term, const double *x) {
  double distance = 0;
  for (size_t k = 0; k < term->dimension; k++) distance = hypot(distance, pf_min(x[k], 0));
  return distance;
}

/* The positive root of p² − u p = step, in the form that does not cancel. */
static double root(double u, double step) {
  const double spread = hypot(u, 2 * sqrt(step));
  if (u >= 0) return (u + spread) / 2;
  return pf_max(2 * step / (spread - u), step > 0 ? DBL_TRUE_MIN : 0);
}

/* Outside the domain there is none, and the gradient at a point just inside stands in. */
static proxflow_status subgradient(const proxflow_term *term, const double *x, double *out,
                                   double *work) {
  (void)work;
  for (size_t k = 0; k < term->dimension; k++) {
    out[k] = -pf_weight_at(term, k) / (x[k] > 0 ? x[k] : root(x[k], sqrt(DBL_EPSILON)));
  }
  return PROXFLOW_OK;
}

static proxflow_status prox(const proxflow_term *term, double step, const double *u,
                            const int32_t *branch, double *out, double *work) {
  (void)branch, (void)work;
  for (size_t k = 0; k < term->dimension; k++) out[k] = root(u[k], step * pf_weight_at(term, k));
  return PROXFLOW_OK;
}
PF_DEFINE_PROX_RUN(prox)

static proxflow_status jacobian(const proxflow_term *term, double step, const double *u,
                                const int32_t *branch, pf_block *out, double *work) {
  (void)branch, (void)work;
  for (size_t k = 0; k < term->dimension; k++) {
    const double own = step * pf_weight_at(term, k), spread = hypot(u[k], 2 * sqrt(own));
    out->diagonal[k] = spread > 0 ? root(u[k], own) / spread : 1;
  }
  return PROXFLOW_OK;
}

const pf_term_type_table pf_log_barrier_type = {
    .name = "log_barrier",
    .summary = "the sum of -log(x_k), for x_k > 0",
    .kind = PROXFLOW_TERM_PENALTY,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_VECTOR)},
    .value = value,
    .violation = violation,
    .subgradient = subgradient,
    .prox = prox,
    .prox_run = prox_run,
    .jacobian = jacobian,
};
