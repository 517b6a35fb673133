/* What the choice between a factor and an iteration needs to know of a graph. */
#ifndef PF_LIB_GRAPH_STRUCTURE_H
#define PF_LIB_GRAPH_STRUCTURE_H

#include "lib/graph/graph.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Marks the entries below the diagonal that form a heaviest spanning tree. The caller frees. */
proxflow_status pf_heaviest_tree(const proxflow_graph *graph, bool **kept, proxflow_error *error);

/* Guesses whether the graph is so large and well connected that merely ordering it for a factor
   would take longer than iterating, which such graphs favour. */
proxflow_status pf_is_large_expander(const proxflow_graph *graph, bool *expander,
                                     proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
