#include "problems/links.h"

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/topology/topology.h"
#include "problems/graphs/parts.h"

static proxflow_status reweigh(const proxflow_graph *network, const proxflow_graph_options *rules,
                               proxflow_graph **graph, proxflow_error *error) {
  if (!pf_weights_replaced(rules) && !rules->largest_component) {
    *graph = pf_graph_retain(network);
    return PROXFLOW_OK;
  }
  proxflow_edge *edges = PF_NEW(proxflow_edge, network->edges);
  if (!edges) return PF_NO_MEMORY(error);
  proxflow_status status = proxflow_graph_get_edges(network, edges, network->edges, error);
  if (status == PROXFLOW_OK)
    status = proxflow_graph_from_edges(network->agents, edges, network->edges, rules, graph, error);
  free(edges);
  return status;
}

proxflow_status pf_links_load(const char *source, const proxflow_load_options *options,
                              pf_links *links, proxflow_error *error) {
  proxflow_link_options rules = options->links;
  if (options->topology) {
    links->topology = pf_topology_retain(options->topology);
    return PROXFLOW_OK;
  }
  if (options->network && options->graph)
    return PF_INVALID(error, "give either a graph's source or a network, not both");
  if (options->network && rules.directed)
    return PF_INVALID(error, "a graph in memory has no directions; give a directed topology");
  if (options->graph) source = options->graph;
  PF_TRY(options->network
             ? reweigh(options->network, &options->graph_options, &links->graph, error)
             : pf_graph_load_as(source, &options->graph_options,
                                rules.directed ? PF_AS_ARCS : PF_AS_WHOLE, &links->graph, error));
  if (rules.seed == 0) rules.seed = PF_DEFAULT_SEED;
  return pf_links_apply(links, &rules, error);
}

proxflow_status pf_links_apply(pf_links *links, const proxflow_link_options *rules,
                               proxflow_error *error) {
  if (rules->failures == 0 && rules->dwell != 0)
    return PF_INVALID(error, "a dwell time needs graphs that switch, or a share of failures");
  if (rules->failures != 0 && rules->directed)
    return PF_INVALID(error,
                      "links can fail only in an undirected graph, since a directed one would "
                      "lose its balance");
  if (rules->directed)
    PF_TRY(pf_part_topology(&(pf_graph_part){links->graph, true}, NULL, &links->topology, error));
  else if (rules->failures != 0)
    PF_TRY(proxflow_topology_failing(links->graph, rules->failures,
                                     rules->dwell != 0 ? rules->dwell : PF_DEFAULT_DWELL,
                                     rules->seed, &links->topology, error));
  if (!links->topology) return PROXFLOW_OK;
  proxflow_graph_free(links->graph);
  links->graph = NULL;
  return PROXFLOW_OK;
}

size_t pf_links_agents(const pf_links *links) {
  return links->graph ? links->graph->agents : proxflow_topology_describe(links->topology).agents;
}

proxflow_status pf_links_problem(const pf_links *links, size_t dimension,
                                 const proxflow_load_options *options, proxflow_problem **problem,
                                 proxflow_error *error) {
  if (links->graph) return proxflow_problem_create(links->graph, dimension, problem, error);
  PF_TRY(proxflow_problem_create_on(links->topology, dimension, problem, error));
  if (!options->topology && proxflow_topology_describe(links->topology).rebalanced)
    pf_notify(&options->notifier,
              "the directed graph is not weight-balanced, so each agent's weights are multiplied "
              "by its entry of the Laplacian's left null vector; the flow would otherwise miss "
              "the minimiser");
  return PROXFLOW_OK;
}

void pf_links_release(pf_links *links) {
  proxflow_graph_free(links->graph);
  proxflow_topology_free(links->topology);
}
