/* NIDS (Li, Shi and Yan), with the strongest mixing that its theory allows. With
   g = x − step ∇f0(x), the first u is g, and after that

       u ← u − x + W(x + g − the last g)       x ← prox_{step(f1 + f2)}(u) */
#include <string.h>

#include "bench/algorithms/builtin.h"

static int iterate(void *user, const proxflow_iteration *it) {
  (void)user;
  double *u = pf_vector_of(it, 0), *g = pf_vector_of(it, 1);
  double *sent = pf_vector_of(it, 2), *mixed = pf_vector_of(it, 3);
  proxflow_network_gradient(it->network, it->x, sent);
  for (size_t k = 0; k < it->size; k++) {
    const double descended = it->x[k] - it->step * sent[k];
    sent[k] = it->x[k] + descended - g[k];
    g[k] = descended;
  }
  if (it->index == 0) {
    memcpy(u, g, it->size * sizeof *u);
  } else {
    proxflow_network_mix(it->network, sent, mixed);
    for (size_t k = 0; k < it->size; k++) u[k] += mixed[k] - it->x[k];
  }
  proxflow_network_prox_sum(it->network, it->step, u, it->x);
  return 0;
}

const proxflow_algorithm pf_algorithm_nids = {
    "nids", "NIDS, with inner iterations for the prox of f1 + f2", 4, iterate, NULL};
