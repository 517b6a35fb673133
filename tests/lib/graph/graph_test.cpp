#include "lib/graph/graph.h"

#include "tests/support/graphs.hpp"

namespace graph_test {

using namespace support::graphs;
using support::Vector;
using testing::HasSubstr;

TEST(Graph, MergesRepeatsAndDropsLoops) {
  const Graph graph =
      create(4, {{3, 1, 2}, {2, 2, -7}, {0, 3, 1}, {1, 3, 2}, {1, 0, 0.5}, {3, 1, 2}});
  EXPECT_EQ(describe(graph), "4: 0-1*0.5 0-3 1-3*2");
  EXPECT_EQ(std::vector<int>(graph->neighbor, graph->neighbor + 6),
            (std::vector<int>{1, 3, 0, 3, 0, 1}));
  EXPECT_FALSE(graph->unit_weights);
}

TEST(Graph, RefusesBadEdges) {
  const struct {
    const char *message;
    size_t agents;
    Edges edges;
  } cases[] = {{"at least one agent", 0, {}},
               {"over the limit", PROXFLOW_MAX_AGENTS + 1, {}},
               {"edge 1 names agent 2", 2, {{0, 1, 1}, {2, 0, 1}}},
               {"weight 0", 2, {{0, 1, 0}}},
               {"weight -1", 2, {{0, 1, -1}}},
               {"weight nan", 2, {{0, 1, NAN}}},
               {"overflows", 2, {{0, 1, 1e308}}},
               {"edges 0 and 2", 3, {{0, 1, 1}, {1, 2, 1}, {1, 0, 2}}}};
  for (const auto &bad : cases)
    EXPECT_THAT(outcome([&] { return describe(create(bad.agents, bad.edges)); }),
                HasSubstr(bad.message));
}

TEST(Graph, RefusesNullAndWrongSizes) {
  const Graph graph = create(2, {{0, 1, 1}});
  proxflow_graph *made = nullptr;
  proxflow_edge edges[2];
  double x[3] = {};
  for (const proxflow_status status : {proxflow_graph_create(2, nullptr, 1, &made, nullptr),
                                       proxflow_graph_create(2, nullptr, 0, nullptr, nullptr),
                                       proxflow_graph_get_edges(graph.get(), edges, 2, nullptr),
                                       proxflow_graph_get_edges(graph.get(), nullptr, 1, nullptr),
                                       proxflow_graph_check_connected(nullptr, nullptr),
                                       proxflow_graph_laplacian(graph.get(), 1, x, x + 1, nullptr),
                                       proxflow_graph_laplacian(graph.get(), 0, x, x + 2, nullptr),
                                       proxflow_graph_lambda_2(nullptr, x, nullptr),
                                       proxflow_graph_lambda_max(graph.get(), nullptr, nullptr)})
    EXPECT_EQ(status, PROXFLOW_INVALID_INPUT);
  EXPECT_EQ(proxflow_graph_agents(nullptr) + proxflow_graph_edges(nullptr), 0U);
  EXPECT_EQ(proxflow_graph_node_name(graph.get(), 0), nullptr);
}

TEST(Graph, LaplacianKeepsSmallDifferencesOfLargeValues) {
  const Graph graph = create(3, {{0, 1, 0.1}, {1, 2, 3}});
  const Vector x = {1e15, 1, 1e15 + 1, 2, 1e15 + 1, 4};
  Vector out(6);
  ASSERT_EQ(proxflow_graph_laplacian(graph.get(), 2, x.data(), out.data(), nullptr), PROXFLOW_OK);
  EXPECT_EQ(out, (Vector{-0.1, -0.1, 0.1, 0.1 - 6, 0, 6}));
}

TEST(Graph, ReportsComponentSizes) {
  const Graph graph = create(9, {{0, 8, 1}, {8, 4, 1}, {1, 2, 1}, {5, 6, 1}});
  proxflow_error error;
  ASSERT_EQ(proxflow_graph_check_connected(graph.get(), &error), PROXFLOW_INVALID_INPUT);
  EXPECT_THAT(error.message,
              HasSubstr("4 edges form 5 components, of sizes 3, 2 (2 times), 1 (2 times)"));
}

TEST(Graph, LivesUntilItsLastShareIsFreed) {
  Graph first = create(2, {{0, 1, 4}});
  const Graph second(pf_graph_retain(first.get()));
  first.reset();
  EXPECT_EQ(describe(second), "2: 0-1*4");
}

}  // namespace graph_test
