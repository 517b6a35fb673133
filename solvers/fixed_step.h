/* Explicit Euler steps along any velocity field. A method supplies `create`, and takes the rest. */
#ifndef PF_SOLVERS_FIXED_STEP_H
#define PF_SOLVERS_FIXED_STEP_H

#include "solvers/method.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Writes the velocity at y. A failure leaves its cause in flow->error. */
typedef proxflow_status (*pf_velocity)(proxflow_flow *flow, const double *y, double *ydot);

proxflow_status pf_fixed_step_create(proxflow_flow *flow, double h, pf_velocity velocity,
                                     void **stepper, proxflow_error *error);
void pf_fixed_step_destroy(void *stepper);
proxflow_status pf_fixed_step_restart(void *stepper, double t, proxflow_error *error);
proxflow_status pf_fixed_step(void *stepper, double *t, const double **state,
                              proxflow_error *error);
proxflow_status pf_fixed_step_interpolate(void *stepper, double t, double *state,
                                          proxflow_error *error);
void pf_fixed_step_count(const void *stepper, proxflow_statistics *statistics);

#ifdef __cplusplus
}
#endif
#endif
