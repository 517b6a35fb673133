/* The factors of all coordinates for the diagonal part of W, computed side by side. They share one
   pattern, so every operation is a vector loop over the coordinates. */
#ifndef PF_SOLVERS_LINEAR_LANES_H
#define PF_SOLVERS_LINEAR_LANES_H

#include "solvers/linear/symbolic.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_lanes {
  const pf_symbolic *symbolic;
  size_t agents, dimension;
  pf_pattern pattern;
  double *value; /* for each entry of the pattern a 2×2 block, as four vectors */
  double *work;
} pf_lanes;

void pf_lanes_estimate(const pf_system *system, const pf_symbolic *symbolic,
                       pf_backend_costs *costs);

/* `lanes` must be freed even after a failure. */
bool pf_lanes_create(pf_lanes *lanes, const pf_system *system, const pf_symbolic *symbolic);
void pf_lanes_free(pf_lanes *lanes);

/* False reports a bad pivot. */
bool pf_lanes_factor(pf_lanes *lanes, const pf_system *system);
void pf_lanes_solve(const pf_lanes *lanes, double *bx, double *bv);

#ifdef __cplusplus
}
#endif
#endif
