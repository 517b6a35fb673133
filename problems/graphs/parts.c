#include "problems/graphs/parts.h"

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/topology/topology.h"
#include "problems/graphs/format.h"

proxflow_status pf_line_up(const pf_graph_part *parts, size_t count, pf_lineup *lineup,
                           proxflow_error *error) {
  size_t numbered = 0, number = 0;
  for (const pf_graph_part *part = parts; part < parts + count; part++) {
    const proxflow_graph *graph = part->graph;
    if (!graph->names && graph->agents > numbered) numbered = graph->agents;
    for (size_t i = 0; graph->names && i < graph->agents; i++)
      PF_TRY(pf_names_add(&lineup->names, proxflow_graph_node_name(graph, i), &number, error));
  }
  lineup->agents = numbered;
  if (lineup->names.count == 0) return PROXFLOW_OK;
  PF_TRY(
      pf_order_names(&lineup->names, &lineup->agents, &lineup->agent_of, &lineup->name_of, error));
  if (numbered <= lineup->agents) return PROXFLOW_OK;
  return PF_INVALID(error,
                    "the files name %zu nodes, but another graph numbers %zu agents, so they "
                    "cannot be matched; beside edges or a generator, the files must name them all",
                    lineup->agents, numbered);
}

void pf_lineup_release(pf_lineup *lineup) {
  pf_names_release(&lineup->names);
  free(lineup->agent_of);
  free(lineup->name_of);
}

static proxflow_status place(const proxflow_graph *graph, pf_lineup *lineup, size_t node,
                             size_t *agent, proxflow_error *error) {
  *agent = node;
  if (!lineup || !graph->names) return PROXFLOW_OK;
  PF_TRY(pf_names_add(&lineup->names, proxflow_graph_node_name(graph, node), agent, error));
  if (lineup->agent_of) *agent = lineup->agent_of[*agent];
  return PROXFLOW_OK;
}

static proxflow_status list_arcs(const proxflow_graph *graph, pf_lineup *lineup,
                                 proxflow_edge *arcs, proxflow_error *error) {
  for (size_t i = 0; i < graph->agents; i++) {
    for (int32_t e = graph->row_start[i]; e < graph->row_start[i + 1]; e++) {
      arcs[e].weight = graph->weight[e];
      PF_TRY(place(graph, lineup, i, &arcs[e].from, error));
      PF_TRY(place(graph, lineup, (size_t)graph->neighbor[e], &arcs[e].to, error));
    }
  }
  return PROXFLOW_OK;
}

static proxflow_status undirected(size_t agents, const proxflow_edge *arcs, size_t count,
                                  proxflow_topology **topology, proxflow_error *error) {
  proxflow_graph *graph = NULL;
  PF_TRY(proxflow_graph_create(agents, arcs, count, &graph, error));
  const proxflow_status status = proxflow_topology_fixed(graph, topology, error);
  proxflow_graph_free(graph);
  return status;
}

static const char *name_in_graph(const void *source, size_t agent, char *buffer) {
  (void)buffer;
  return proxflow_graph_node_name(source, agent);
}

proxflow_status pf_part_topology(const pf_graph_part *part, pf_lineup *lineup,
                                 proxflow_topology **topology, proxflow_error *error) {
  const proxflow_graph *graph = part->graph;
  const size_t agents = lineup ? lineup->agents : graph->agents;
  const size_t count = (size_t)graph->row_start[graph->agents];
  proxflow_edge *arcs = PF_NEW(proxflow_edge, count);
  proxflow_status status = arcs ? list_arcs(graph, lineup, arcs, error) : PF_NO_MEMORY(error);
  if (status == PROXFLOW_OK)
    status = (part->directed ? proxflow_topology_directed : undirected)(agents, arcs, count,
                                                                        topology, error);
  free(arcs);
  if (status != PROXFLOW_OK || lineup || !graph->names) return status;
  return pf_graph_set_names((*topology)->pattern, name_in_graph, graph, error);
}

static const char *name_in_lineup(const void *source, size_t agent, char *buffer) {
  (void)buffer;
  const pf_lineup *lineup = source;
  return pf_names_get(&lineup->names, lineup->name_of ? lineup->name_of[agent] : agent);
}

proxflow_status pf_lineup_name(const pf_lineup *lineup, proxflow_topology *topology,
                               proxflow_error *error) {
  if (lineup->names.count == 0) return PROXFLOW_OK;
  return pf_graph_set_names(topology->pattern, name_in_lineup, lineup, error);
}
