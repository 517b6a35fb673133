#include "solvers/driver/verify.h"

#include <math.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/vector/kernels.h"

/* CVODE refuses a tolerance much closer to the rounding unit. */
#define TIGHTEST 2e-15

proxflow_status pf_verifier_init(pf_verifier *self, const proxflow_integrator *first,
                                 proxflow_error *error) {
  proxflow_settings tighter = first->settings;
  const double loosest = tighter.rtol > 0 ? tighter.rtol : tighter.atol;
  const double ratio = first->method->fixed_step ? 0.25 : fmax(0.01, TIGHTEST / loosest);
  if (ratio > 0.5) {
    return PF_INVALID(error, "the tolerance %g leaves no room for a tighter run to verify it",
                      loosest);
  }
  tighter.step *= ratio;
  tighter.rtol *= ratio;
  tighter.atol *= ratio;
  tighter.max_steps = 0;
  tighter.on_kink = NULL;
  /* A baseline is judged by our own method, which will not stall where the baseline got through. */
  if (!first->method->fixed_step && !first->method->locates_kinks) tighter.method = NULL;
  *self = (pf_verifier){.state = PF_NEW(double, first->size), .factor = 1 / (1 - ratio)};
  PF_AGREE_ON_MEMORY(first->flow->partition, self->state, error);
  return proxflow_integrator_create(first->flow->problem, &tighter, &self->integrator, error);
}

void pf_verifier_release(pf_verifier *self) {
  proxflow_integrator_free(self->integrator);
  free(self->state);
}

proxflow_status pf_verifier_compare(pf_verifier *self, double t, const double *state,
                                    proxflow_error *error) {
  const size_t size = self->integrator->size;
  const proxflow_status status =
      proxflow_integrator_advance(self->integrator, t, self->state, size, error);
  if (status != PROXFLOW_OK) {
    pf_prefix_error(error, "in the tighter run");
    return status;
  }
  pf_kernel_linear_sum(size, 1, state, -1, self->state, self->state);
  const double difference =
      pf_greatest(self->integrator->flow->partition, pf_kernel_largest(size, self->state));
  self->largest = fmax(self->largest, self->factor * difference);
  return PROXFLOW_OK;
}
