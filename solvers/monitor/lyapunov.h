/* The Lyapunov function V about one equilibrium. */
#ifndef PF_SOLVERS_MONITOR_LYAPUNOV_H
#define PF_SOLVERS_MONITOR_LYAPUNOV_H

#include "solvers/optimum/optimum.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_lyapunov {
  const proxflow_problem *problem;
  double rtol, atol;
  double *rest;           /* the equilibrium; it also holds the memory of the arrays below */
  double *rest_gradient;  /* ∇f0 there, unscaled */
  double *rest_value;     /* f0 there, per agent */
  double *lx, *lv, *work; /* L(x − x*) and L(v − v*) */
} pf_lyapunov;

/* The tolerances are those of the states to come. The caller releases it even if this fails. */
proxflow_status pf_lyapunov_init(pf_lyapunov *lyapunov, const proxflow_problem *problem,
                                 const proxflow_optimum *optimum, double rtol, double atol,
                                 proxflow_error *error);
void pf_lyapunov_release(pf_lyapunov *lyapunov);

/* V, and how much of it rounding and an error of the tolerances' size could account for. */
proxflow_status pf_lyapunov_evaluate(pf_lyapunov *lyapunov, const double *state, double *value,
                                     double *uncertainty, proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
