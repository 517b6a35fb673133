/* From a list of edges to compressed rows, in time linear in both. */
#include <math.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/graph/graph.h"

/* The two triangles of a computed matrix may differ in their last digits. */
static const double same_weight = 1e-12;

static size_t low_end(const proxflow_edge *edge) {
  return edge->from < edge->to ? edge->from : edge->to;
}

static size_t high_end(const proxflow_edge *edge) {
  return edge->from < edge->to ? edge->to : edge->from;
}

static proxflow_status check_edges(size_t agents, const proxflow_edge *edges, size_t count,
                                   proxflow_error *error) {
  if (agents == 0) return PF_INVALID(error, "a graph needs at least one agent");
  if (agents > PROXFLOW_MAX_AGENTS)
    return PF_INVALID(error, "%zu agents are over the limit of %d", agents, PROXFLOW_MAX_AGENTS);
  if (count > PROXFLOW_MAX_EDGES)
    return PF_INVALID(error, "%zu edges are over the limit of %d", count, PROXFLOW_MAX_EDGES);
  for (size_t e = 0; e < count; e++) {
    if (high_end(&edges[e]) >= agents)
      return PF_INVALID(error, "edge %zu names agent %zu, but the agents are 0 to %zu", e,
                        high_end(&edges[e]), agents - 1);
    if (edges[e].from != edges[e].to && !(edges[e].weight > 0 && isfinite(edges[e].weight)))
      return PF_INVALID(error, "edge %zu has the weight %g, which must be positive and finite", e,
                        edges[e].weight);
  }
  return PROXFLOW_OK;
}

/* A stable counting sort of the edge numbers `in` by one end. */
static void sort_by(size_t (*end)(const proxflow_edge *), const proxflow_edge *edges,
                    const uint32_t *in, uint32_t *out, size_t count, uint32_t *next,
                    size_t agents) {
  memset(next, 0, (agents + 1) * sizeof *next);
  for (size_t k = 0; k < count; k++) next[end(&edges[in[k]]) + 1]++;
  for (size_t i = 0; i < agents; i++) next[i + 1] += next[i];
  for (size_t k = 0; k < count; k++) out[next[end(&edges[in[k]])]++] = in[k];
}

/* The numbers of the edges that are not loops, ordered by their ends; `count` becomes how many. */
static uint32_t *sorted_edges(size_t agents, const proxflow_edge *edges, size_t *count) {
  uint32_t *order = PF_NEW(uint32_t, *count), *spare = PF_NEW(uint32_t, *count);
  uint32_t *next = PF_NEW(uint32_t, agents + 1);
  if (order && spare && next) {
    size_t kept = 0;
    for (size_t e = 0; e < *count; e++)
      if (edges[e].from != edges[e].to) order[kept++] = (uint32_t)e;
    sort_by(high_end, edges, order, spare, kept, next, agents);
    sort_by(low_end, edges, spare, order, kept, next, agents);
    *count = kept;
  } else {
    free(order);
    order = NULL;
  }
  free(spare);
  free(next);
  return order;
}

/* Keeps the first listing of each edge. Stops at a conflict. */
static size_t drop_repeats(const proxflow_edge *edges, uint32_t *order, size_t count, bool unit,
                           pf_merge_report *report) {
  size_t kept = 0;
  for (size_t k = 0; k < count;) {
    const uint32_t number = order[k];
    const proxflow_edge *first = &edges[number];
    bool reversed = false;
    for (k++; k < count; k++) {
      const proxflow_edge *again = &edges[order[k]];
      if (low_end(again) != low_end(first) || high_end(again) != high_end(first)) break;
      reversed |= again->from != first->from;
      if (!unit && fabs(again->weight - first->weight) > same_weight * first->weight) {
        *report = (pf_merge_report){.conflict = true, .first = number, .second = order[k]};
        return kept;
      }
    }
    ++*(reversed ? &report->two_way : &report->one_way);
    order[kept++] = number;
  }
  return kept;
}

/* Rows fill from their ends, by descending edges, which leaves them ascending. */
static void fill_rows(proxflow_graph *graph, const proxflow_edge *edges, const uint32_t *order,
                      bool unit) {
  int32_t *start = graph->row_start;
  for (size_t k = 0; k < graph->edges; k++) {
    start[edges[order[k]].from]++;
    start[edges[order[k]].to]++;
  }
  for (size_t i = 0; i < graph->agents; i++) start[i + 1] += start[i];
  graph->unit_weights = true;
  for (size_t k = graph->edges; k-- > 0;) {
    const proxflow_edge *edge = &edges[order[k]];
    const int32_t out = --start[edge->from], back = --start[edge->to];
    graph->neighbor[out] = (int32_t)edge->to;
    graph->neighbor[back] = (int32_t)edge->from;
    graph->weight[out] = graph->weight[back] = unit ? 1 : edge->weight;
    graph->unit_weights &= graph->weight[out] == 1;
  }
}

static proxflow_status check_degrees(const proxflow_graph *graph, proxflow_error *error) {
  for (size_t i = 0; i < graph->agents && !graph->unit_weights; i++)
    if (!isfinite(2 * pf_graph_degree(graph, i)))
      return PF_INVALID(error, "the weights at agent %zu are so large that their sum overflows", i);
  return PROXFLOW_OK;
}

proxflow_status pf_graph_merge(size_t agents, const proxflow_edge *edges, size_t edge_count,
                               bool unit, pf_merge_report *report, proxflow_graph **graph,
                               proxflow_error *error) {
  *report = (pf_merge_report){0};
  PF_REQUIRE(graph, error);
  *graph = NULL;
  if (edge_count > 0) PF_REQUIRE(edges, error);
  PF_TRY(check_edges(agents, edges, edge_count, error));
  uint32_t *order = sorted_edges(agents, edges, &edge_count);
  if (!order) return PF_NO_MEMORY(error);
  edge_count = drop_repeats(edges, order, edge_count, unit, report);
  proxflow_graph *made = report->conflict ? NULL : pf_graph_allocate(agents, edge_count);
  if (made) fill_rows(made, edges, order, unit);
  free(order);
  if (report->conflict) {
    const proxflow_edge *first = &edges[report->first], *second = &edges[report->second];
    return PF_INVALID(
        error,
        "edges %zu and %zu both join agents %zu and %zu, with conflicting weights %.15g and %.15g",
        report->first, report->second, first->from, first->to, first->weight, second->weight);
  }
  if (!made) return PF_NO_MEMORY(error);
  const proxflow_status status = check_degrees(made, error);
  if (status == PROXFLOW_OK)
    *graph = made;
  else
    proxflow_graph_free(made);
  return status;
}

proxflow_status proxflow_graph_create(size_t agents, const proxflow_edge *edges, size_t edge_count,
                                      proxflow_graph **graph, proxflow_error *error) {
  pf_merge_report report;
  return pf_graph_merge(agents, edges, edge_count, false, &report, graph, error);
}
