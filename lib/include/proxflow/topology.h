/* Networks that are directed, or that change with time. No theorem covers the flow on them. */
#ifndef PROXFLOW_TOPOLOGY_H
#define PROXFLOW_TOPOLOGY_H

#include <proxflow/graph.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct proxflow_topology proxflow_topology;

/* An undirected graph as a network, usually as a part of a switching one. It need not be connected.
 */
proxflow_status proxflow_topology_fixed(const proxflow_graph *graph, proxflow_topology **topology,
                                        proxflow_error *error);

/* A directed graph, in which agent `from` hears agent `to`. The flow finds the minimiser only if
   each agent is heard with as much weight as it hears. Where that fails, every agent's weights are
   multiplied by its entry of the Laplacian's left null vector. An arc on no cycle is refused. */
proxflow_status proxflow_topology_directed(size_t agents, const proxflow_edge *arcs, size_t count,
                                           proxflow_topology **topology, proxflow_error *error);

typedef struct proxflow_phase {
  size_t part;
  double duration;
} proxflow_phase;

/* Goes through the phases and starts over; the last may last for ever instead. The parts are fixed
   or directed networks on the same agents, and the caller may free them at once. */
proxflow_status proxflow_topology_switching(const proxflow_topology *const *parts,
                                            size_t part_count, const proxflow_phase *phases,
                                            size_t phase_count, proxflow_topology **topology,
                                            proxflow_error *error);

/* At any time `share` of the links are down, rounded to a whole number. They are drawn anew after
   every `dwell`, in the same way on every machine. */
proxflow_status proxflow_topology_failing(const proxflow_graph *graph, double share, double dwell,
                                          uint64_t seed, proxflow_topology **topology,
                                          proxflow_error *error);

void proxflow_topology_free(proxflow_topology *topology);

typedef struct proxflow_topology_facts {
  size_t agents;
  size_t links; /* arcs, or edges if undirected, that are up at some time */
  bool directed, switching;
  bool rebalanced; /* some weights were multiplied by the left null vector */
} proxflow_topology_facts;

proxflow_topology_facts proxflow_topology_describe(const proxflow_topology *topology);

/* Writes each of the `links`, in ascending order, with its mean weight over time after any
   balancing. An undirected edge has from < to. */
proxflow_status proxflow_topology_get_links(const proxflow_topology *topology, proxflow_edge *links,
                                            size_t count, proxflow_error *error);

/* As proxflow_graph_node_name. */
const char *proxflow_topology_node_name(const proxflow_topology *topology, size_t agent);

#ifdef __cplusplus
}
#endif
#endif
