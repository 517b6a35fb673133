/* The symbolic analysis of the agent graph, which every direct backend shares. */
#ifndef PF_SOLVERS_LINEAR_SYMBOLIC_H
#define PF_SOLVERS_LINEAR_SYMBOLIC_H

#include "solvers/linear/backend.h"

#ifdef __cplusplus
extern "C" {
#endif

/* `symbolic` must be freed even after a failure. */
proxflow_status pf_symbolic_analyze(const proxflow_graph *graph, pf_symbolic *symbolic,
                                    proxflow_error *error);
void pf_symbolic_free(pf_symbolic *symbolic);

/* The rows of the factor's columns by position, ascending, each column's diagonal first. */
typedef struct pf_pattern {
  size_t *start; /* agents + 1 */
  int32_t *row;
} pf_pattern;

/* `pattern` must be freed even after a failure. */
bool pf_pattern_create(size_t agents, const pf_symbolic *symbolic, pf_pattern *pattern);
void pf_pattern_free(pf_pattern *pattern);

#ifdef __cplusplus
}
#endif
#endif
