#include <map>

#include "problems/graphs/nearby.h"
#include "tests/support/graphs.hpp"

namespace generators_test {

using namespace support::graphs;
using testing::HasSubstr;

std::string generate(const std::string &source, const proxflow_graph_options &options = {}) {
  return outcome([&] { return describe(load(source, options)); });
}

TEST(Generators, MakeTheNamedShapes) {
  const char *const cases[][2] = {{"path:1", "1:"},
                                  {"path:3", "3: 0-1 1-2"},
                                  {"ring:2", "2: 0-1"},
                                  {"Ring:4", "4: 0-1 0-3 1-2 2-3"},
                                  {"star:4", "4: 0-1 0-2 0-3"},
                                  {"complete:3", "3: 0-1 0-2 1-2"},
                                  {"grid:2x3", "6: 0-1 0-3 1-2 1-4 2-5 3-4 4-5"},
                                  {"grid:2", "4: 0-1 0-2 1-3 2-3"},
                                  {"barbell:3,1", "7: 0-1 0-2 1-2 2-3 3-4 4-5 4-6 5-6"},
                                  {"erdos_renyi:3,1", "3: 0-1 0-2 1-2"},
                                  {"geometric:3,2", "3: 0-1 0-2 1-2"},
                                  {"small-world:4,2,0", "4: 0-1 0-3 1-2 2-3"}};
  for (const auto &shape : cases) EXPECT_EQ(generate(shape[0]), shape[1]);
}

TEST(Generators, CarryTheSpectraThatIterationFinds) {
  for (const std::string name :
       {"path:", "ring:", "star:", "complete:", "grid:", "grid:1x", "grid:5x"})
    for (const int n : {1, 2, 3, 4, 7, 12}) {
      const Graph graph = load(name + std::to_string(n));
      const Graph copy = create(proxflow_graph_agents(graph.get()), edges_of(graph));
      EXPECT_LT(support::largest_difference(spectrum(graph), spectrum(copy)), 1e-12) << name << n;
    }
}

TEST(Generators, FollowTheirSeedAndTheirModel) {
  const struct {
    std::string source;
    double edges, spread;
  } cases[] = {{"tree:400", 399, 0},
               {"preferential:400,3", 397 * 3, 0},
               {"small-world:400,6,0.3", 1200, 0},
               {"erdos-renyi:400,0.1", 7980, 340},
               {"geometric:400,0.2", 8389, 800}};
  for (const auto &model : cases) {
    EXPECT_NEAR(static_cast<double>(edges_of(load(model.source)).size()), model.edges, model.spread)
        << model.source;
    EXPECT_TRUE(generate(model.source) == generate(model.source + ",1")) << model.source;
    EXPECT_TRUE(generate(model.source) != generate(model.source + ",2")) << model.source;
  }
}

TEST(Generators, DrawEveryTreeEquallyOften) {
  std::map<std::string, int> seen;
  for (int seed = 0; seed < 4800; seed++) seen[generate("tree:4," + std::to_string(seed))]++;
  EXPECT_EQ(seen.size(), 16U);
  for (const auto &[tree, times] : seen) EXPECT_NEAR(times, 300, 70) << tree;
}

TEST(Generators, RefuseBadArguments) {
  const char *const cases[][2] = {{"ring", "too few arguments; the form is ring:N"},
                                  {"ring:3,4", "too many"},
                                  {"ring:0", "from 1 to"},
                                  {"ring:2.5", "whole number"},
                                  {"ring:-3", "not -3"},
                                  {"grid:3x", "\"\" is not a number"},
                                  {"rng:5", "the nearest is \"ring\""},
                                  {"complete:100000", "over the limits"},
                                  {"grid:100000x100000", "over the limits"},
                                  {"erdos-renyi:9,2", "P in"},
                                  {"erdos-renyi:9,0", "--largest-component"},
                                  {"small-world:9,3,0.1", "K must be even"},
                                  {"preferential:3,3", "M must be less than N"}};
  for (const auto &bad : cases) EXPECT_THAT(generate(bad[0]), HasSubstr(bad[1]));
}

TEST(Generators, AreListedAndTakeNumbers) {
  const double arguments[] = {6, 2, 0};
  size_t made = 0, listed = 0;
  for (; const proxflow_graph_kind *kind = proxflow_graph_generator(listed); listed++)
    for (size_t count = 1; count <= 3; count++) {
      proxflow_graph *graph = nullptr;
      proxflow_graph_generate(kind->name, arguments, count, nullptr, &graph, nullptr);
      if (!Graph(graph)) continue;
      made++;
      break;
    }
  EXPECT_EQ(listed, 11U);
  EXPECT_EQ(made, listed - 1) << "2 is no probability";
}

TEST(Options, ApplyToGeneratorsAndEdgeArrays) {
  proxflow_graph_options options{};
  options.weights = PROXFLOW_WEIGHTS_METROPOLIS;
  EXPECT_NEAR(spectrum(load("star:4", options))[1], 1, 1e-14);
  options.largest_component = true;
  const Edges edges = {{0, 2, 1}, {1, 3, 5}, {3, 1, 6}, {3, 4, 1}, {4, 5, 1}, {3, 6, 1}};
  proxflow_graph *made = nullptr;
  ASSERT_EQ(proxflow_graph_from_edges(7, edges.data(), edges.size(), &options, &made, nullptr),
            PROXFLOW_OK);
  const Graph graph(made);
  EXPECT_EQ(describe(graph), "5: 0-1*0.25 1-2*0.25 1-4*0.25 2-3*0.333333");
  EXPECT_EQ(names_of(graph), "1|3|4|5|6");
}

TEST(Nearby, FindsThePairsThatComparingAllFinds) {
  support::Random random(4);
  for (const double radius : {0.01, 0.13, 0.4, 3.0})
    for (size_t axes = 1; axes <= 3; axes++) {
      std::vector<pf_point> points(200);
      Edges expected;
      for (size_t i = 0; i < points.size(); i++) {
        points[i].node = i;
        double *at = points[i].at;
        for (size_t c = 0; c < axes; c++) at[c] = i == 7 ? 1e300 : random.uniform(-1, 1);
        for (size_t j = 0; j < i; j++)
          if (std::hypot(at[0] - points[j].at[0], at[1] - points[j].at[1],
                         at[2] - points[j].at[2]) <= radius)
            expected.push_back({i, j, 1});
      }
      pf_arcs list{};
      EXPECT_EQ(pf_join_nearby(points.data(), points.size(), radius, &list, nullptr), PROXFLOW_OK);
      EXPECT_EQ(list.count, expected.size());
      EXPECT_TRUE(describe(create(200, {list.arcs, list.arcs + list.count})) ==
                  describe(create(200, expected)));
      free(list.arcs);
    }
}

}  // namespace generators_test
