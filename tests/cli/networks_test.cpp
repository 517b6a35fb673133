// Directed and switching networks, and the integral form, through the command.
#include "tests/cli/harness.hpp"

namespace networks_test {

using namespace harness;

class Networks : public Command {
 protected:
  static std::string example(const std::string &name) {
    return "'" + support::source_path("problems/examples/" + name + ".json") + "'";
  }
  Outcome expect_arrival(const std::string &problem) {
    Outcome run = succeed("run " + problem + " --until 1e-7 --json");
    const Vector best = succeed("optimum " + problem + " --json").numbers("minimizer");
    EXPECT_EQ(run.text("flow"), "integral") << problem;
    EXPECT_LT(run.number("distance"), 1e-6) << problem;
    EXPECT_TRUE(json_is_true(run["at_minimizer"])) << problem;
    EXPECT_LT(support::largest_difference(run.numbers("consensus"), best), 1e-6) << problem;
    return run;
  }
};

TEST_F(Networks, RunsReachTheMinimiser) {
  const Outcome ring = expect_arrival("rendezvous --graph ring:6 --directed");
  EXPECT_TRUE(json_is_true(ring["directed"]));
  EXPECT_EQ(ring.err, "");
  const Outcome pairs = expect_arrival(example("alternating-pairs"));
  EXPECT_LT(support::largest_difference(pairs.numbers("consensus"), {1, 0.5}), 1e-6);
  const Outcome lopsided = expect_arrival(example("one-way-links"));
  EXPECT_LT(support::largest_difference(lopsided.numbers("consensus"), {3}), 1e-6);
  EXPECT_THAT(lopsided.err, HasSubstr("left null vector"));
  EXPECT_EQ(lopsided.number("edges"), 5);
  expect_arrival("four-agents --flow integral");
  expect_arrival("rendezvous --graph grid:3x3 --failures 0.25 --dwell 2 --seed 7");
}

TEST_F(Networks, KarateArrivesWithAFifthOfItsLinksDown) {
  SKIP_WITHOUT_SHARED();
  expect_arrival("rendezvous --failures 0.2 --graph '" +
                 support::shared_path("data/graphs/karate.mtx") + "'");
}

TEST_F(Networks, ThePapersFlowIsRefusedOrShownToFail) {
  const std::string paper = "run " + example("alternating-pairs") + " --flow paper";
  expect_failure(2, paper, "--unchecked");
  const Outcome shown = succeed(paper + " --unchecked --monitor m.csv --json");
  EXPECT_GT(shown.number("distance"), 1e-2);
  EXPECT_TRUE(json_is_false(shown["at_minimizer"]));
  EXPECT_THAT(shown.err, HasSubstr("has not converged"));
  EXPECT_EQ(shown["lyapunov"], nullptr);
  EXPECT_TRUE(std::isnan(read_rows(dir.path("m.csv")).back().at(6)));
}

TEST_F(Networks, InfoPromisesNoTheorem) {
  for (const char *options : {"--directed", "--failures 0.2", "--flow integral"}) {
    const std::string info = std::string("info rendezvous --graph ring:10 ") + options;
    EXPECT_THAT(succeed(info).out, HasSubstr("No theorem covers the integral form"));
    const Outcome facts = succeed(info + " --json");
    EXPECT_TRUE(json_is_false(facts["theorem_applies"]));
    EXPECT_EQ(facts.text("linear_solver") == "klu", json_is_true(facts["directed"]));
  }
  EXPECT_EQ(succeed("info four-agents --json").text("flow"), "paper");
}

TEST_F(Networks, TheEquilibriumIsWhereTheIntegralFormRests) {
  const std::string problem = example("one-way-links");
  succeed("optimum " + problem + " --out rest.csv");
  succeed("run " + problem + " --until 1e-9 --tol 1e-11 --out run.csv");
  Vector last = read_rows(dir.path("run.csv")).back();
  last[0] = 0;
  EXPECT_LT(support::largest_difference(read_rows(dir.path("rest.csv")).at(0), last), 1e-7);
  expect_failure(2, "optimum " + problem + " --flow paper --unchecked --out v.csv", "undirected");
}

TEST_F(Networks, AReferenceKnowsItsFlowAndNetwork) {
  const std::string ring = " rendezvous --graph ring:5 ", check = "check --reference r.csv" + ring;
  succeed("record" + ring + "--failures 0.2 --t-end 4 --out r.csv");
  succeed(check + "--failures 0.2 --method bdf --tol 1e-9");
  for (const char *other : {"--failures 0.2 --seed 2", "--failures 0.2 --dwell 2", "--failures 0.4",
                            "--flow integral", "--directed"})
    expect_failure(2, check + other, "the graph or its weights differ");
  expect_failure(2, check + "--failures 0.2 --flow paper --unchecked", "flow = integral");
  succeed("record" + ring + "--t-end 1 --out r.csv");
  expect_failure(2, check + "--flow integral", "flow = paper");
}

TEST_F(Networks, BenchmarksRunOrRefuse) {
  const std::string ring = "bench rendezvous --graph ring:5 --repeats 1 ";
  EXPECT_THAT(succeed(ring + "--failures 0.2 --t-end 3 --tol 1e-5 --methods auto,dopri").out,
              HasSubstr("dopri"));
  EXPECT_THAT(succeed(ring + "--flow integral --algorithms flow --eps 1e-3 --step 0.3").out,
              HasSubstr(" ok "));
  expect_failure(2, ring + "--directed --suite algorithms", "fixed undirected graph");
  expect_failure(2, "bench --suite growth --directed", "no use for --directed");
  EXPECT_THAT(succeed("bench --parts networks --cases 5 --max-steps 300").out,
              HasSubstr("unbalanced digraph"));
}

TEST_F(Networks, OptionsThatCannotWorkAreRefused) {
  const char *const cases[][2] = {
      {"--directed", "only ring"},
      {"--dwell 2", "dwell time needs"},
      {"--failures 1", "below 1"},
      {"--graph ring:5 --directed --failures 0.2", "undirected"},
      {"--graph ring:5 --directed --weights metropolis", "Metropolis"},
      {"--graph ring:5 --directed --linear-solver split", "undirected"}};
  for (const auto &item : cases)
    expect_failure(2, std::string("info rendezvous ") + item[0], item[1]);
}

}  // namespace networks_test
