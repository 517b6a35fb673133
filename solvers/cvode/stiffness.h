/* When `auto` changes between Adams and BDF. It watches h·L, the step times the Lipschitz constant
   that functional iteration sees: stability holds Adams near 1 however smooth the solution is. */
#ifndef PF_SOLVERS_CVODE_STIFFNESS_H
#define PF_SOLVERS_CVODE_STIFFNESS_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_stiffness {
  double lipschitz; /* a running mean */
  double evidence;  /* for a change, in steps */
  int changes;
} pf_stiffness;

/* Each takes the last step, and says whether the other method should take over. */
bool pf_stiffness_after_adams(pf_stiffness *self, double h, double lipschitz);
bool pf_stiffness_after_bdf(pf_stiffness *self, double h);

#ifdef __cplusplus
}
#endif
#endif
