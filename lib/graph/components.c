#include <stdio.h>

#include "lib/base/error.h"
#include "lib/graph/graph.h"
#include "lib/graph/sets.h"

static int32_t *components(const proxflow_graph *graph) {
  int32_t *sets = pf_sets_create(graph->agents);
  for (int32_t i = 0; sets && (size_t)i < graph->agents; i++)
    for (int32_t k = graph->row_start[i]; k < graph->row_start[i + 1]; k++)
      if (graph->neighbor[k] < i) pf_sets_join(sets, i, graph->neighbor[k]);
  return sets;
}

/* Writes the largest few sizes, as in "986, 2, 1 (19 times)". */
static void describe_sizes(const int32_t *sets, size_t agents, size_t isolated, char *text,
                           size_t capacity) {
  size_t used = 0;
  for (int32_t below = INT32_MAX, listed = 0;; listed++) {
    int32_t size = isolated > 0 && below > 1;
    size_t times = size ? isolated : 0;
    for (size_t i = 0; i < agents; i++) {
      if (sets[i] >= 0 || -sets[i] >= below || -sets[i] < size) continue;
      times = -sets[i] == size ? times + 1 : 1;
      size = -sets[i];
    }
    if (times == 0) return;
    if (listed == 8) break;
    used += (size_t)snprintf(text + used, capacity - used, "%s%d", listed ? ", " : "", size);
    if (times > 1) used += (size_t)snprintf(text + used, capacity - used, " (%zu times)", times);
    below = size;
  }
  (void)snprintf(text + used, capacity - used, " and smaller");
}

proxflow_status pf_graph_check_connected(const proxflow_graph *graph, size_t isolated,
                                         proxflow_error *error) {
  int32_t *sets = components(graph);
  if (!sets) return PF_NO_MEMORY(error);
  size_t count = isolated;
  for (size_t i = 0; i < graph->agents; i++) count += sets[i] < 0;
  char sizes[384] = "";
  if (count > 1) describe_sizes(sets, graph->agents, isolated, sizes, sizeof sizes);
  free(sets);
  if (count == 1) return PROXFLOW_OK;
  return PF_INVALID(error,
                    "the graph is disconnected: its %zu nodes and %zu edge%s form %zu components, "
                    "of sizes %s",
                    graph->agents + isolated, graph->edges, graph->edges == 1 ? "" : "s", count,
                    sizes);
}

proxflow_status proxflow_graph_check_connected(const proxflow_graph *graph, proxflow_error *error) {
  PF_REQUIRE(graph, error);
  return pf_graph_check_connected(graph, 0, error);
}

typedef struct selection {
  const proxflow_graph *whole;
  size_t agents, entries;
  int32_t *former, *renumbered; /* from the part to the whole, and back */
} selection;

static void select_largest(selection *chosen, int32_t *sets) {
  const proxflow_graph *whole = chosen->whole;
  int32_t best = pf_sets_head(sets, 0);
  for (int32_t i = 0; (size_t)i < whole->agents; i++)
    if (sets[pf_sets_head(sets, i)] < sets[best]) best = pf_sets_head(sets, i);
  for (int32_t i = 0; (size_t)i < whole->agents; i++) {
    if (pf_sets_head(sets, i) != best) continue;
    chosen->renumbered[i] = (int32_t)chosen->agents;
    chosen->former[chosen->agents++] = i;
    chosen->entries += (size_t)(whole->row_start[i + 1] - whole->row_start[i]);
  }
}

static const char *former_name(const void *source, size_t agent, char *buffer) {
  const selection *chosen = source;
  const char *name = proxflow_graph_node_name(chosen->whole, (size_t)chosen->former[agent]);
  if (name) return name;
  (void)snprintf(buffer, PF_NAME_BUFFER, "%d", chosen->former[agent]);
  return buffer;
}

static proxflow_graph *extract(const selection *chosen) {
  const proxflow_graph *whole = chosen->whole;
  proxflow_graph *part = pf_graph_allocate(chosen->agents, chosen->entries / 2);
  if (!part) return NULL;
  part->unit_weights = true;
  int32_t next = 0;
  for (size_t i = 0; i < chosen->agents; i++) {
    const int32_t row = chosen->former[i];
    for (int32_t k = whole->row_start[row]; k < whole->row_start[row + 1]; k++, next++) {
      part->neighbor[next] = chosen->renumbered[whole->neighbor[k]];
      part->weight[next] = whole->weight[k];
      part->unit_weights &= whole->weight[k] == 1;
    }
    part->row_start[i + 1] = next;
  }
  if (pf_graph_set_names(part, former_name, chosen, NULL) == PROXFLOW_OK) return part;
  proxflow_graph_free(part);
  return NULL;
}

proxflow_status pf_graph_largest_component(const proxflow_graph *graph, proxflow_graph **part,
                                           proxflow_error *error) {
  int32_t *sets = components(graph);
  selection chosen = {.whole = graph,
                      .former = PF_NEW(int32_t, graph->agents),
                      .renumbered = PF_NEW(int32_t, graph->agents)};
  *part = NULL;
  if (sets && chosen.former && chosen.renumbered) {
    select_largest(&chosen, sets);
    *part = chosen.agents == graph->agents ? pf_graph_retain(graph) : extract(&chosen);
  }
  free(sets);
  free(chosen.former);
  free(chosen.renumbered);
  return *part ? PROXFLOW_OK : PF_NO_MEMORY(error);
}
