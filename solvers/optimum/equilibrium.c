/* At rest −γz = K y2 and αLv = −K(y0 + y1 + y2), where y are the subgradients and K the scale.
   The integral form has w in place of αLv, so its rest does not depend on the network. */
#include "lib/base/error.h"
#include "lib/graph/grounded.h"
#include "solvers/optimum/optimum.h"

proxflow_status proxflow_optimum_equilibrium(const proxflow_optimum *optimum, double *state,
                                             size_t size, proxflow_error *error) {
  PF_REQUIRE(optimum, error);
  PF_REQUIRE(state, error);
  const size_t q = optimum->dimension, count = optimum->agents * q;
  if (size != 3 * count) {
    return PF_INVALID(error, "the state has %zu numbers, but the problem's has %zu", size,
                      3 * count);
  }
  if (!pf_optimum_has_equilibrium(optimum)) {
    return PF_INVALID(error, "with alpha or gamma at 0 the flow does not rest at the minimiser");
  }
  const bool integral = optimum->flow == PROXFLOW_FORM_INTEGRAL;
  if (!integral && !optimum->graph) {
    return PF_INVALID(error, "the equilibrium of the paper's flow needs a fixed undirected graph");
  }
  const double gain = integral ? 1 : optimum->alpha;
  const double *y0 = optimum->subgradients, *y1 = y0 + count, *y2 = y1 + count;
  double *x = state, *z = x + count, *v = z + count;
  for (size_t k = 0; k < count; k++) {
    x[k] = optimum->minimizer[k % q];
    z[k] = -optimum->scale * y2[k] / optimum->gamma;
    v[k] = optimum->agents > 1 ? -optimum->scale * (y0[k] + y1[k] + y2[k]) / gain : 0;
  }
  if (integral) return PROXFLOW_OK;
  if (optimum->agents > 1) PF_TRY(pf_laplacian_solve(optimum->graph, q, v, v, error));
  for (size_t k = 0; k < count; k++) v[k] += optimum->mean_v[k % q];
  return PROXFLOW_OK;
}
