/* The flow under Euler's rule, as agents would run it. They send x, and in the paper's form v. With
   the scale K the time step is step/K, so that the search covers the same range as for the others.
 */
#include <string.h>

#include "bench/algorithms/builtin.h"

static int iterate(void *user, const proxflow_iteration *it) {
  (void)user;
  const proxflow_problem *problem = proxflow_network_problem(it->network);
  const proxflow_parameters p = proxflow_problem_parameters(problem);
  const double h = it->step / p.scale;
  double *x = it->x, *z = pf_vector_of(it, 0), *v = pf_vector_of(it, 1);
  double *lx = pf_vector_of(it, 2), *u = pf_vector_of(it, 3);
  double *first = pf_vector_of(it, 4), *second = pf_vector_of(it, 5);
  if (it->index == 0)
    memcpy(z, proxflow_problem_start(problem) + it->size, 2 * it->size * sizeof *z);

  proxflow_network_laplacian(it->network, x, lx);
  if (p.flow == PROXFLOW_FORM_PAPER) proxflow_network_laplacian(it->network, v, u);
  proxflow_network_gradient(it->network, x, first);
  for (size_t k = 0; k < it->size; k++) {
    const double pull =
        p.flow == PROXFLOW_FORM_PAPER ? p.alpha * (lx[k] + u[k]) : p.alpha * lx[k] + v[k];
    u[k] = x[k] - p.scale * first[k] - pull + p.gamma * z[k];
  }
  proxflow_network_prox(it->network, PROXFLOW_F1, p.scale, u, first);
  for (size_t k = 0; k < it->size; k++) u[k] = x[k] - p.gamma * z[k];
  proxflow_network_prox(it->network, PROXFLOW_F2, p.scale, u, second);
  for (size_t k = 0; k < it->size; k++) {
    z[k] += h * (second[k] - x[k]);
    v[k] += h * p.alpha * lx[k];
    x[k] += h * (first[k] - x[k]);
  }
  return 0;
}

const proxflow_algorithm pf_algorithm_flow = {"flow", "The flow under Euler's rule", 6, iterate,
                                              NULL};
