/* The last agent's gradient fails in the middle of a run. Every rank must hear of it. */
#include <proxflow/methods.h>
#include <proxflow/mpi.h>
#include <stdio.h>
#include <string.h>

#include "lib/base/error.h"

static int value(void *user, size_t dimension, const double *x, double *out) {
  (void)user, (void)dimension;
  *out = x[0] * x[0] + x[1] * x[1];
  return 0;
}

static int gradient(void *calls, size_t dimension, const double *x, double *out) {
  for (size_t k = 0; k < dimension; k++) out[k] = 2 * x[k];
  return ++*(int *)calls > 100;
}

static proxflow_status make_share(int *calls, proxflow_problem **share, proxflow_error *error) {
  const proxflow_smooth_callbacks callbacks = {value, gradient, NULL, 2, calls};
  proxflow_problem *whole = NULL;
  proxflow_term *term = NULL;
  PF_TRY(proxflow_problem_load("four-agents", NULL, &whole, error));
  PF_TRY(proxflow_term_custom_smooth(2, &callbacks, &term, error));
  PF_TRY(proxflow_problem_set_term(whole, 3, PROXFLOW_F0, term, error));
  PF_TRY(proxflow_problem_prepare(whole, NULL, error));
  const proxflow_status status = proxflow_mpi_distribute(MPI_COMM_WORLD, whole, share, error);
  proxflow_term_free(term);
  proxflow_problem_free(whole);
  return status;
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  const char *const methods[] = {"adams", "bdf", "euler"};
  proxflow_problem *share = NULL;
  proxflow_error error = {0};
  int calls = 0;
  bool ok = make_share(&calls, &share, &error) == PROXFLOW_OK;
  for (size_t m = 0; ok && m < 3; m++) {
    proxflow_settings settings = proxflow_default_settings();
    proxflow_result result;
    settings.step = 0.01;
    calls = 0;
    ok = proxflow_method_find(methods[m], &settings.method, &error) == PROXFLOW_OK &&
         proxflow_run(share, &settings, NULL, 0, &result, &error) == PROXFLOW_CALLBACK_FAILED &&
         result.t > 0 && strstr(error.message, "on rank 1: f0 of agent 3");
  }
  if (!ok) (void)fprintf(stderr, "unexpected: %s\n", error.message);
  proxflow_problem_free(share);
  MPI_Finalize();
  return !ok;
}
