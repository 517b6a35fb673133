#include <nvector/nvector_serial.h>
#include <proxflow/kinks.h>

#include "tests/support/jacobian.hpp"

namespace flow_test {

using namespace support;

TEST(Flow, MatchesTheEquationsByHand) {
  const Problem problem = make_problem(make_graph(2, {{0, 1, 2.0}}), 1);
  set_term(problem, 0, PROXFLOW_F0, make_term("quadratic", 1, {{"center", 1}}));
  set_term(problem, 1, PROXFLOW_F0, make_term("quadratic", 1));
  set_term(problem, 0, PROXFLOW_F1, make_term("box", 1, {{"lower", -1}, {"upper", 1}}));
  set_term(problem, 1, PROXFLOW_F2, make_term("l1", 1));
  proxflow_parameters parameters = proxflow_default_parameters();
  parameters.alpha = 0.125;
  parameters.gamma = 0.25;
  prepare(problem, parameters);
  // Lx = (2, −2) and Lv = (−4, 4), so the first arguments are −0.75 and −2.75.
  const Vector ydot = velocity(make_flow(problem), {3, 2, 0, -2, -1, 1});
  EXPECT_THAT(ydot, testing::ElementsAre(-3.75, -4.75, 0, -0.5, 0.25, -0.25));
}

TEST(Flow, JacobianAndItsProductMatchDifferences) {
  const Context context;
  for (uint64_t seed = 0; seed < 40; seed++) {
    const size_t n = 1 + seed % 7, q = 1 + seed % 4;
    const Problem problem = seed % 3 ? random_problem(seed, n, q) : coupled_problem(seed, n, q);
    const Flow flow = make_flow(problem);
    Random random(seed);
    const Vector y = random.vector(3 * n * q, -3, 3), direction = random.vector(y.size(), -1, 1);
    const Matrix jacobian = dense_jacobian(flow, y);
    for (size_t j = 0; j < y.size(); j++) {
      Vector unit(y.size()), column;
      unit[j] = 1;
      for (const Vector &row : jacobian) column.push_back(row[j]);
      EXPECT_LT(largest_difference(column, difference_along(flow, y, unit)), 1e-8) << seed;
    }
    const NVector state = make_vector(flow, context, y), in = make_vector(flow, context, direction);
    const NVector out = make_vector(flow, context);
    ASSERT_EQ(
        proxflow_jacobian_times(in.get(), out.get(), 0, state.get(), nullptr, flow.get(), nullptr),
        0);
    EXPECT_LT(largest_difference(values_of(out), difference_along(flow, y, direction)), 1e-8)
        << seed;
  }
}

TEST(Flow, DerivativeInAlphaMatchesDifferences) {
  const Context context;
  const Problem problem = coupled_problem(5, 6, 3);
  const Flow flow = make_flow(problem);
  const Vector y = Random(5).vector(54, -3, 3);
  const NVector state = make_vector(flow, context, y), out = make_vector(flow, context);
  ASSERT_EQ(proxflow_alpha_derivative(0, state.get(), out.get(), flow.get()), 0);
  const double alpha = proxflow_problem_parameters(problem.get()).alpha;
  proxflow_flow_set_alpha(flow.get(), alpha + 1e-6, nullptr);
  Vector slope = velocity(flow, y);
  proxflow_flow_set_alpha(flow.get(), alpha - 1e-6, nullptr);
  const Vector behind = velocity(flow, y);
  for (size_t i = 0; i < y.size(); i++) slope[i] = (slope[i] - behind[i]) / 2e-6;
  EXPECT_LT(largest_difference(values_of(out), slope), 1e-7);
}

TEST(Flow, KeepsTheDigitsOfTheSlowModeUnderALargeMultiplier) {
  const Problem problem = load_problem("rendezvous", "star:7");
  const Flow flow = make_flow(problem);
  Vector y = start_of(problem);
  const Vector plain = velocity(flow, y);
  std::fill(y.begin() + 28, y.end(), 1e12 / 3);
  EXPECT_EQ(velocity(flow, y), plain);
}

TEST(Flow, ThreadsGiveTheSameBits) {
  const Problem problem = load_problem("rendezvous", "grid:61x53");
  const Flow flow = make_flow(problem);
  const Vector y = Random(1).vector(6 * 61 * 53, -6, 6), alone = velocity(flow, y);
  ASSERT_EQ(proxflow_flow_set_threads(flow.get(), 3, nullptr), PROXFLOW_OK);
  EXPECT_EQ(velocity(flow, y), alone);
}

TEST(Flow, TakesAStockVectorAndRefusesAWrongLength) {
  const Context context;
  const Problem problem = load_problem("four-agents");
  const Flow flow = make_flow(problem);
  Vector start = start_of(problem);
  const NVector y(N_VMake_Serial(24, start.data(), context)), ydot(N_VNew_Serial(24, context));
  ASSERT_EQ(proxflow_rhs(0, y.get(), ydot.get(), flow.get()), 0);
  EXPECT_EQ(values_of(ydot), velocity(flow, start));
  const NVector short_one(N_VNew_Serial(23, context));
  EXPECT_LT(proxflow_rhs(0, y.get(), short_one.get(), flow.get()), 0);
  EXPECT_THAT(proxflow_flow_error(flow.get())->message, testing::HasSubstr("24"));
}

TEST(Flow, ReportsANumberThatIsNotFiniteInAnyPlace) {
  const Problem problem = load_problem("four-agents");
  const Flow flow = make_flow(problem);
  for (size_t i = 0; i < 24; i++) {
    Vector y = start_of(problem), ydot(24);
    y[i] = i % 2 ? NAN : INFINITY;
    EXPECT_EQ(proxflow_flow_evaluate(flow.get(), 0, y.data(), ydot.data(), 24, nullptr),
              PROXFLOW_NOT_FINITE)
        << i;
  }
}

TEST(Flow, FreezingChangesNothingUntilARootFunctionTurnsNegative) {
  const Context context;
  int left = 0, stayed = 0;
  for (uint64_t seed = 0; seed < 60; seed++) {
    const Problem problem = random_problem(seed, 3, 2);
    const Flow exact = make_flow(problem), frozen = make_flow(problem);
    Random random(seed);
    Vector y = random.vector(18, -2, 2), g(proxflow_flow_switches(frozen.get()) + 1, 1);
    ASSERT_EQ(proxflow_flow_freeze(frozen.get(), make_vector(frozen, context, y).get(), 0, 1e-12,
                                   nullptr),
              PROXFLOW_OK);
    for (double &value : y) value += random.uniform(-0.3, 0.3);
    ASSERT_EQ(proxflow_root(0, make_vector(frozen, context, y).get(), g.data(), frozen.get()), 0);
    const bool inside = *std::min_element(g.begin(), g.end()) > 0;
    EXPECT_EQ(largest_difference(velocity(exact, y), velocity(frozen, y)) < 1e-14, inside) << seed;
    (inside ? stayed : left)++;
  }
  EXPECT_GT(std::min(left, stayed), 5);
}

}  // namespace flow_test
