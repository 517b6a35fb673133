#include "solvers/cvode/stiffness.h"

#include <math.h>

/* A change restarts at first order, so it must be worth some dozens of steps. The bar doubles after
   each round trip, which bounds the cost of a flow that hovers at the border. */
static bool convinced(pf_stiffness *self, double support, double steps) {
  self->evidence = fmax(self->evidence + support, 0);
  if (self->evidence < ldexp(steps, self->changes / 2)) return false;
  self->evidence = 0;
  self->changes++;
  return true;
}

bool pf_stiffness_after_adams(pf_stiffness *self, double h, double lipschitz) {
  self->lipschitz += 0.1 * (lipschitz - self->lipschitz);
  /* The highest orders meet their limit sooner, where an accurate step could also lie. */
  const double product = h * self->lipschitz;
  return convinced(self, product > 0.3 ? 1 : product > 0.1 ? 0.05 : -1, 40);
}

bool pf_stiffness_after_bdf(pf_stiffness *self, double h) {
  return convinced(self, h * self->lipschitz < 0.03 ? 1 : -1, 200);
}
