/* Discrete algorithms for the same problems, and the network that counts their work.

   Every array here holds agents·dimension numbers, agent after agent. The terms are unscaled. */
#ifndef PROXFLOW_ALGORITHM_H
#define PROXFLOW_ALGORITHM_H

#include <proxflow/problem.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The only way from an algorithm to the problem, so that all are counted alike. */
typedef struct proxflow_network proxflow_network;

/* Each count is per agent. One exchange sends one vector to every neighbour. */
typedef struct proxflow_work {
  double exchanges, gradients, proxes;
} proxflow_work;

typedef struct proxflow_iteration {
  proxflow_network *network;
  size_t size;    /* agents·dimension */
  long index;     /* from 0 */
  double step;    /* what the search tunes: it tries 2^−12 to 2^10 times 1/Lipschitz */
  double *x;      /* the start at first; update it in place */
  double *memory; /* `vectors` arrays one after another, zero at first and kept between calls */
} proxflow_iteration;

typedef struct proxflow_algorithm {
  const char *name, *summary;
  size_t vectors;
  int (*iterate)(void *user, const proxflow_iteration *iteration); /* nonzero is a failure */
  void *user;
} proxflow_algorithm;

/* The built-in algorithms in turn; NULL past the last. Your own need no registry: list them beside
   these in proxflow_bench_options.algorithms. */
const proxflow_algorithm *proxflow_algorithm_at(size_t index);
proxflow_status proxflow_algorithm_find(const char *name, const proxflow_algorithm **algorithm,
                                        proxflow_error *error);

/* Takes `iterations` iterations from the problem's start, with inner iterations run to rounding.
   `x` holds `size` numbers. `work` may be NULL. */
proxflow_status proxflow_algorithm_run(const proxflow_problem *problem,
                                       const proxflow_algorithm *algorithm, double step,
                                       long iterations, double *x, size_t size, proxflow_work *work,
                                       proxflow_error *error);

const proxflow_problem *proxflow_network_problem(const proxflow_network *network);
double proxflow_network_lambda_max(const proxflow_network *network);

/* The sum of the weights at an agent. */
double proxflow_network_degree(const proxflow_network *network, size_t agent);

/* Inputs and outputs must not overlap. The network remembers the first failure and ends the run
   after the current iteration, so an algorithm may ignore what these return. */

/* out = Lx, for one exchange. */
proxflow_status proxflow_network_laplacian(proxflow_network *network, const double *x, double *out);

/* out = Wx with the mixing matrix W = I − L/λmax, for one exchange. */
proxflow_status proxflow_network_mix(proxflow_network *network, const double *x, double *out);

proxflow_status proxflow_network_gradient(proxflow_network *network, const double *x, double *out);

/* The prox of step·f1 or step·f2. A zero term costs no call. */
proxflow_status proxflow_network_prox(proxflow_network *network, proxflow_slot slot, double step,
                                      const double *u, double *out);

/* One step along a subgradient of f1 or f2, or the projection where the term is a set. The
   subgradient is taken at `at`, and `x` is moved in place. It counts as a prox call. */
proxflow_status proxflow_network_subgradient_step(proxflow_network *network, proxflow_slot slot,
                                                  double step, const double *at, double *x);

/* The prox of step·(f1 + f2), by counted inner iterations that resume from the last call. */
proxflow_status proxflow_network_prox_sum(proxflow_network *network, double step, const double *u,
                                          double *out);

/* The prox of steps[i]·(f0 + f1 + f2) at agent i, in the same way. `steps` has one entry for each
   agent. */
proxflow_status proxflow_network_prox_all(proxflow_network *network, const double *steps,
                                          const double *u, double *out);

#ifdef __cplusplus
}
#endif
#endif
