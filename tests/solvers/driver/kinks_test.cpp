#include "tests/support/runs.hpp"

namespace kinks_test {

using namespace support;

proxflow_settings locating(double tolerance, double end) {
  proxflow_settings settings = settings_for("auto", tolerance);
  settings.kinks = PROXFLOW_KINKS_LOCATE;
  settings.t_end = end;
  return settings;
}

Vector times_of(const Outcome &outcome) {
  Vector times;
  for (const proxflow_kink &kink : outcome.kinks) times.push_back(kink.t);
  return times;
}

// One agent with f0 = |x|² and x ≥ −1 in each coordinate. The first argument is −x, so from x > 1
// it runs x' = −1 − x, meets its kink at x = 1, and goes on with x' = −2x.
Problem falling(const Vector &start) {
  const size_t q = start.size();
  Problem problem = make_problem(make_graph(1, {}), q);
  set_term(problem, 0, PROXFLOW_F0, make_term("quadratic", q));
  set_term(problem, 0, PROXFLOW_F1, make_term("box", q, {{"lower", -1}}));
  set_start(problem, 0, PROXFLOW_X, start);
  prepare(problem);
  return problem;
}

TEST(Kinks, FindsAllTwelveOfThePapersExample) {
  const Outcome outcome = run_flow(load_problem("four-agents"), locating(1e-13, 200));
  EXPECT_LE(largest_difference(times_of(outcome), read_reference("four_agents_kinks.csv").times),
            1e-7);
}

TEST(Kinks, DoNotChatterWhereTheEquilibriumLiesOnOne) {
  for (const double tolerance : {1e-6, 1e-10, 1e-13}) {
    const Outcome outcome = run_flow(load_problem("four-agents"), locating(tolerance, 1e6));
    EXPECT_EQ(outcome.status, PROXFLOW_OK);
    EXPECT_LE(outcome.kinks.size(), 20U);
    EXPECT_LE(outcome.result.statistics.steps, 5000);
  }
}

TEST(Kinks, SimultaneousOnesAreAllListedAtAnOutputTime) {
  const double kink = std::log(2);
  const Outcome outcome = run_flow(falling({3, 3, 3}), locating(1e-12, 2), {kink, 2});
  ASSERT_EQ(outcome.kinks.size(), 3U);
  for (long k = 0; k < 3; k++) {
    EXPECT_NEAR(outcome.kinks[k].t, kink, 1e-10);
    EXPECT_EQ(outcome.kinks[k].coordinate, k);
    EXPECT_EQ(outcome.kinks[k].slot, PROXFLOW_F1);
    EXPECT_STREQ(outcome.kinks[k].type, "box");
    EXPECT_NEAR(outcome.samples[0][k], 1, 1e-10);
    EXPECT_NEAR(outcome.samples[1][k], std::exp(-2 * (2 - kink)), 1e-10);
  }
}

TEST(Kinks, AStartOnOneWorksFromEitherSide) {
  for (const double start : {1.0, std::nextafter(1.0, 2.0), std::nextafter(1.0, 0.0)}) {
    const Outcome outcome = run_flow(falling({start}), locating(1e-12, 1));
    EXPECT_NEAR(outcome.state[0], std::exp(-2), 1e-10);
    for (const double t : times_of(outcome)) EXPECT_NEAR(t, 0, 1e-10);
  }
}

TEST(Kinks, OneJustAfterTheEndIsNotListed) {
  EXPECT_THAT(run_flow(falling({3}), locating(1e-8, std::log(2) - 1e-5)).kinks, testing::IsEmpty());
}

TEST(Kinks, ATermWithoutSwitchesIsCrossed) {
  const Problem problem = falling({3});
  proxflow_prox_callbacks callbacks{};
  callbacks.is_set = true;
  callbacks.prox = [](void *, size_t, double, const double *u, double *out) {
    *out = std::max(*u, -1.0);
    return 0;
  };
  proxflow_term *term = nullptr;
  ASSERT_EQ(proxflow_term_custom_prox(1, &callbacks, &term, nullptr), PROXFLOW_OK);
  set_term(problem, 0, PROXFLOW_F1, Term(term));
  prepare(problem);
  const Outcome outcome = run_flow(problem, locating(1e-11, 2));
  EXPECT_THAT(outcome.kinks, testing::IsEmpty());
  EXPECT_NEAR(outcome.state[0], 4 * std::exp(-4), 1e-8);
}

TEST(Kinks, LocatingAndCrossingAgreeOnRandomProblems) {
  for (uint64_t seed = 0; seed < 20; seed++) {
    const Problem problem = random_problem(seed, 2 + seed % 5, 1 + seed % 3);
    proxflow_settings settings = locating(1e-10, 60);
    const Outcome located = run_flow(problem, settings);
    settings.kinks = PROXFLOW_KINKS_CROSS;
    settings.rtol = settings.atol = 1e-13;
    EXPECT_LT(largest_difference(located.samples, run_flow(problem, settings).samples), 200 * 1e-10)
        << seed;
  }
}

}  // namespace kinks_test
