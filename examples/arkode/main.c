/* The flow under ARKODE: an implicit Runge–Kutta method, with KLU on the analytic Jacobian. Its
   error estimate can miss a kink inside a step, so its root finder locates them.
   Agent i of a ring of six holds (x − i)² + |x|, so the minimiser is the mean of the i less ½. */
#include <arkode/arkode_arkstep.h>
#include <math.h>
#include <proxflow/kinks.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_klu.h>

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif
/* SUNDIALS 7.1 gave these functions the same names for all of ARKODE's steppers. */
#if SUNDIALS_VERSION_MAJOR < 7 || (SUNDIALS_VERSION_MAJOR == 7 && SUNDIALS_VERSION_MINOR < 1)
#define ARKodeEvolve ARKStepEvolve
#define ARKodeFree ARKStepFree
#define ARKodeReset ARKStepReset
#define ARKodeRootInit ARKStepRootInit
#define ARKodeSetJacFn ARKStepSetJacFn
#define ARKodeSetLinearSolver ARKStepSetLinearSolver
#define ARKodeSetMaxNumSteps ARKStepSetMaxNumSteps
#define ARKodeSetUserData ARKStepSetUserData
#define ARKodeSStolerances ARKStepSStolerances
#endif

enum { AGENTS = 6 };
#define TOLERANCE 1e-9

static proxflow_error error = {.message = "a SUNDIALS call failed"};

/* Both proxflow and SUNDIALS return 0 for success. */
static void check(long status) {
  if (status == 0) return;
  fprintf(stderr, "%s\n", error.message);
  exit(EXIT_FAILURE);
}

static proxflow_problem *make_problem(void) {
  proxflow_edge edges[AGENTS];
  for (size_t i = 0; i < AGENTS; i++) edges[i] = (proxflow_edge){i, (i + 1) % AGENTS, 1};
  proxflow_graph *graph;
  proxflow_problem *problem;
  proxflow_term *l1, *quadratic;
  check(proxflow_graph_create(AGENTS, edges, AGENTS, &graph, &error));
  check(proxflow_problem_create(graph, 1, &problem, &error));
  check(proxflow_term_create("l1", 1, NULL, 0, &l1, &error));
  for (size_t i = 0; i < AGENTS; i++) {
    const proxflow_parameter center = {"center", .values = &(double){(double)i}, .count = 1};
    check(proxflow_term_create("quadratic", 1, &center, 1, &quadratic, &error));
    check(proxflow_problem_set_term(problem, i, PROXFLOW_F0, quadratic, &error));
    check(proxflow_problem_set_term(problem, i, PROXFLOW_F2, l1, &error));
    proxflow_term_free(quadratic);
  }
  check(proxflow_problem_prepare(problem, NULL, &error));
  proxflow_term_free(l1);
  proxflow_graph_free(graph);
  return problem;
}

/* A state a little back along the tangent lets the flow trace each kink's time. */
static void switch_branches(void *arkode, proxflow_flow *flow, sunrealtype t, N_Vector y) {
  const sunrealtype back = 1e-6;
  N_Vector earlier = N_VClone(y);
  check(!earlier || proxflow_rhs(t, y, earlier, flow));
  N_VLinearSum(1, y, -back, earlier, earlier);
  const proxflow_kink *kinks;
  size_t count;
  check(proxflow_flow_switch(flow, t, y, t - back, earlier, &kinks, &count, &error));
  for (size_t k = 0; k < count; k++)
    printf("kink at t = %.5f: agent %zu\n", kinks[k].t, kinks[k].agent);
  N_VDestroy(earlier);
  check(ARKodeReset(arkode, t, y));
}

int main(void) {
  SUNContext context;
  check(SUNContext_Create(SUN_COMM_NULL, &context));
  proxflow_problem *problem = make_problem();
  proxflow_flow *flow;
  N_Vector y;
  SUNMatrix jacobian;
  check(proxflow_flow_create(problem, &flow, &error));
  check(proxflow_flow_vector(flow, context, &y, &error));
  check(proxflow_flow_matrix(flow, context, &jacobian, &error));

  void *arkode = ARKStepCreate(NULL, proxflow_rhs, 0, y, context);
  SUNLinearSolver klu = SUNLinSol_KLU(y, jacobian, context);
  check(!arkode || !klu);
  check(ARKodeSetUserData(arkode, flow));
  check(ARKodeSStolerances(arkode, TOLERANCE, TOLERANCE));
  check(ARKodeSetLinearSolver(arkode, klu, jacobian));
  check(ARKodeSetJacFn(arkode, proxflow_jacobian));
  check(ARKodeSetMaxNumSteps(arkode, 10000));
  check(proxflow_flow_freeze(flow, y, TOLERANCE, TOLERANCE, &error));
  check(ARKodeRootInit(arkode, (int)proxflow_flow_switches(flow), proxflow_root));

  for (int decade = 0; decade <= 4; decade++) {
    sunrealtype t;
    int flag;
    while ((flag = ARKodeEvolve(arkode, pow(10, decade), y, &t, ARK_NORMAL)) == ARK_ROOT_RETURN)
      switch_branches(arkode, flow, t, y);
    check(flag);
    printf("t = %5.0f  x =", t);
    for (size_t i = 0; i < AGENTS; i++) printf(" %.5f", N_VGetArrayPointer(y)[i]);
    printf("\n");
  }

  ARKodeFree(&arkode);
  SUNLinSolFree(klu);
  SUNMatDestroy(jacobian);
  N_VDestroy(y);
  proxflow_flow_free(flow);
  proxflow_problem_free(problem);
  SUNContext_Free(&context);
  return 0;
}
