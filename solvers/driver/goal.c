#include "solvers/driver/goal.h"

#include <float.h>
#include <math.h>

#include "lib/base/error.h"
#include "lib/vector/kernels.h"

/* The distance from the goal may stand still while t grows by this factor. */
#define PATIENCE 30.0
#define END_OF_TIME 1e30

enum { HOVERING_STEPS = 20000 };

proxflow_status pf_residual(proxflow_flow *flow, const double *y, double *spare, double *residual,
                            proxflow_error *error) {
  pf_switches *frozen = flow->switches;
  flow->switches = NULL;
  const proxflow_status status = pf_flow_rhs(flow, y, spare, NULL);
  flow->switches = frozen;
  flow->evaluations--;
  *residual = status == PROXFLOW_OK
                  ? pf_greatest(flow->partition, pf_kernel_largest(3 * flow->part_size, spare))
                  : NAN;
  return pf_flow_report(flow, status, error);
}

/* The two agents that disagreed last time nearly always still do, which saves the pass over x. */
static bool agrees(pf_goal *self, const proxflow_flow *flow, const double *x) {
  if (flow->partition) return pf_whole_disagreement(flow->problem, x) <= self->epsilon;
  if (x[self->high] - x[self->low] > self->epsilon) return false;
  for (size_t k = 0; k < flow->dimension; k++) {
    self->low = self->high = k;
    for (size_t e = k; e < flow->part_size; e += flow->dimension) {
      if (x[e] < x[self->low]) self->low = e;
      if (x[e] > x[self->high]) self->high = e;
    }
    if (x[self->high] - x[self->low] > self->epsilon) return false;
  }
  return true;
}

/* A true plateau can last long: a weak link, or a multiplier creeping to its bound. So this gives
   up only at the level of rounding, when many steps hover at the level of the tolerance, or when
   the velocity leads nowhere: the state circles, or runs away. */
static proxflow_status watch(pf_goal *self, proxflow_integrator *integrator, double residual,
                             proxflow_error *error) {
  const proxflow_flow *flow = integrator->flow;
  const double t = integrator->t;
  const double distance = fmax(residual, pf_whole_disagreement(flow->problem, integrator->state));
  const double size =
      1 + pf_greatest(flow->partition, pf_kernel_largest(integrator->size, integrator->state));
  self->t_next = 1.2 * t;
  if (self->best == 0 || distance < 0.5 * self->best) {
    self->best = distance;
    self->t_best = t;
    self->size_best = size;
    self->steps_best = integrator->steps;
  }
  if (t < PATIENCE * fmax(self->t_best, 10)) return PROXFLOW_OK;
  if (self->expected == 0)
    PF_TRY(pf_problem_time_to_agree(flow->problem, self->epsilon, &self->expected, error));

  const bool late = t > PATIENCE * self->expected || !isfinite(self->expected);
  const bool rounding = self->best <= 1e3 * DBL_EPSILON * self->size_best;
  const bool aimless = t * residual > 1e3 * size || size > 1e6 * self->size_best;
  const double noise = 100 * (integrator->settings.atol + integrator->settings.rtol * size);
  const bool hovers = !integrator->method->fixed_step && distance <= noise &&
                      integrator->steps - self->steps_best > HOVERING_STEPS;
  if (t < END_OF_TIME && !(late && (rounding || hovers || aimless))) return PROXFLOW_OK;
  return PF_FAIL(error, rounding ? PROXFLOW_STALLED : PROXFLOW_NOT_CONVERGED,
                 "the disagreement and residual have stayed near %.2g from t = %g to t = %g, short "
                 "of the goal %g; %s",
                 distance, self->t_best, t, self->epsilon,
                 rounding ? "that is the level of rounding"
                          : "the flow does not settle, or the tolerance or step is too coarse");
}

proxflow_status pf_goal_check(pf_goal *self, proxflow_integrator *integrator, double *spare,
                              bool *met, proxflow_error *error) {
  const bool agreed = agrees(self, integrator->flow, integrator->state);
  const bool due = integrator->t >= self->t_next;
  *met = false;
  if (!agreed && !due) return PROXFLOW_OK;
  double residual;
  PF_TRY(pf_residual(integrator->flow, integrator->state, spare, &residual, error));
  *met = agreed && residual <= self->epsilon;
  return !*met && due ? watch(self, integrator, residual, error) : PROXFLOW_OK;
}
