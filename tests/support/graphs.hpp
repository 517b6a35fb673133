// Owned graphs, and their contents in forms that tests can compare.
#pragma once

#include <proxflow/graph_source.h>

#include "tests/support/support.hpp"

namespace support::graphs {

using Graph = Owned<proxflow_graph, proxflow_graph_free>;
using Edges = std::vector<proxflow_edge>;

inline Graph create(size_t agents, const Edges &edges) {
  proxflow_graph *graph = nullptr;
  proxflow_error error;
  require(proxflow_graph_create(agents, edges.data(), edges.size(), &graph, &error), error);
  return Graph(graph);
}

inline Graph load(const std::string &source, const proxflow_graph_options &options = {}) {
  proxflow_graph *graph = nullptr;
  proxflow_error error;
  require(proxflow_graph_load(source.c_str(), &options, &graph, &error), error);
  return Graph(graph);
}

inline Edges edges_of(const Graph &graph) {
  Edges edges(proxflow_graph_edges(graph.get()));
  proxflow_error error;
  require(proxflow_graph_get_edges(graph.get(), edges.data(), edges.size(), &error), error);
  return edges;
}

// λ2 and λmax.
inline Vector spectrum(const Graph &graph) {
  Vector ends(2);
  proxflow_error error;
  require(proxflow_graph_lambda_2(graph.get(), &ends[0], &error), error);
  require(proxflow_graph_lambda_max(graph.get(), &ends[1], &error), error);
  return ends;
}

// As in "3: 0-1 1-2*2.5".
inline std::string describe(const Graph &graph) {
  std::ostringstream text;
  text << proxflow_graph_agents(graph.get()) << ':';
  for (const proxflow_edge &edge : edges_of(graph)) {
    text << ' ' << edge.from << '-' << edge.to;
    if (edge.weight != 1) text << '*' << edge.weight;
  }
  return text.str();
}

inline std::string names_of(const Graph &graph) {
  std::string names;
  for (size_t i = 0; proxflow_graph_node_name(graph.get(), i); i++)
    names += std::string(i ? "|" : "") + proxflow_graph_node_name(graph.get(), i);
  return names;
}

// The message with which a call throws, or what it returns.
template <typename Call>
std::string outcome(Call call) {
  try {
    return call();
  } catch (const std::runtime_error &refusal) {
    return refusal.what();
  }
}

}  // namespace support::graphs
