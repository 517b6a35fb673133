#include "problems/replacement.h"

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/graph/graph.h"
#include "problems/graphs/rules.h"

proxflow_status pf_replacement_graph(const proxflow_load_options *options, proxflow_graph **graph,
                                     proxflow_error *error) {
  const proxflow_graph *network = options->network;
  const proxflow_graph_options *rules = &options->graph_options;
  if (!network) return proxflow_graph_load(options->graph, rules, graph, error);
  if (options->graph)
    return PF_INVALID(error, "give either a graph's source or a network, not both");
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
