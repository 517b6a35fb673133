/* Decentralised ADMM (Shi, Ling, Yuan, Wu and Yin), with the penalty ρ = 1/(step λmax). With
   t = 1/(2ρ·degree) at each agent, and p = 0 in the first iteration:

       p ← p + ρLx       x ← prox_{t(f0 + f1 + f2)}(x − t(p + ρLx)) */
#include "bench/algorithms/builtin.h"

static int iterate(void *user, const proxflow_iteration *it) {
  (void)user;
  const size_t q = proxflow_problem_dimension(proxflow_network_problem(it->network));
  const double rho = 1 / (it->step * proxflow_network_lambda_max(it->network));
  double *p = pf_vector_of(it, 0), *u = pf_vector_of(it, 1), *steps = pf_vector_of(it, 2);
  for (size_t i = 0; it->index == 0 && i < it->size / q; i++) {
    const double degree = proxflow_network_degree(it->network, i);
    steps[i] = degree > 0 ? 1 / (2 * rho * degree) : it->step;
  }
  proxflow_network_laplacian(it->network, it->x, u);
  for (size_t k = 0; k < it->size; k++) {
    if (it->index > 0) p[k] += rho * u[k];
    u[k] = it->x[k] - steps[k / q] * (p[k] + rho * u[k]);
  }
  proxflow_network_prox_all(it->network, steps, u, it->x);
  return 0;
}

const proxflow_algorithm pf_algorithm_admm = {
    "admm", "Decentralised ADMM, with inner iterations for each agent's whole cost", 3, iterate,
    NULL};
