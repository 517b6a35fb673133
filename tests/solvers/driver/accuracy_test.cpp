// Trajectories against a reference that was computed without SUNDIALS.
#include "tests/support/runs.hpp"

namespace accuracy_test {

using namespace support;

struct Judged {
  Outcome outcome;
  double error;
};

Judged judge(const proxflow_settings &settings, double end) {
  const Table reference = read_reference("four_agents.csv", end);
  const Outcome outcome = run_flow(load_problem("four-agents"), settings, reference.times);
  EXPECT_EQ(outcome.status, PROXFLOW_OK) << outcome.error.message;
  return {outcome, largest_difference(outcome.samples, reference.rows)};
}

TEST(Accuracy, SevenDigitsInTwoThousandSteps) {
  const Judged run = judge(settings_for("auto", 1e-10), 1000);
  EXPECT_LE(run.error, 1e-7);
  EXPECT_LE(run.outcome.result.statistics.steps, 2000);
}

TEST(Accuracy, FollowsTheToleranceAndVerifyKnowsIt) {
  for (int digits = 4; digits <= 12; digits++) {
    proxflow_settings settings = settings_for("auto", std::pow(10, -digits));
    settings.verify = true;
    const Judged run = judge(settings, 1000);
    EXPECT_LE(run.error, 200 * settings.rtol);
    EXPECT_LE(std::abs(std::log10(run.outcome.result.estimated_error / run.error)), 1) << digits;
  }
}

TEST(Accuracy, LocatingReachesTheLastDigits) {
  proxflow_settings settings = settings_for("auto", 1e-13);
  settings.kinks = PROXFLOW_KINKS_LOCATE;
  EXPECT_LE(judge(settings, 100).error, 5e-12);
}

TEST(Accuracy, EulerIsFirstOrder) {
  proxflow_settings settings = settings_for("euler");
  settings.verify = true;
  for (const double h : {0.01, 0.005, 0.0025}) {
    settings.step = h;
    const Judged run = judge(settings, 100);
    EXPECT_NEAR(run.error / h, 1.26, 0.01);
    EXPECT_NEAR(run.outcome.result.estimated_error / run.error, 1, 0.05);
    EXPECT_EQ(run.outcome.result.statistics.steps, std::lround(100 / h));
  }
}

TEST(Accuracy, EveryAdaptiveMethodFollowsTheReference) {
  for (const char *method :
       {"adams", "bdf", "dopri", "stock-klu", "stock-klu-fused", "stock-gmres"}) {
    proxflow_settings settings = settings_for(method, 1e-9);
    settings.kinks = PROXFLOW_KINKS_CROSS;
    EXPECT_LE(judge(settings, 100).error, 1e-6) << method;
  }
}

TEST(Accuracy, OutputTimesDoNotMoveTheSteps) {
  proxflow_settings settings = settings_for("auto");
  const Problem problem = load_problem("four-agents");
  const Vector sparse = run_flow(problem, settings, {50}).state;
  EXPECT_EQ(run_flow(problem, settings, {1e-9, 0.3, 7, 50}).state, sparse);
}

}  // namespace accuracy_test
