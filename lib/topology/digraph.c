#include "lib/topology/digraph.h"

#include <math.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"

static int by_ends(const void *left, const void *right) {
  const proxflow_edge *a = left, *b = right;
  if (a->from != b->from) return a->from < b->from ? -1 : 1;
  if (a->to != b->to) return a->to < b->to ? -1 : 1;
  return (a->weight > b->weight) - (a->weight < b->weight); /* so that sums repeat to the bit */
}

/* Sorts `arcs`. Repeated ones add up if `add`, and must otherwise agree. */
static proxflow_status compress(size_t agents, proxflow_edge *arcs, size_t count, bool add,
                                proxflow_graph **made, proxflow_error *error) {
  if (count > INT32_MAX)
    return PF_INVALID(error, "%zu arcs are more than the limit of %d", count, INT32_MAX);
  qsort(arcs, count, sizeof *arcs, by_ends);
  size_t used = 0;
  for (size_t a = 0; a < count; a++) {
    proxflow_edge *last = used ? &arcs[used - 1] : NULL;
    if (arcs[a].from == arcs[a].to) continue;
    if (!last || last->from != arcs[a].from || last->to != arcs[a].to) {
      arcs[used++] = arcs[a];
    } else if (add) {
      last->weight += arcs[a].weight;
    } else if (last->weight != arcs[a].weight) {
      return PF_INVALID(error, "the arc [%zu, %zu] is given with the weights %g and %g", last->from,
                        last->to, last->weight, arcs[a].weight);
    }
  }
  proxflow_graph *graph = *made = pf_graph_allocate(agents, (used + 1) / 2);
  if (!graph) return PF_NO_MEMORY(error);
  graph->edges = used;
  for (size_t a = 0; a < used; a++) {
    graph->row_start[arcs[a].from + 1]++;
    graph->neighbor[a] = (int32_t)arcs[a].to;
    graph->weight[a] = arcs[a].weight;
  }
  for (size_t i = 0; i < agents; i++) graph->row_start[i + 1] += graph->row_start[i];
  return PROXFLOW_OK;
}

proxflow_status pf_digraph_create(size_t agents, const proxflow_edge *arcs, size_t count,
                                  proxflow_graph **graph, proxflow_error *error) {
  /* The undirected constructor checks the sizes and the ends; only directions may conflict in it.
   */
  proxflow_graph *checked = NULL;
  pf_merge_report report;
  PF_TRY(pf_graph_merge(agents, arcs, count, true, &report, &checked, error));
  proxflow_graph_free(checked);
  for (size_t a = 0; a < count; a++) {
    if (arcs[a].from == arcs[a].to || (arcs[a].weight > 0 && isfinite(arcs[a].weight))) continue;
    return PF_INVALID(error,
                      "the arc [%zu, %zu] has the weight %g, which is not positive and finite",
                      arcs[a].from, arcs[a].to, arcs[a].weight);
  }
  proxflow_edge *copy = PF_NEW(proxflow_edge, count);
  if (!copy) return PF_NO_MEMORY(error);
  for (size_t a = 0; a < count; a++) copy[a] = arcs[a];
  const proxflow_status status = compress(agents, copy, count, false, graph, error);
  free(copy);
  return status;
}

static const char *name_in(const void *source, size_t agent, char *buffer) {
  (void)buffer;
  const proxflow_graph *graph = source;
  return graph->names + graph->name_start[agent];
}

proxflow_status pf_digraph_combine(const proxflow_graph *const *graphs, size_t count,
                                   const double *forward, const double *backward,
                                   proxflow_graph **sum, proxflow_error *error) {
  const size_t agents = graphs[0]->agents,
               directions = (size_t)(forward != NULL) + (backward != NULL);
  size_t total = 0, used = 0;
  for (size_t g = 0; g < count; g++) total += directions * (size_t)graphs[g]->row_start[agents];
  proxflow_edge *arcs = PF_NEW(proxflow_edge, total);
  if (!arcs) return PF_NO_MEMORY(error);
  for (size_t g = 0; g < count; g++) {
    for (size_t i = 0; i < agents; i++) {
      for (int32_t e = graphs[g]->row_start[i]; e < graphs[g]->row_start[i + 1]; e++) {
        const size_t j = (size_t)graphs[g]->neighbor[e];
        const double weight = graphs[g]->weight[e];
        if (forward && forward[g] > 0) arcs[used++] = (proxflow_edge){i, j, forward[g] * weight};
        if (backward && backward[g] > 0) arcs[used++] = (proxflow_edge){j, i, backward[g] * weight};
      }
    }
  }
  *sum = NULL;
  proxflow_status status = compress(agents, arcs, used, true, sum, error);
  free(arcs);
  if (status == PROXFLOW_OK && graphs[0]->names)
    status = pf_graph_set_names(*sum, name_in, graphs[0], error);
  if (status != PROXFLOW_OK) {
    proxflow_graph_free(*sum);
    *sum = NULL;
  }
  return status;
}

proxflow_status pf_digraph_symmetrize(const proxflow_graph *graph, proxflow_graph **undirected,
                                      proxflow_error *error) {
  const double half = 0.5;
  PF_TRY(pf_digraph_combine(&graph, 1, &half, &half, undirected, error));
  (*undirected)->edges /= 2;
  return PROXFLOW_OK;
}
