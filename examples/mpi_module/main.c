/* A plain CVODE loop over the ranks of a communicator: mpirun -n 2 ./mpi_module */
#include <cvode/cvode.h>
#include <proxflow/cvode.h>
#include <proxflow/mpi.h>
#include <stdio.h>
#include <stdlib.h>

static proxflow_error error;

static void require(proxflow_status status) {
  if (status == PROXFLOW_OK) return;
  (void)fprintf(stderr, "proxflow: %s\n", error.message);
  MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
}

static void require_cvode(int flag) {
  if (flag >= 0) return;
  (void)fprintf(stderr, "SUNDIALS failed with flag %d\n", flag);
  MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm comm = MPI_COMM_WORLD;
  SUNContext context;
#if SUNDIALS_VERSION_MAJOR >= 7
  require_cvode(SUNContext_Create(comm, &context));
#else
  require_cvode(SUNContext_Create(&comm, &context));
#endif

  /* Only this call differs from a serial program. The vector then is an MPIPlusX one. */
  proxflow_problem *problem;
  require(proxflow_mpi_load(comm, "four-agents", NULL, &problem, &error));

  proxflow_flow *flow;
  N_Vector y;
  require(proxflow_flow_create(problem, &flow, &error));
  require(proxflow_flow_vector(flow, context, &y, &error));

  void *cvode = CVodeCreate(CV_BDF, context);
  proxflow_cvode *solver;
  require_cvode(CVodeInit(cvode, proxflow_rhs, 0, y));
  require_cvode(CVodeSStolerances(cvode, 1e-8, 1e-8));
  require_cvode(CVodeSetMaxNumSteps(cvode, 10000));
  require(proxflow_cvode_attach(cvode, flow, NULL, context, &solver, &error));

  const double outputs[] = {1, 10, 1000};
  for (size_t i = 0; i < sizeof outputs / sizeof *outputs; i++) {
    double t, whole[24];
    require_cvode(CVode(cvode, outputs[i], y, &t, CV_NORMAL));
    require(proxflow_state_gather(problem, N_VGetArrayPointer(y),
                                  proxflow_problem_state_size(problem), whole, 24, &error));
    if (proxflow_problem_share(problem).rank == 0)
      printf("t = %g: agent 0 is at (%.5f, %.5f)\n", t, whole[0], whole[1]);
  }

  CVodeFree(&cvode);
  proxflow_cvode_free(solver);
  N_VDestroy(y);
  proxflow_flow_free(flow);
  proxflow_problem_free(problem);
  SUNContext_Free(&context);
  MPI_Finalize();
  return EXIT_SUCCESS;
}
