// Under ThreadSanitizer this shows that solvers share nothing but what is never written.
#include <proxflow/methods.h>
#include <proxflow/optimum.h>

#include <future>

#include "tests/support/problems.hpp"

namespace threads_test {
using support::Vector;

// The last state, followed by λ2 and the minimiser's objective.
Vector solve(const proxflow_problem *problem, const proxflow_method *method) {
  proxflow_error error{};
  proxflow_description description;
  support::require(proxflow_problem_describe(problem, 1e-6, &description, &error), error);

  proxflow_settings settings = proxflow_default_settings();
  settings.method = method;
  settings.threads = 1;
  settings.t_end = 20;
  settings.rtol = settings.atol = 1e-5;
  if (proxflow_method_is_fixed_step(method)) settings.step = 0.1;
  Vector state(proxflow_problem_state_size(problem));
  proxflow_result result;
  support::require(proxflow_run(problem, &settings, state.data(), state.size(), &result, &error),
                   error);

  proxflow_optimum *optimum = nullptr;
  support::require(proxflow_optimum_compute(problem, &optimum, &error), error);
  state.push_back(description.lambda_2);
  state.push_back(proxflow_optimum_objective(optimum));
  proxflow_optimum_free(optimum);
  return state;
}

support::Problem load() {
  return support::load_problem("rendezvous", "grid:4x4");
}

TEST(Threads, ManySolversGiveTheirSerialAnswers) {
  const support::Problem shared = load();
  std::vector<std::future<Vector>> on_shared, on_own;
  for (size_t i = 0; const proxflow_method *method = proxflow_method_at(i); i++) {
    on_shared.push_back(std::async(std::launch::async, solve, shared.get(), method));
    on_own.push_back(std::async(std::launch::async, [=] { return solve(load().get(), method); }));
  }
  ASSERT_GE(on_own.size(), 4U);
  for (size_t i = 0; i < on_own.size(); i++) {
    const Vector serial = solve(load().get(), proxflow_method_at(i));
    EXPECT_EQ(on_shared[i].get(), serial) << proxflow_method_name(proxflow_method_at(i));
    EXPECT_EQ(on_own[i].get(), serial) << proxflow_method_name(proxflow_method_at(i));
  }
}

TEST(Threads, ProblemsShareAGraphAndATerm) {
  const support::Graph graph = support::make_graph(3, {{0, 1, 1}, {1, 2, 1}});
  const support::Term term = support::make_term("quadratic", 1, {{"center", 2}});
  const auto build_and_solve = [&] {
    const support::Problem problem = support::make_problem(graph, 1);
    for (size_t i = 0; i < 3; i++) support::set_term(problem, i, PROXFLOW_F0, term);
    support::prepare(problem);
    return solve(problem.get(), proxflow_method_at(0));
  };
  std::vector<std::future<Vector>> states(8);
  for (auto &state : states) state = std::async(std::launch::async, build_and_solve);
  for (auto &state : states) EXPECT_NEAR(state.get()[0], 2, 1e-3);
}

}  // namespace threads_test
