// Directed and switching networks, and the rendezvous model on them.
#pragma once

#include <proxflow/topology.h>

#include "tests/support/problems.hpp"

namespace support {

using Network = Owned<proxflow_topology, proxflow_topology_free>;
using Edges = std::vector<proxflow_edge>;

inline Network directed(size_t agents, const Edges &arcs) {
  proxflow_topology *network = nullptr;
  proxflow_error error;
  require(proxflow_topology_directed(agents, arcs.data(), arcs.size(), &network, &error), error);
  return Network(network);
}

inline Network undirected(size_t agents, const Edges &edges) {
  proxflow_topology *network = nullptr;
  proxflow_error error;
  require(proxflow_topology_fixed(make_graph(agents, edges).get(), &network, &error), error);
  return Network(network);
}

inline Network alternating(const Network &first, const Network &second,
                           const std::vector<proxflow_phase> &phases) {
  const proxflow_topology *parts[] = {first.get(), second.get()};
  proxflow_topology *network = nullptr;
  proxflow_error error;
  require(proxflow_topology_switching(parts, 2, phases.data(), phases.size(), &network, &error),
          error);
  return Network(network);
}

inline Network failing(const proxflow_graph *graph, double share, double dwell, uint64_t seed) {
  proxflow_topology *network = nullptr;
  proxflow_error error;
  require(proxflow_topology_failing(graph, share, dwell, seed, &network, &error), error);
  return Network(network);
}

// Each agent hears the next, from `first` on in steps of `stride`.
inline Edges ring_edges(size_t agents, size_t first = 0, size_t stride = 1) {
  Edges edges;
  for (size_t i = first; i < agents; i += stride) edges.push_back({i, (i + 1) % agents, 1});
  return edges;
}

// The terms and x(0) of `model`, on a network of as many agents.
inline Problem moved_to(const Network &network, const Problem &model,
                        proxflow_parameters parameters = proxflow_default_parameters()) {
  const size_t q = proxflow_problem_dimension(model.get());
  proxflow_problem *made = nullptr;
  proxflow_error error;
  require(proxflow_problem_create_on(network.get(), q, &made, &error), error);
  Problem problem(made);
  for (size_t i = 0; i < proxflow_problem_agents(made); i++) {
    for (const proxflow_slot slot : {PROXFLOW_F0, PROXFLOW_F1, PROXFLOW_F2}) {
      require(proxflow_problem_set_term(made, i, slot, proxflow_problem_term(model.get(), i, slot),
                                        &error),
              error);
    }
    require(proxflow_problem_set_start(made, i, PROXFLOW_X,
                                       proxflow_problem_start(model.get()) + i * q, q, &error),
            error);
  }
  prepare(problem, parameters);
  return problem;
}

inline proxflow_parameters with_form(proxflow_form form) {
  proxflow_parameters parameters = proxflow_default_parameters();
  parameters.flow = form;
  parameters.unchecked = form == PROXFLOW_FORM_PAPER;
  return parameters;
}

}  // namespace support
