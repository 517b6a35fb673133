/* An estimate of the global error, from a tighter run that keeps pace with the first. */
#ifndef PF_SOLVERS_DRIVER_VERIFY_H
#define PF_SOLVERS_DRIVER_VERIFY_H

#include "solvers/driver/integrator.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_verifier {
  proxflow_integrator *integrator;
  double *state;
  double factor;  /* the first run's error over the difference, if errors follow the tolerance */
  double largest; /* estimate so far */
} pf_verifier;

/* Release it even if init fails. */
proxflow_status pf_verifier_init(pf_verifier *self, const proxflow_integrator *first,
                                 proxflow_error *error);
void pf_verifier_release(pf_verifier *self);

proxflow_status pf_verifier_compare(pf_verifier *self, double t, const double *state,
                                    proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
