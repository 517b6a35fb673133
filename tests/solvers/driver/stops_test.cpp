// How runs end: output times, budgets and faults.
#include "tests/support/runs.hpp"

namespace stops_test {

using namespace support;
using testing::ElementsAre;
using testing::HasSubstr;

Outcome four_agents(const proxflow_settings &settings, const Vector &times = {}) {
  return run_flow(load_problem("four-agents"), settings, times);
}

void expect_failure(const Outcome &outcome, proxflow_status status, const char *words) {
  EXPECT_EQ(outcome.status, status);
  EXPECT_THAT(std::string(outcome.error.message), HasSubstr(words));
  EXPECT_TRUE(std::isfinite(largest_difference(outcome.state, Vector(outcome.state.size()))));
}

TEST(Stops, SamplesAreEvenAndEndAtTheEnd) {
  proxflow_settings settings = settings_for("auto");
  settings.samples = 3;
  EXPECT_THAT(four_agents(settings).times, ElementsAre(0, 50, 100));
  settings.samples = 1;
  EXPECT_THAT(four_agents(settings).times, ElementsAre(100));
  settings.samples = 5;
  settings.t_end = 0;
  EXPECT_THAT(four_agents(settings).times, ElementsAre(0));
}

TEST(Stops, OutputTimesGiveExactlyTheirRows) {
  proxflow_settings settings = settings_for("auto");
  EXPECT_EQ(four_agents(settings, {1, 7}).result.t, 7);
  settings.t_end = 20;
  const Outcome outcome = four_agents(settings, {1, 7});
  EXPECT_THAT(outcome.times, ElementsAre(1, 7));
  EXPECT_EQ(outcome.result.t, 20);
}

TEST(Stops, UntilSpacesSamplesLogarithmicallyAndEndsWithTheLastState) {
  proxflow_settings settings = settings_for("auto");
  settings.until = 1e-6;
  settings.samples = 50;
  const Outcome outcome = four_agents(settings);
  EXPECT_LE(std::max(outcome.result.disagreement, outcome.result.residual), 1e-6);
  EXPECT_NEAR(static_cast<double>(outcome.times.size()), 50, 5);
  EXPECT_NEAR(outcome.times[3] / outcome.times[2], outcome.times[30] / outcome.times[29], 1e-12);
  EXPECT_EQ(outcome.samples.back(), outcome.state);
}

TEST(Stops, BudgetsKeepWhatWasReached) {
  proxflow_settings settings = settings_for("auto");
  settings.max_steps = 50;
  const Outcome outcome = four_agents(settings);
  expect_failure(outcome, PROXFLOW_MAX_STEPS, "50 steps");
  EXPECT_EQ(outcome.times.back(), outcome.result.t);
  EXPECT_GT(outcome.result.t, 0);
  settings = settings_for("euler");
  settings.step = 1e-12;
  settings.max_seconds = 0.01;
  expect_failure(four_agents(settings), PROXFLOW_MAX_SECONDS, "seconds");
}

TEST(Stops, EulerBlowingUpIsAFailureEvenBeforeItOverflows) {
  proxflow_settings settings = settings_for("euler");
  for (const double h : {3.0, 1e6}) {
    settings.step = h;
    settings.t_end = 40 * h;
    expect_failure(four_agents(settings), PROXFLOW_NOT_FINITE, "blew up");
  }
}

TEST(Stops, SoIsTheBoundedZigzagOfAnUnstableStep) {
  proxflow_settings settings = settings_for("euler");
  for (const double h : {0.9, 1.2, 1.5, 2.0}) {
    settings.step = h;
    expect_failure(four_agents(settings), PROXFLOW_NOT_FINITE, "too large to be stable");
  }
  settings.t_end = 1e5;
  for (const double h : {0.5, 0.7, 0.79}) {
    settings.step = h;
    EXPECT_EQ(four_agents(settings).status, PROXFLOW_OK) << h;
  }
}

TEST(Stops, AGoalBelowRoundingEndsTheRun) {
  for (const char *method : {"auto", "adams", "euler"}) {
    proxflow_settings settings = settings_for(method);
    settings.step = 0.5;
    settings.until = 1e-30;
    settings.max_steps = 5000000;
    const Outcome outcome = run_flow(load_problem("rendezvous", "complete:5"), settings);
    EXPECT_THAT(outcome.status, testing::AnyOf(PROXFLOW_STALLED, PROXFLOW_NOT_CONVERGED)) << method;
    EXPECT_THAT(outcome.error.message, HasSubstr("short of the goal"));
  }
}

TEST(Stops, AToleranceBelowRoundingIsNamed) {
  expect_failure(four_agents(settings_for("auto", 1e-20)), PROXFLOW_STALLED, "tolerance");
}

// The gradient of x² until x falls below 1, and then whatever `misbehave` makes of it.
Problem with_gradient(int (*misbehave)(double *gradient, double x)) {
  Problem problem = make_problem(make_graph(1, {}), 1);
  proxflow_smooth_callbacks callbacks{};
  callbacks.user = reinterpret_cast<void *>(misbehave);
  callbacks.value = [](void *, size_t, const double *x, double *value) {
    *value = *x * *x;
    return 0;
  };
  callbacks.gradient = [](void *user, size_t, const double *x, double *gradient) {
    *gradient = 2 * *x;
    return *x < 1 ? reinterpret_cast<decltype(misbehave)>(user)(gradient, *x) : 0;
  };
  proxflow_term *term = nullptr;
  EXPECT_EQ(proxflow_term_custom_smooth(1, &callbacks, &term, nullptr), PROXFLOW_OK);
  set_term(problem, 0, PROXFLOW_F0, Term(term));
  set_start(problem, 0, PROXFLOW_X, {3});
  prepare(problem);
  return problem;
}

TEST(Stops, AFailingCallbackIsNamedUnderEveryMethod) {
  for (size_t m = 0; proxflow_method_at(m); m++) {
    proxflow_settings settings = settings_for(proxflow_method_name(proxflow_method_at(m)));
    settings.step = 0.01;
    expect_failure(run_flow(with_gradient([](double *, double) { return 1; }), settings),
                   PROXFLOW_CALLBACK_FAILED, "f0 of agent 0");
    const auto poison = [](double *gradient, double) {
      *gradient = NAN;
      return 0;
    };
    expect_failure(run_flow(with_gradient(poison), settings), PROXFLOW_NOT_FINITE, "f0 of agent 0");
  }
}

// A gradient that jumps makes the flow slide along x = 1, which no smooth method can follow.
TEST(Stops, AStalledStepSizeEndsTheRun) {
  const auto jump = [](double *gradient, double) {
    *gradient = -5;
    return 0;
  };
  proxflow_settings settings = settings_for("auto", 1e-6);
  settings.max_steps = 3000000;
  expect_failure(run_flow(with_gradient(jump), settings), PROXFLOW_STALLED, "step size");
}

TEST(Stops, BadSettingsAreRefusedWithTheirCause) {
  const proxflow_settings good = settings_for("auto");
  EXPECT_THAT(four_agents(good, {2, 1}).error.message, HasSubstr("1 follows 2"));
  EXPECT_THAT(four_agents(good, {NAN}).error.message, HasSubstr("output time"));
  EXPECT_THAT(four_agents(settings_for("euler")).error.message, HasSubstr("needs a positive step"));
  EXPECT_THAT(four_agents(settings_for("auto", 0)).error.message, HasSubstr("absolute tolerance"));
  proxflow_settings settings = settings_for("stock-klu");
  settings.kinks = PROXFLOW_KINKS_LOCATE;
  EXPECT_THAT(four_agents(settings).error.message, HasSubstr("cannot locate"));
}

}  // namespace stops_test
