/* How the implicit methods will solve their Newton systems. */
#ifndef PROXFLOW_LINEAR_PLAN_H
#define PROXFLOW_LINEAR_PLAN_H

#include <proxflow/problem.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The names that proxflow_settings.linear_solver takes, each with a line about it. Both return NULL
   past the last one. */
const char *proxflow_linear_solver_name(size_t index);
const char *proxflow_linear_solver_summary(size_t index);

typedef struct proxflow_linear_plan {
  const char *first;   /* the solver at the start, while steps are small */
  const char *solver;  /* the one expected at large steps, while no term couples coordinates */
  const char *coupled; /* the same once every agent's terms do; NULL if none can */

  double factor_entries; /* in the Cholesky factor of the graph; 0 if it is not needed */
  double bytes;          /* an estimate of the linear solver's peak memory */
} proxflow_linear_plan;

/* Analyses the graph of a prepared problem, which takes seconds for a million agents. `solver` is
   NULL for "auto", which may yet depart from the plan when it sees how fast iterations converge. */
proxflow_status proxflow_plan_linear_solver(const proxflow_problem *problem, const char *solver,
                                            proxflow_linear_plan *plan, proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
