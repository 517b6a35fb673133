/* PD3O (Yan), with one dual variable y for f2 and one, w, for agreement. Like the flow, it needs no
   inner iterations. The two duals share the allowed dual step equally: σ = 1/(2·step).

       x⁺ = prox_{step f1}(x − step(∇f0(x) + y + w))
       e = 2x⁺ − x + step(∇f0(x) − ∇f0(x⁺))
       y ← prox_{σ f2*}(y + σe)       w ← w + σLe/λmax */
#include "bench/algorithms/builtin.h"

static int iterate(void *user, const proxflow_iteration *it) {
  (void)user;
  const double step = it->step, sigma = 1 / (2 * step);
  const double lambda_max = proxflow_network_lambda_max(it->network);
  double *x = it->x, *y = pf_vector_of(it, 0), *w = pf_vector_of(it, 1);
  double *gradient = pf_vector_of(it, 2), *e = pf_vector_of(it, 3), *u = pf_vector_of(it, 4);
  if (it->index == 0) proxflow_network_gradient(it->network, x, gradient);

  for (size_t k = 0; k < it->size; k++) {
    e[k] = step * gradient[k] - x[k];
    u[k] = -e[k] - step * (y[k] + w[k]);
  }
  proxflow_network_prox(it->network, PROXFLOW_F1, step, u, x);
  proxflow_network_gradient(it->network, x, gradient);
  for (size_t k = 0; k < it->size; k++) e[k] += 2 * x[k] - step * gradient[k];

  proxflow_network_laplacian(it->network, e, u);
  for (size_t k = 0; k < it->size; k++) {
    w[k] += sigma * u[k] / lambda_max;
    e[k] += y[k] / sigma;
  }
  proxflow_network_prox(it->network, PROXFLOW_F2, 1 / sigma, e, u); /* Moreau's identity */
  for (size_t k = 0; k < it->size; k++) y[k] = sigma * (e[k] - u[k]);
  return 0;
}

const proxflow_algorithm pf_algorithm_pd3o = {
    "pd3o", "Decentralised three-operator primal-dual splitting", 5, iterate, NULL};
