/* The flow and its solvers inside your own CVODE:

       void *cvode = CVodeCreate(CV_BDF, context);
       CVodeInit(cvode, proxflow_rhs, 0, y);
       CVodeSStolerances(cvode, 1e-8, 1e-8);
       proxflow_cvode_attach(cvode, flow, NULL, context, &solver, &error);   */
#ifndef PROXFLOW_CVODE_H
#define PROXFLOW_CVODE_H

#include <proxflow/flow.h>
#include <proxflow/kinks.h>
#include <proxflow/run.h>
#include <sundials/sundials_linearsolver.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct proxflow_cvode proxflow_cvode;

/* Call it after CVodeInit with proxflow_rhs. It makes the flow CVODE's user data, and installs our
   linear solver, a Newton iteration that follows kinks, and step-size limits that suit them.
   `linear_solver` is NULL for `auto`. Free `solver` after CVodeFree and before the flow. */
proxflow_status proxflow_cvode_attach(void *cvode_mem, proxflow_flow *flow,
                                      const char *linear_solver, SUNContext context,
                                      proxflow_cvode **solver, proxflow_error *error);
void proxflow_cvode_free(proxflow_cvode *solver);

/* Freezes the branches at y, CVODE's current state, and gives CVODE the root functions. */
proxflow_status proxflow_cvode_locate_kinks(void *cvode_mem, proxflow_flow *flow, N_Vector y,
                                            double rtol, double atol, proxflow_error *error);

/* After CV_ROOT_RETURN at (t, y): switches branches, lists the kinks as proxflow_flow_switch does,
   and restarts CVODE there, which resets its counters. A restart within rounding of the next output
   time makes CVode return CV_TOO_CLOSE; y is then that output already. */
proxflow_status proxflow_cvode_restart(void *cvode_mem, proxflow_flow *flow, double t, N_Vector y,
                                       const proxflow_kink **kinks, size_t *count,
                                       proxflow_error *error);

/* The work since attaching, with steps as CVODE counts them. Our Newton iteration calls the flow
   directly, so CVodeGetNumRhsEvals misses most evaluations. */
proxflow_statistics proxflow_cvode_statistics(const proxflow_cvode *solver);

#ifdef __cplusplus
}
#endif
#endif
