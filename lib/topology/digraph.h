/* Directed graphs, in the rows of a proxflow_graph whose `edges` counts arcs. */
#ifndef PF_LIB_TOPOLOGY_DIGRAPH_H
#define PF_LIB_TOPOLOGY_DIGRAPH_H

#include "lib/graph/graph.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Self-loops are ignored. An arc given twice is one arc; conflicting weights are refused. */
proxflow_status pf_digraph_create(size_t agents, const proxflow_edge *arcs, size_t count,
                                  proxflow_graph **graph, proxflow_error *error);

/* Σ (forward[g]·graphs[g] + backward[g]·graphs[g]ᵀ), with the first graph's node names. Either
   array may be NULL for zeros. */
proxflow_status pf_digraph_combine(const proxflow_graph *const *graphs, size_t count,
                                   const double *forward, const double *backward,
                                   proxflow_graph **sum, proxflow_error *error);

/* The undirected graph whose weights are the means of both directions. */
proxflow_status pf_digraph_symmetrize(const proxflow_graph *graph, proxflow_graph **undirected,
                                      proxflow_error *error);

/* Scales the rows of a graph not yet shared, unless it is balanced already. */
proxflow_status pf_digraph_balance(proxflow_graph *graph, bool *changed, proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
