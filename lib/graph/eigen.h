/* Iterations for one eigenvalue, among the vectors whose mean is zero. */
#ifndef PF_LIB_GRAPH_EIGEN_H
#define PF_LIB_GRAPH_EIGEN_H

#include "lib/graph/grounded.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_lanczos {
  size_t size, max_steps;
  proxflow_status (*apply)(void *context, const double *x, double *out, proxflow_error *error);
  void *context;
  double tolerance;    /* on the residual, as a fraction of the value θ */
  double inverse_size; /* if positive, the residual may also reach tolerance·θ²·inverse_size */
} pf_lanczos;

typedef struct pf_ritz {
  double value;   /* approaches the eigenvalue from below */
  double earlier; /* the value about half as many steps ago */
  bool converged;
} pf_ritz;

/* The largest eigenvalue of a symmetric operator, for which that is positive. */
proxflow_status pf_lanczos_largest(const pf_lanczos *task, pf_ritz *ritz, proxflow_error *error);

/* λ2 by minimising the Rayleigh quotient, which needs only the solver's preconditioner. */
proxflow_status pf_minimize_rayleigh(const proxflow_graph *graph, pf_grounded *solver,
                                     double *value, proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
