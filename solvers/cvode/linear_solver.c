/* Our linear algebra as a SUNLinearSolver, for whatever else in CVODE solves with I − hJ: a Newton
   iteration of the user's choice, or the sensitivities of CVODES. It is matrix-embedded, and takes
   J at the current iterate and the current h in every solve. */
#include <cvode/cvode.h>
#include <math.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/sundials.h"
#include "lib/vector/kernels.h"
#include "lib/vector/vector.h"
#include "solvers/cvode/module.h"

enum { REFINEMENTS = 6 };

proxflow_status pf_cvode_solve(proxflow_cvode *solver, const double *y, double h, double *r) {
  proxflow_flow *flow = solver->corrector.flow;
  const size_t size = 3 * flow->part_size;
  if (!solver->spare) solver->spare = pf_aligned_doubles(2 * size);
  if (!solver->spare) return PF_NO_MEMORY(&flow->error);
  double *given = solver->spare, *step = given + size;
  PF_TRY(pf_reduction_move(&solver->reduction, y, step, 0));
  memcpy(given, r, size * sizeof(double));
  PF_TRY(pf_reduction_solve(&solver->reduction, h, NULL, r));
  double previous = pf_kernel_largest(size, r);
  const double negligible = 1e-10 * previous;
  for (int m = 0; m < REFINEMENTS && previous > negligible; m++) {
    PF_TRY(pf_flow_jacobian_times(flow, y, r, step));
    for (size_t e = 0; e < size; e++) step[e] = given[e] - r[e] + h * step[e];
    PF_TRY(pf_reduction_solve(&solver->reduction, h, NULL, step));
    const double norm = pf_kernel_largest(size, step);
    if (!(norm < 0.5 * previous)) break; /* only the rounding of the residual is left */
    pf_kernel_linear_sum(size, 1, r, 1, step, r);
    previous = norm;
  }
  return PROXFLOW_OK;
}

static int solve(SUNLinearSolver linear, SUNMatrix unused, N_Vector x, N_Vector b,
                 sunrealtype tolerance) {
  (void)unused, (void)tolerance;
  proxflow_cvode *solver = linear->content;
  proxflow_flow *flow = solver->corrector.flow;
  double t, h, rl1;
  N_Vector y, other;
  void *user_data;
  CVodeGetNonlinearSystemData(solver->memory, &t, &other, &y, &other, &h, &rl1, &other, &user_data);
  N_VScale(1, b, x);
  const int flag =
      pf_flow_flag(flow, pf_cvode_solve(solver, N_VGetArrayPointer(y), h, N_VGetArrayPointer(x)));
  return flag == 0 ? 0 : flag > 0 ? SUNLS_PACKAGE_FAIL_REC : PF_LINEAR_SOLVE_FAILED;
}

static SUNLinearSolver_Type get_type(SUNLinearSolver linear) {
  (void)linear;
  return SUNLINEARSOLVER_MATRIX_EMBEDDED;
}

static int destroy(SUNLinearSolver linear) {
  SUNLinSolFreeEmpty(linear);
  return 0;
}

SUNLinearSolver pf_cvode_linear_solver(proxflow_cvode *solver, SUNContext context) {
  SUNLinearSolver linear = SUNLinSolNewEmpty(context);
  if (!linear) return NULL;
  linear->content = solver;
  linear->ops->gettype = get_type;
  linear->ops->solve = solve;
  linear->ops->free = destroy;
  return linear;
}
