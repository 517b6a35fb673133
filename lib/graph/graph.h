#ifndef PF_LIB_GRAPH_GRAPH_H
#define PF_LIB_GRAPH_GRAPH_H

#include <proxflow/graph.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Compressed rows without the diagonal. An undirected edge appears in both of its rows. */
struct proxflow_graph {
  size_t agents, edges;
  int32_t *row_start; /* agents + 1 */
  int32_t *neighbor;  /* row_start[agents], ascending within a row */
  double *weight;     /* row_start[agents] */
  bool unit_weights;  /* every weight is 1, so kernels need not load them */
};

/* Takes a share of a graph; proxflow_graph_free gives it back. */
proxflow_graph *pf_graph_retain(const proxflow_graph *graph);

/* out = Lx, as weighted differences along edges, which keeps the digits of the slow mode. */
void pf_laplacian(const proxflow_graph *graph, size_t dimension, const double *x, double *out);

#ifdef __cplusplus
}
#endif
#endif
