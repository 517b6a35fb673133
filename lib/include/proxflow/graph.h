/* A sparse weighted graph and its Laplacian L. Agents count from 0. A graph never changes. */
#ifndef PROXFLOW_GRAPH_H
#define PROXFLOW_GRAPH_H

#include <proxflow/status.h>
#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct proxflow_graph proxflow_graph;

typedef struct proxflow_edge {
  size_t from, to;
  double weight; /* positive and finite */
} proxflow_edge;

/* Self-loops are ignored. An edge given twice is one edge; conflicting weights are refused. */
proxflow_status proxflow_graph_create(size_t agents, const proxflow_edge *edges, size_t edge_count,
                                      proxflow_graph **graph, proxflow_error *error);
void proxflow_graph_free(proxflow_graph *graph);

size_t proxflow_graph_agents(const proxflow_graph *graph);
size_t proxflow_graph_edges(const proxflow_graph *graph);

/* Succeeds on a connected graph; otherwise the message gives the component sizes. */
proxflow_status proxflow_graph_check_connected(const proxflow_graph *graph, proxflow_error *error);

/* out = Lx. Both hold `dimension` numbers for each agent, and must not overlap. */
proxflow_status proxflow_graph_laplacian(const proxflow_graph *graph, size_t dimension,
                                         const double *x, double *out, proxflow_error *error);

/* The second smallest and the largest eigenvalue of L. Both are 0 for a single agent. */
proxflow_status proxflow_graph_lambda_2(const proxflow_graph *graph, double *value,
                                        proxflow_error *error);
proxflow_status proxflow_graph_lambda_max(const proxflow_graph *graph, double *value,
                                          proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
