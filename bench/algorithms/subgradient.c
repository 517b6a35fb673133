/* Distributed subgradient (Nedić and Ozdaglar), with the steps step/(k + 1) that suit a strongly
   convex cost:  x ← Wx − step/(k + 1)·(∇f0 + g1 + g2)(x), projected where a term is a set. */
#include <string.h>

#include "bench/algorithms/builtin.h"

static int iterate(void *user, const proxflow_iteration *it) {
  (void)user;
  const double step = it->step / (double)(it->index + 1);
  double *next = pf_vector_of(it, 0), *gradient = pf_vector_of(it, 1);
  proxflow_network_mix(it->network, it->x, next);
  proxflow_network_gradient(it->network, it->x, gradient);
  for (size_t k = 0; k < it->size; k++) next[k] -= step * gradient[k];
  proxflow_network_subgradient_step(it->network, PROXFLOW_F2, step, it->x, next);
  proxflow_network_subgradient_step(it->network, PROXFLOW_F1, step, it->x, next);
  memcpy(it->x, next, it->size * sizeof *next);
  return 0;
}

const proxflow_algorithm pf_algorithm_subgradient = {
    "subgradient", "Distributed subgradient with diminishing steps", 2, iterate, NULL};
