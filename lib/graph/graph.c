#include "lib/graph/graph.h"

#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"

proxflow_graph *pf_graph_allocate(size_t agents, size_t edges) {
  proxflow_graph *graph = PF_NEW(proxflow_graph, 1);
  if (!graph) return NULL;
  *graph = (proxflow_graph){.agents = agents,
                            .edges = edges,
                            .row_start = PF_NEW(int32_t, agents + 1),
                            .neighbor = PF_NEW(int32_t, 2 * edges),
                            .weight = PF_NEW(double, 2 * edges),
                            .references = 1};
  if (graph->row_start && graph->neighbor && graph->weight) return graph;
  proxflow_graph_free(graph);
  return NULL;
}

proxflow_graph *pf_graph_retain(const proxflow_graph *graph) {
  proxflow_graph *shared = (proxflow_graph *)graph;
  if (shared) __atomic_add_fetch(&shared->references, 1, __ATOMIC_RELAXED);
  return shared;
}

void proxflow_graph_free(proxflow_graph *graph) {
  if (!graph || __atomic_sub_fetch(&graph->references, 1, __ATOMIC_ACQ_REL) > 0) return;
  free(graph->row_start);
  free(graph->neighbor);
  free(graph->weight);
  free(graph->names);
  free(graph->name_start);
  free(graph);
}

size_t proxflow_graph_agents(const proxflow_graph *graph) {
  return graph ? graph->agents : 0;
}

size_t proxflow_graph_edges(const proxflow_graph *graph) {
  return graph ? graph->edges : 0;
}

proxflow_status proxflow_graph_get_edges(const proxflow_graph *graph, proxflow_edge *edges,
                                         size_t edge_count, proxflow_error *error) {
  PF_REQUIRE(graph, error);
  if (edge_count != graph->edges)
    return PF_INVALID(error, "the graph has %zu edges, not %zu", graph->edges, edge_count);
  if (edge_count == 0) return PROXFLOW_OK;
  PF_REQUIRE(edges, error);
  for (size_t i = 0; i < graph->agents; i++)
    for (int32_t k = graph->row_start[i]; k < graph->row_start[i + 1]; k++) {
      const size_t j = (size_t)graph->neighbor[k];
      if (j > i) *edges++ = (proxflow_edge){i, j, graph->weight[k]};
    }
  return PROXFLOW_OK;
}

const char *proxflow_graph_node_name(const proxflow_graph *graph, size_t agent) {
  if (!graph || !graph->names || agent >= graph->agents) return NULL;
  return graph->names + graph->name_start[agent];
}

proxflow_status pf_graph_set_names(proxflow_graph *graph, pf_name_fn *name, const void *source,
                                   proxflow_error *error) {
  char buffer[PF_NAME_BUFFER];
  size_t bytes = 0;
  graph->name_start = PF_NEW(size_t, graph->agents);
  if (!graph->name_start) return PF_NO_MEMORY(error);
  for (size_t i = 0; i < graph->agents; i++) {
    graph->name_start[i] = bytes;
    bytes += strlen(name(source, i, buffer)) + 1;
  }
  graph->names = PF_NEW(char, bytes);
  if (!graph->names) return PF_NO_MEMORY(error);
  for (size_t i = 0; i < graph->agents; i++) {
    const char *text = name(source, i, buffer);
    memcpy(graph->names + graph->name_start[i], text, strlen(text) + 1);
  }
  return PROXFLOW_OK;
}

void pf_graph_use_metropolis(proxflow_graph *graph) {
  const int32_t *start = graph->row_start;
  for (size_t i = 0; i < graph->agents; i++)
    for (int32_t k = start[i]; k < start[i + 1]; k++) {
      const int32_t j = graph->neighbor[k];
      const int32_t here = start[i + 1] - start[i], there = start[j + 1] - start[j];
      graph->weight[k] = 1.0 / (1 + (here > there ? here : there));
    }
  graph->unit_weights = graph->edges == 0;
  graph->lambda_2 = graph->lambda_max = 0;
}

double pf_graph_degree(const proxflow_graph *graph, size_t agent) {
  /* The extra digits matter at a hub with a million equal weights. */
  long double sum = 0;
  for (int32_t k = graph->row_start[agent]; k < graph->row_start[agent + 1]; k++)
    sum += graph->weight[k];
  return (double)sum;
}

void pf_laplacian(const proxflow_graph *graph, size_t dimension, const double *x, double *out) {
  const int32_t *start = graph->row_start, *neighbor = graph->neighbor;
  for (size_t i = 0; i < graph->agents; i++)
    for (size_t c = 0; c < dimension; c++) {
      const double own = x[i * dimension + c];
      double sum = 0;
      if (graph->unit_weights) {
        for (int32_t k = start[i]; k < start[i + 1]; k++)
          sum += own - x[(size_t)neighbor[k] * dimension + c];
      } else {
        for (int32_t k = start[i]; k < start[i + 1]; k++)
          sum += graph->weight[k] * (own - x[(size_t)neighbor[k] * dimension + c]);
      }
      out[i * dimension + c] = sum;
    }
}

proxflow_status proxflow_graph_laplacian(const proxflow_graph *graph, size_t dimension,
                                         const double *x, double *out, proxflow_error *error) {
  PF_REQUIRE(graph, error);
  PF_REQUIRE(x, error);
  PF_REQUIRE(out, error);
  if (dimension == 0 || dimension > SIZE_MAX / sizeof *x / graph->agents)
    return PF_INVALID(error, "the dimension %zu is out of range", dimension);
  const uintptr_t from = (uintptr_t)x, to = (uintptr_t)out;
  if ((from < to ? to - from : from - to) < graph->agents * dimension * sizeof *x)
    return PF_INVALID(error, "the Laplacian's input and output overlap");
  pf_laplacian(graph, dimension, x, out);
  return PROXFLOW_OK;
}
