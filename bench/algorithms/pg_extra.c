/* PG-EXTRA (Shi, Ling, Wu and Yin), with its differences summed into a dual variable w:

       x ← prox_{step(f1 + f2)}(Wx − step ∇f0(x) − w)       w ← w + ½(I − W)x, at the old x */
#include "bench/algorithms/builtin.h"

static int iterate(void *user, const proxflow_iteration *it) {
  (void)user;
  double *w = pf_vector_of(it, 0), *mixed = pf_vector_of(it, 1), *u = pf_vector_of(it, 2);
  proxflow_network_mix(it->network, it->x, mixed);
  proxflow_network_gradient(it->network, it->x, u);
  for (size_t k = 0; k < it->size; k++) {
    u[k] = mixed[k] - it->step * u[k] - w[k];
    w[k] += (it->x[k] - mixed[k]) / 2;
  }
  proxflow_network_prox_sum(it->network, it->step, u, it->x);
  return 0;
}

const proxflow_algorithm pf_algorithm_pg_extra = {
    "pg-extra", "PG-EXTRA, with inner iterations for the prox of f1 + f2", 3, iterate, NULL};
