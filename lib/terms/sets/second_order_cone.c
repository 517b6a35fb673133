/* Write u = (t, w). The branch is 1 inside the cone, −1 inside its polar, and 0 between them. */
#include "lib/terms/pieces.h"

static double spread_of(const proxflow_term *term, const double *u) {
  return pf_norm((size_t)term->dimension - 1, u + 1);
}

static int32_t side_of(double t, double spread, const int32_t *frozen) {
  return frozen ? *frozen : t >= spread ? 1 : t <= -spread ? -1 : 0;
}

static proxflow_status prox(const proxflow_term *term, double step, const double *u,
                            const int32_t *branch, double *out, double *work) {
  (void)step, (void)work;
  const double spread = spread_of(term, u), height = (u[0] + spread) / 2;
  const int32_t side = side_of(u[0], spread, branch);
  for (size_t k = 0; k < term->dimension; k++) {
    const double direction = k == 0 ? 1 : spread > 0 ? u[k] / spread : 0;
    out[k] = side > 0 ? u[k] : side < 0 ? 0 : height * direction;
  }
  return PROXFLOW_OK;
}
PF_DEFINE_PROX_RUN(prox)

/* Between the cones the eigenvalue is 1 along (1, w/|w|), 0 along (−1, w/|w|), and (1 + t/|w|)/2
   in every other direction. */
static proxflow_status jacobian(const proxflow_term *term, double step, const double *u,
                                const int32_t *branch, pf_block *out, double *work) {
  (void)step, (void)work;
  const double spread = spread_of(term, u);
  const int32_t side = side_of(u[0], spread, branch);
  const bool curved = side == 0 && spread > 0;
  const double rest = (1 + (curved ? u[0] / spread : side)) / 2;
  pf_block_reset(out, rest);
  for (int eigenvalue = 0; curved && eigenvalue <= 1; eigenvalue++) {
    pf_block_open(out, eigenvalue - rest);
    pf_block_push(out, 0, (2 * eigenvalue - 1) / sqrt(2));
    for (size_t k = 1; k < term->dimension; k++) pf_block_push(out, k, u[k] / spread / sqrt(2));
  }
  return PROXFLOW_OK;
}

static pf_block_shape shape(const proxflow_term *term) {
  return (pf_block_shape){.rank = 2, .entries = 2 * (size_t)term->dimension};
}

static void find_branch(const proxflow_term *term, double step, const double *u, int32_t *branch,
                        double *work) {
  (void)step, (void)work;
  *branch = side_of(u[0], spread_of(term, u), NULL);
}

static void margins(const proxflow_term *term, double step, const double *u, const int32_t *branch,
                    double *margin, double *work) {
  (void)step, (void)work;
  const double spread = spread_of(term, u);
  *margin = pf_side_margin(u[0], -spread, spread, *branch);
}

const pf_term_type_table pf_second_order_cone_type = {
    .name = "second_order_cone",
    .summary = "|(x_1, x_2, ...)| <= x_0",
    .kind = PROXFLOW_TERM_SET,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER)},
    .shape = shape,
    .prox = prox,
    .prox_run = prox_run,
    .jacobian = jacobian,
    .switches = pf_one,
    .branch = find_branch,
    .margins = margins,
};
