/* A graph, three terms for each agent, a start, and the parameters of the flow.

   A state holds 3·agents·dimension numbers: x, then z, then v, each agent after agent. */
#ifndef PROXFLOW_PROBLEM_H
#define PROXFLOW_PROBLEM_H

#include <proxflow/graph.h>
#include <proxflow/term.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct proxflow_problem proxflow_problem;

typedef enum proxflow_slot { PROXFLOW_F0, PROXFLOW_F1, PROXFLOW_F2 } proxflow_slot;
typedef enum proxflow_part { PROXFLOW_X, PROXFLOW_Z, PROXFLOW_V } proxflow_part;

/* NaN asks for the default. */
typedef struct proxflow_parameters {
  double alpha;   /* 0.68/λmax */
  double gamma;   /* min(0.3, 0.95(1 − α λmax)) */
  double scale;   /* multiplies all three terms: 2/c where 0 < c ≤ 1, else 1 */
  bool unchecked; /* accept α and γ outside the theorem's range */
} proxflow_parameters;

proxflow_parameters proxflow_default_parameters(void);

/* All terms and the start are zero at first. The graph must be connected. The problem keeps its own
   share of the graph and of each term, so the caller may free them at once. */
proxflow_status proxflow_problem_create(const proxflow_graph *graph, size_t dimension,
                                        proxflow_problem **problem, proxflow_error *error);
void proxflow_problem_free(proxflow_problem *problem);

proxflow_status proxflow_problem_set_term(proxflow_problem *problem, size_t agent,
                                          proxflow_slot slot, const proxflow_term *term,
                                          proxflow_error *error);
proxflow_status proxflow_problem_set_start(proxflow_problem *problem, size_t agent,
                                           proxflow_part part, const double *values, size_t count,
                                           proxflow_error *error);

/* Settles α, γ and the scale; `parameters` may be NULL. Call it after the last term is set and
   before anything is solved, and again to try other parameters while no solver uses the problem. */
proxflow_status proxflow_problem_prepare(proxflow_problem *problem,
                                         const proxflow_parameters *parameters,
                                         proxflow_error *error);

size_t proxflow_problem_agents(const proxflow_problem *problem);
size_t proxflow_problem_dimension(const proxflow_problem *problem);
size_t proxflow_problem_state_size(const proxflow_problem *problem);
const proxflow_graph *proxflow_problem_graph(const proxflow_problem *problem);
const double *proxflow_problem_start(const proxflow_problem *problem);

/* The values in force. */
proxflow_parameters proxflow_problem_parameters(const proxflow_problem *problem);

#ifdef __cplusplus
}
#endif
#endif
