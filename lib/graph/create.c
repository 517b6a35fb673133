/* From a list of edges to compressed rows, in time linear in both. */
#include <math.h>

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

/* Sorting these, and not the edges' numbers, keeps every pass sequential in memory. */
typedef struct listing {
  uint32_t end[2]; /* the lower first */
  uint32_t number;
} listing;

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS };

/* A stable counting sort by one digit of one end. */
static void sort_by_digit(const listing *in, listing *out, size_t count, size_t end,
                          unsigned shift) {
  uint32_t next[DIGITS + 1] = {0};
  for (size_t k = 0; k < count; k++) next[(in[k].end[end] >> shift) % DIGITS + 1]++;
  for (size_t d = 0; d < DIGITS; d++) next[d + 1] += next[d];
  for (size_t k = 0; k < count; k++) out[next[(in[k].end[end] >> shift) % DIGITS]++] = in[k];
}

/* The edges that are not loops, ordered by their ends; `count` becomes how many. */
static listing *sorted_edges(size_t agents, const proxflow_edge *edges, size_t *count) {
  listing *order = PF_NEW(listing, *count), *spare = PF_NEW(listing, *count);
  if (!order || !spare) {
    free(order);
    free(spare);
    return NULL;
  }
  size_t kept = 0;
  for (size_t e = 0; e < *count; e++)
    if (edges[e].from != edges[e].to)
      order[kept++] =
          (listing){{(uint32_t)low_end(&edges[e]), (uint32_t)high_end(&edges[e])}, (uint32_t)e};
  *count = kept;
  for (size_t end = 2; end-- > 0;)
    for (unsigned shift = 0; agents >> shift > 0; shift += DIGIT_BITS) {
      listing *sorted = spare;
      sort_by_digit(order, sorted, kept, end, shift);
      spare = order;
      order = sorted;
    }
  free(spare);
  return order;
}

/* Keeps the first listing of each edge. Stops at a conflict. */
static size_t drop_repeats(const proxflow_edge *edges, listing *order, size_t count, bool unit,
                           pf_merge_report *report) {
  size_t kept = 0;
  for (size_t k = 0; k < count;) {
    const listing head = order[k];
    const proxflow_edge *first = &edges[head.number];
    bool reversed = false;
    for (k++; k < count && order[k].end[0] == head.end[0] && order[k].end[1] == head.end[1]; k++) {
      const proxflow_edge *again = &edges[order[k].number];
      reversed |= again->from != first->from;
      if (!unit && fabs(again->weight - first->weight) > same_weight * first->weight) {
        *report =
            (pf_merge_report){.conflict = true, .first = head.number, .second = order[k].number};
        return kept;
      }
    }
    ++*(reversed ? &report->two_way : &report->one_way);
    order[kept++] = head;
  }
  return kept;
}

/* Rows fill from their ends, by descending edges, which leaves them ascending. */
static void fill_rows(proxflow_graph *graph, const proxflow_edge *edges, const listing *order,
                      bool unit) {
  int32_t *start = graph->row_start;
  for (size_t k = 0; k < graph->edges; k++) {
    start[order[k].end[0]]++;
    start[order[k].end[1]]++;
  }
  for (size_t i = 0; i < graph->agents; i++) start[i + 1] += start[i];
  graph->unit_weights = unit;
  for (size_t k = 0; unit && k < 2 * graph->edges; k++) graph->weight[k] = 1;
  for (size_t k = graph->edges; k-- > 0;)
    for (size_t side = 0; side < 2; side++) {
      const int32_t at = --start[order[k].end[side]];
      graph->neighbor[at] = (int32_t)order[k].end[1 - side];
      if (!unit) graph->weight[at] = edges[order[k].number].weight;
    }
}

static bool all_weigh_one(const proxflow_edge *edges, size_t count) {
  for (size_t e = 0; e < count; e++)
    if (edges[e].weight != 1 && edges[e].from != edges[e].to) return false;
  return true;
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
  unit = unit || all_weigh_one(edges, edge_count);
  listing *order = sorted_edges(agents, edges, &edge_count);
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
