#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <proxflow/cvode.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include "tests/support/runs.hpp"

namespace module_test {

using namespace support;

// A user's own CVODE, on the stock vector.
class Module : public testing::Test {
 protected:
  void SetUp() override {
    CVodeInit(cvode, proxflow_rhs, 0, y.get());
    CVodeSStolerances(cvode, 1e-10, 1e-10);
    CVodeSetMaxNumSteps(cvode, 10000);
    ASSERT_EQ(proxflow_cvode_attach(cvode, flow.get(), nullptr, context, &solver, nullptr),
              PROXFLOW_OK);
  }
  void TearDown() override {
    CVodeFree(&cvode);
    proxflow_cvode_free(solver);
  }
  double error_at_100() {
    return largest_difference(state, read_reference("four_agents.csv", 100).rows.back());
  }

  Context context;
  Problem problem = load_problem("four-agents");
  Flow flow = make_flow(problem);
  Vector state = start_of(problem);
  NVector y{N_VMake_Serial(24, state.data(), context)};
  void *cvode = CVodeCreate(CV_BDF, context);
  proxflow_cvode *solver = nullptr;
  double t = 0;
};

TEST_F(Module, AttachesInOneCall) {
  ASSERT_EQ(CVode(cvode, 100, y.get(), &t, CV_NORMAL), CV_SUCCESS);
  EXPECT_LT(error_at_100(), 2e-8);
  EXPECT_GT(proxflow_cvode_statistics(solver).factorizations, 0);
}

TEST_F(Module, ItsLinearSolverServesTheStockNewtonIteration) {
  SUNNonlinearSolver newton = SUNNonlinSol_Newton(y.get(), context);
  CVodeSetNonlinearSolver(cvode, newton);
  EXPECT_EQ(CVode(cvode, 100, y.get(), &t, CV_NORMAL), CV_SUCCESS);
  EXPECT_LT(error_at_100(), 2e-8);
  CVodeFree(&cvode);
  SUNNonlinSolFree(newton);
}

TEST_F(Module, LocatesKinksInTheUsersLoop) {
  ASSERT_EQ(proxflow_cvode_locate_kinks(cvode, flow.get(), y.get(), 1e-10, 1e-10, nullptr),
            PROXFLOW_OK);
  Vector times;
  while (CVode(cvode, 100, y.get(), &t, CV_NORMAL) == CV_ROOT_RETURN) {
    const proxflow_kink *kinks = nullptr;
    size_t count = 0;
    ASSERT_EQ(proxflow_cvode_restart(cvode, flow.get(), t, y.get(), &kinks, &count, nullptr),
              PROXFLOW_OK);
    for (size_t j = 0; j < count; j++) times.push_back(kinks[j].t);
  }
  EXPECT_LT(error_at_100(), 2e-8);
  EXPECT_LT(largest_difference(times, read_reference("four_agents_kinks.csv", 100).times), 1e-6);
}

TEST_F(Module, RefusesACvodeThatIsNotInitialised) {
  void *bare = CVodeCreate(CV_BDF, context);
  proxflow_cvode *other = nullptr;
  proxflow_error error;
  EXPECT_EQ(proxflow_cvode_attach(bare, flow.get(), nullptr, context, &other, &error),
            PROXFLOW_INVALID_INPUT);
  EXPECT_THAT(error.message, testing::HasSubstr("CVodeInit"));
  CVodeFree(&bare);
}

}  // namespace module_test
