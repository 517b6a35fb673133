#include "solvers/cvode/stiffness.h"

#include <math.h>

/* A change restarts at first order, so it must be worth some dozens of steps. The bar doubles after
   each round trip, which bounds the cost of a flow that hovers at the border. */
static bool convinced(pf_stiffness *self, bool supports, double steps) {
  self->evidence = fmax(self->evidence + (supports ? 1 : -1), 0);
  if (self->evidence < ldexp(steps, self->changes / 2)) return false;
  self->evidence = 0;
  self->changes++;
  return true;
}

bool pf_stiffness_after_adams(pf_stiffness *self, double h, double lipschitz) {
  self->lipschitz += 0.1 * (lipschitz - self->lipschitz);
  return convinced(self, h * self->lipschitz > 0.3, 40);
}

bool pf_stiffness_after_bdf(pf_stiffness *self, double h) {
  return convinced(self, h * self->lipschitz < 0.05, 200);
}
