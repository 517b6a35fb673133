#include "lib/terms/segments.h"

static size_t work_size(const proxflow_term *term) {
  return 3 * (size_t)term->dimension;
}

/* Pools each coordinate with the segments before it for as long as their means lie above it. */
static void find_branch(const proxflow_term *term, double step, const double *u, int32_t *branch,
                        double *work) {
  (void)step;
  double *mean = work, *length = work + term->dimension;
  size_t depth = 0;
  for (size_t k = 0; k < term->dimension; k++) {
    double own = u[k], count = 1;
    if (k > 0) branch[k - 1] = 1;
    for (; depth > 0 && mean[depth - 1] > own; depth--) {
      branch[k - (size_t)count] = 0;
      count += length[depth - 1];
      own += (mean[depth - 1] - own) * (length[depth - 1] / count);
    }
    mean[depth] = own;
    length[depth++] = count;
  }
}

static proxflow_status prox(const proxflow_term *term, double step, const double *u,
                            const int32_t *branch, double *out, double *work) {
  pf_segments_solve(term, 0, u, pf_branch_in_force(term, step, u, branch, work), out, NULL);
  /* Rounding must not leave two nearly equal segments out of order. */
  for (size_t k = 1; !branch && k < term->dimension; k++) out[k] = pf_max(out[k], out[k - 1]);
  return PROXFLOW_OK;
}
PF_DEFINE_PROX_RUN(prox)

static void margins(const proxflow_term *term, double step, const double *u, const int32_t *branch,
                    double *margin, double *work) {
  (void)step;
  double *x = work;
  pf_segments_solve(term, 0, u, branch, x, margin);
  for (size_t k = 0; k + 1 < term->dimension; k++) {
    margin[k] = branch[k] ? x[k + 1] - x[k] : -margin[k];
  }
}

const pf_term_type_table pf_monotone_type = {
    .name = "monotone",
    .summary = "x_0 <= x_1 <= ...",
    .kind = PROXFLOW_TERM_SET,
    .traits = PF_PIECEWISE_LINEAR,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER)},
    .work = work_size,
    .shape = pf_segments_shape,
    .prox = prox,
    .prox_run = prox_run,
    .jacobian = pf_segments_jacobian,
    .switches = pf_one_per_gap,
    .branch = find_branch,
    .margins = margins,
};
