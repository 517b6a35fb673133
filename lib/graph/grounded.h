/* Solves Lu = b on a connected graph, for the u whose mean is zero. */
#ifndef PF_LIB_GRAPH_GROUNDED_H
#define PF_LIB_GRAPH_GROUNDED_H

#include "lib/graph/graph.h"

#ifdef __cplusplus
extern "C" {
#endif

/* `b` and `u` hold `dimension` numbers for each agent, and may be the same array. Only the part of
   b whose mean over the agents is zero counts. The answer is refined to rounding level. */
proxflow_status pf_laplacian_solve(const proxflow_graph *graph, size_t dimension, const double *b,
                                   double *u, proxflow_error *error);

/* The same, keeping the factor between solves. The graph must outlive it. */
typedef struct pf_grounded pf_grounded;

proxflow_status pf_grounded_create(const proxflow_graph *graph, pf_grounded **solver,
                                   proxflow_error *error);
void pf_grounded_free(pf_grounded *solver);
proxflow_status pf_grounded_solve(pf_grounded *solver, size_t dimension, const double *b, double *u,
                                  proxflow_error *error);

/* Whether L itself was factored. If that is too costly, a solve takes many iterations. */
bool pf_grounded_is_direct(const pf_grounded *solver);

/* A cheap approximate solve, for one number an agent. */
proxflow_status pf_grounded_precondition(pf_grounded *solver, const double *b, double *u,
                                         proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
