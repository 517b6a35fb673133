/* The stop under `until`, and the watch for a goal that cannot be reached. */
#ifndef PF_SOLVERS_DRIVER_GOAL_H
#define PF_SOLVERS_DRIVER_GOAL_H

#include "solvers/driver/integrator.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_goal {
  double epsilon;
  size_t low, high;    /* two entries of x that disagreed last time */
  double best, t_best; /* the distance from the goal when it last halved */
  double size_best;    /* of the state at that time */
  long steps_best;
  double t_next;   /* when to measure it again */
  double expected; /* the estimated time to agree; 0 until it is needed */
} pf_goal;

/* Sets *met if the integrator's state meets the goal. `spare` holds a state. */
proxflow_status pf_goal_check(pf_goal *self, proxflow_integrator *integrator, double *spare,
                              bool *met, proxflow_error *error);

/* The largest entry of |y'|, not counted among the evaluations. */
proxflow_status pf_residual(proxflow_flow *flow, const double *y, double *spare, double *residual,
                            proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
