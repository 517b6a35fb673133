#include "lib/terms/penalties/shrink.h"

static pf_shrink whole(const proxflow_term *term, double step, const double *u) {
  return (pf_shrink){term->dimension, NULL, step, pf_norm(term->dimension, u)};
}

static proxflow_status value(const proxflow_term *term, const double *x, double *out,
                             double *work) {
  (void)work;
  *out = pf_norm(term->dimension, x);
  return PROXFLOW_OK;
}

static proxflow_status subgradient(const proxflow_term *term, const double *x, double *out,
                                   double *work) {
  (void)work;
  const double norm = pf_norm(term->dimension, x);
  for (size_t k = 0; k < term->dimension; k++) out[k] = norm == 0 ? 0 : x[k] / norm;
  return PROXFLOW_OK;
}

static proxflow_status prox(const proxflow_term *term, double step, const double *u,
                            const int32_t *branch, double *out, double *work) {
  (void)work;
  const pf_shrink group = whole(term, step, u);
  pf_shrink_prox(&group, u, branch, out);
  return PROXFLOW_OK;
}
PF_DEFINE_PROX_RUN(prox)

static proxflow_status jacobian(const proxflow_term *term, double step, const double *u,
                                const int32_t *branch, pf_block *out, double *work) {
  (void)work;
  const pf_shrink group = whole(term, step, u);
  pf_shrink_jacobian(&group, u, branch, out);
  return PROXFLOW_OK;
}

static void find_branch(const proxflow_term *term, double step, const double *u, int32_t *branch,
                        double *work) {
  (void)work;
  const pf_shrink group = whole(term, step, u);
  *branch = pf_shrink_branch(&group, NULL);
}

static void margins(const proxflow_term *term, double step, const double *u, const int32_t *branch,
                    double *margin, double *work) {
  (void)work;
  const pf_shrink group = whole(term, step, u);
  *margin = pf_shrink_margin(&group, *branch);
}

const pf_term_type_table pf_l2_type = {
    .name = "l2",
    .summary = "|x|, the Euclidean norm",
    .kind = PROXFLOW_TERM_PENALTY,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER)},
    .shape = pf_rank_one_shape,
    .value = value,
    .subgradient = subgradient,
    .prox = prox,
    .prox_run = prox_run,
    .jacobian = jacobian,
    .switches = pf_one,
    .branch = find_branch,
    .margins = margins,
};
