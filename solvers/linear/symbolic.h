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

#ifdef __cplusplus
}
#endif
#endif
