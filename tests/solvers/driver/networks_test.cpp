// Stiff runs to agreement.
#include "tests/support/optimum.hpp"
#include "tests/support/runs.hpp"

namespace networks_test {

using namespace support;

proxflow_statistics agree(const Problem &problem, double tolerance, const Vector &minimizer) {
  proxflow_settings settings = settings_for("auto", tolerance);
  settings.until = 1e-6;
  settings.max_steps = 50000;
  const Outcome outcome = run_flow(problem, settings);
  EXPECT_EQ(outcome.status, PROXFLOW_OK) << outcome.error.message;
  const Vector first(outcome.state.begin(),
                     outcome.state.begin() + static_cast<long>(minimizer.size()));
  EXPECT_LE(largest_difference(first, minimizer), 2e-6) << "at tolerance " << tolerance;
  return outcome.result.statistics;
}

Problem rendezvous(const std::string &graph) {
  proxflow_load_options options = proxflow_default_load_options();
  options.graph = graph.c_str();
  options.graph_options.weights = PROXFLOW_WEIGHTS_UNIT;
  return load_problem("rendezvous", options);
}

TEST(Networks, ThePowerGridAgreesInTwelveThousandSteps) {
  SKIP_WITHOUT_SHARED();
  const Problem problem = rendezvous(shared_path("data/graphs/1138_bus.mtx"));
  EXPECT_LE(agree(problem, 1e-6, {0.800814945313, 0.202249307983}).steps, 12000);
}

TEST(Networks, GeneratedOnesAgreeAtLooseAndTightTolerances) {
  for (const char *graph : {"path:100", "star:60", "grid:8x8", "complete:12"}) {
    const Problem problem = rendezvous(graph);
    const Vector minimizer = minimizer_of(problem, optimum_of(problem));
    for (const double tolerance : {1e-3, 1e-4, 1e-8}) agree(problem, tolerance, minimizer);
  }
}

// Every agent is drawn to (20, 0), and only the two unit discs about (0, ±0.6) hold them back.
TEST(Networks, BallsThatAreActiveAtTheOptimumDoNotPinTheStep) {
  const Problem problem = rendezvous("path:60");
  for (size_t i = 0; i < 60; i++) {
    set_term(problem, i, PROXFLOW_F0, make_term("quadratic", 2, {{"center", Vector{20, 0}}}));
    set_term(problem, i, PROXFLOW_F1,
             make_term("ball", 2,
                       {{"center", Vector{0, i % 2 ? 0.6 : -0.6}}, {"radius", i % 7 ? 3.0 : 1.0}}));
  }
  prepare(problem);
  for (const double tolerance : {1e-3, 1e-6, 1e-9})
    EXPECT_LE(agree(problem, tolerance, {0.8, 0}).steps, 12000);
}

TEST(Networks, AutoTurnsImplicitOnlyOnceTheFlowIsStiff) {
  const Problem problem = rendezvous("path:30");
  proxflow_settings settings = settings_for("auto");
  settings.t_end = 3;
  EXPECT_EQ(run_flow(problem, settings).result.statistics.factorizations, 0);
  settings.t_end = 1e6;
  const proxflow_statistics late = run_flow(problem, settings).result.statistics;
  EXPECT_GT(late.stiff_steps, 0);
  EXPECT_LT(late.steps, 10000);
}

TEST(Networks, OneThreadCountAlwaysGivesTheSameBits) {
  const Problem problem = rendezvous("grid:700x3");
  proxflow_settings settings = settings_for("bdf", 1e-3);
  settings.t_end = 5;
  settings.samples = 2;
  const Vector alone = run_flow(problem, settings).state;
  settings.threads = 2;
  const Vector shared = run_flow(problem, settings).state;
  EXPECT_EQ(run_flow(problem, settings).state, shared);
  EXPECT_LT(largest_difference(alone, shared), 1e-3);
}

}  // namespace networks_test
