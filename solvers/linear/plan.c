#include <math.h>
#include <proxflow/linear_plan.h>

#include "lib/base/error.h"
#include "lib/problem/problem.h"
#include "solvers/newton/reduction.h"

/* At large h the iterations go as the root of the condition number of the normalised Laplacian,
   whose smallest eigenvalue is about λ2 over the mean degree. */
static proxflow_status expected_steps(const proxflow_graph *graph, double *steps,
                                      proxflow_error *error) {
  double lambda_2, degrees = 0;
  PF_TRY(proxflow_graph_lambda_2(graph, &lambda_2, error));
  for (size_t i = 0; i < graph->agents; i++) degrees += pf_graph_degree(graph, i);
  *steps = lambda_2 > 0 ? 4 * sqrt(degrees / (double)graph->agents / lambda_2) : 1;
  return PROXFLOW_OK;
}

proxflow_status proxflow_plan_linear_solver(const proxflow_problem *problem, const char *solver,
                                            proxflow_linear_plan *plan, proxflow_error *error) {
  PF_REQUIRE(plan, error);
  PF_TRY(pf_problem_check(problem, error));
  PF_TRY(pf_linear_check_name(solver, error));
  double steps;
  PF_TRY(expected_steps(problem->graph, &steps, error));
  proxflow_flow *flow;
  PF_TRY(proxflow_flow_create(problem, &flow, error));
  const pf_system system = pf_reduction_outline(flow);
  proxflow_flow_free(flow);

  pf_linear *linear;
  PF_TRY(pf_linear_create(&system, solver, &linear, error));
  const proxflow_status status = pf_linear_foresee(linear, &system, steps, plan, error);
  pf_linear_free(linear);
  return status;
}
