/* A built-in problem is one file here and one line in the table of builtin.c. */
#ifndef PF_PROBLEMS_BUILTIN_BUILTIN_H
#define PF_PROBLEMS_BUILTIN_BUILTIN_H

#include <proxflow/share.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_builtin {
  const char *name, *summary;
  const char *graph; /* unless the user gives another */
  size_t agents;     /* 0 if any number will do */
  size_t dimension;
  double alpha, gamma; /* NaN for the defaults */

  /* Sets the terms and start of one agent, from its number in the whole network alone. */
  proxflow_status (*define_agent)(proxflow_problem *problem, size_t agent, proxflow_error *error);
} pf_builtin;

extern const pf_builtin pf_four_agents, pf_rendezvous;

/* NULL if there is none of that name. */
const pf_builtin *pf_builtin_find(const char *name);
const char *pf_builtin_nearest(const char *name);

/* The paper's agent in the plane: f0 = |x − target|², f1 the ball of radius 8 about its start, and
   f2 = |x − anchor|₁. */
proxflow_status pf_define_planar_agent(proxflow_problem *problem, size_t agent,
                                       const double start[2], const double target[2],
                                       const double anchor[2], proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
