/* The largest strongly connected component, by Kosaraju's two searches. */
#include <stdio.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/topology/digraph.h"
#include "problems/graphs/rules.h"

typedef struct search {
  int32_t *root; /* of the search that reached each node, or −1 */
  int32_t *next; /* each node's first arc not yet followed */
  int32_t *stack;
  int32_t *order; /* the nodes as they were finished */
  int32_t finished;
} search;

static void restart(search *s, const proxflow_graph *graph, int32_t *order) {
  for (size_t i = 0; i < graph->agents; i++) {
    s->root[i] = -1;
    s->next[i] = graph->row_start[i];
  }
  s->order = order;
  s->finished = 0;
}

/* Returns the number of nodes that it was the first to reach. */
static int32_t explore(search *s, const proxflow_graph *graph, int32_t root) {
  if (s->root[root] >= 0) return 0;
  const int32_t before = s->finished;
  int32_t depth = 0;
  s->stack[depth++] = s->root[root] = root;
  while (depth > 0) {
    const int32_t i = s->stack[depth - 1];
    if (s->next[i] == graph->row_start[i + 1]) {
      s->order[s->finished++] = s->stack[--depth];
      continue;
    }
    const int32_t j = graph->neighbor[s->next[i]++];
    if (s->root[j] >= 0) continue;
    s->root[j] = root;
    s->stack[depth++] = j;
  }
  return s->finished - before;
}

/* `work` holds five numbers for each node, and the first of them end as 1 for the members. */
static void mark_largest(const proxflow_graph *graph, const proxflow_graph *reversed,
                         int32_t *work) {
  const size_t n = graph->agents;
  int32_t *first_order = work + 3 * n, best = 0, most = 0;
  search s = {.root = work, .next = work + n, .stack = work + 2 * n};
  restart(&s, graph, first_order);
  for (size_t i = 0; i < n; i++) (void)explore(&s, graph, (int32_t)i);
  restart(&s, reversed, work + 4 * n);
  for (size_t k = n; k-- > 0;) {
    const int32_t size = explore(&s, reversed, first_order[k]);
    if (size <= most) continue;
    most = size;
    best = first_order[k];
  }
  for (size_t i = 0; i < n; i++) work[i] = work[i] == best;
}

typedef struct origin {
  const proxflow_graph *graph;
  const int32_t *former;
} origin;

static const char *former_name(const void *source, size_t agent, char *buffer) {
  const origin *from = source;
  const char *name = proxflow_graph_node_name(from->graph, (size_t)from->former[agent]);
  (void)snprintf(buffer, PF_NAME_BUFFER, "%d", (int)from->former[agent]);
  return name ? name : buffer;
}

static proxflow_status extract(const proxflow_graph *graph, int32_t *work, proxflow_edge *arcs,
                               proxflow_graph **part, proxflow_error *error) {
  const int32_t *member = work;
  int32_t *agent = work + graph->agents, *former = agent + graph->agents;
  size_t agents = 0, count = 0;
  for (size_t i = 0; i < graph->agents; i++) {
    agent[i] = (int32_t)agents;
    if (member[i]) former[agents++] = (int32_t)i;
  }
  for (size_t i = 0; i < graph->agents; i++) {
    for (int32_t e = graph->row_start[i]; member[i] && e < graph->row_start[i + 1]; e++) {
      const int32_t j = graph->neighbor[e];
      if (member[j])
        arcs[count++] = (proxflow_edge){(size_t)agent[i], (size_t)agent[j], graph->weight[e]};
    }
  }
  PF_TRY(pf_digraph_create(agents, arcs, count, part, error));
  return pf_graph_set_names(*part, former_name, &(origin){graph, former}, error);
}

proxflow_status pf_largest_strong_component(const proxflow_graph *graph, proxflow_graph **part,
                                            proxflow_error *error) {
  const double one = 1;
  proxflow_graph *reversed = NULL;
  PF_TRY(pf_digraph_combine(&graph, 1, NULL, &one, &reversed, error));
  int32_t *work = PF_NEW(int32_t, 5 * graph->agents);
  proxflow_edge *arcs = PF_NEW(proxflow_edge, graph->edges);
  if (work && arcs) mark_largest(graph, reversed, work);
  const proxflow_status status =
      work && arcs ? extract(graph, work, arcs, part, error) : PF_NO_MEMORY(error);
  proxflow_graph_free(reversed);
  free(work);
  free(arcs);
  return status;
}
