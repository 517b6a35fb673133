/* A sparse weighted graph and its Laplacian L. Agents count from 0. A graph never changes. */
#ifndef PROXFLOW_GRAPH_H
#define PROXFLOW_GRAPH_H

#include <proxflow/status.h>
#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A larger graph is refused. An edge counts once for each time that it is listed. */
#define PROXFLOW_MAX_AGENTS 100000000
#define PROXFLOW_MAX_EDGES 200000000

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

/* Writes each edge once, with from < to, in ascending order. `edge_count` is the graph's. */
proxflow_status proxflow_graph_get_edges(const proxflow_graph *graph, proxflow_edge *edges,
                                         size_t edge_count, proxflow_error *error);

/* The name or id, in UTF-8, that an agent has in the graph's source. It lives as long as the graph.
   NULL where the source knows the agent only by its own number, as a generator does. */
const char *proxflow_graph_node_name(const proxflow_graph *graph, size_t agent);

/* Succeeds on a connected graph; otherwise the message gives the component sizes. */
proxflow_status proxflow_graph_check_connected(const proxflow_graph *graph, proxflow_error *error);

/* out = Lx. Both hold `dimension` numbers for each agent, and must not overlap. */
proxflow_status proxflow_graph_laplacian(const proxflow_graph *graph, size_t dimension,
                                         const double *x, double *out, proxflow_error *error);

/* The second smallest and the largest eigenvalue of L. Both are 0 for a single agent, and the
   first is 0 for a disconnected graph. Each is found on first use, to about 1e-12 of its size. */
proxflow_status proxflow_graph_lambda_2(const proxflow_graph *graph, double *value,
                                        proxflow_error *error);
proxflow_status proxflow_graph_lambda_max(const proxflow_graph *graph, double *value,
                                          proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
