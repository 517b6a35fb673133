/* Locally optimal preconditioned conjugate gradients (LOBPCG) on one vector x. Each step minimises
   x·Lx over x, its preconditioned residual w and its last move p. */
#include <math.h>

#include "lib/base/error.h"
#include "lib/base/lapack.h"
#include "lib/base/memory.h"
#include "lib/graph/eigen.h"
#include "lib/graph/sums.h"

enum { X, P, W, BASIS, MAX_STEPS = 50000 };

/* Makes basis vector `b` orthonormal to those before it. Twice is enough. */
static void orthonormalize(size_t n, double *basis, size_t b) {
  double *v = basis + b * n;
  pf_agents_normalize(n, v);
  for (int pass = 0; pass < 2; pass++) {
    pf_agents_center(n, v);
    for (size_t a = 0; a < b; a++)
      pf_agents_add(n, -pf_agents_dot(n, basis + a * n, v), basis + a * n, v);
    if (pf_agents_normalize(n, v) > 0.5) return;
  }
}

/* Moves x to the best combination of the basis. `image` holds L times each basis vector. */
static bool descend(size_t n, double *basis, const double *image, bool has_move) {
  double gram[BASIS * BASIS], values[BASIS], work[8 * BASIS];
  for (size_t a = 0; a < BASIS; a++)
    for (size_t b = a; b < BASIS; b++)
      gram[a * BASIS + b] = pf_agents_dot(n, basis + b * n, image + a * n);
  /* A zero vector would otherwise pass for an eigenvector of value 0. */
  if (!has_move) gram[P * BASIS + P] = 2 * (gram[0] + gram[W * BASIS + W]);
  const int size = BASIS, work_size = (int)PF_COUNT(work);
  int info = 0;
  dsyev_("V", "L", &size, gram, &size, values, work, &work_size, &info, 1, 1);
  double *x = basis, *p = basis + P * n, *w = basis + W * n;
  for (size_t i = 0; i < n; i++) {
    p[i] = gram[P] * p[i] + gram[W] * w[i];
    x[i] = gram[X] * x[i] + p[i];
  }
  return info == 0;
}

/* The quotient has settled when the last tenth of the steps, and at least ten, gained nothing. */
static bool settled(const double *history, size_t step) {
  const size_t window = 10 + step / 10;
  return step >= window && history[step - window] - history[step] <= 1e-13 * history[step];
}

static proxflow_status minimize(const proxflow_graph *graph, pf_grounded *solver, double *basis,
                                double *history, double *value, proxflow_error *error) {
  const size_t n = graph->agents;
  double *x = basis, *w = basis + W * n, *image = basis + BASIS * n;
  pf_agents_start(n, x);
  for (size_t step = 0; step < MAX_STEPS; step++) {
    pf_agents_center(n, x);
    pf_agents_normalize(n, x);
    pf_laplacian(graph, 1, x, image);
    *value = history[step] = pf_agents_dot(n, x, image);
    for (size_t i = 0; i < n; i++) w[i] = image[i] - *value * x[i];
    if (pf_agents_normalize(n, w) <= 1e-12 * *value || settled(history, step)) return PROXFLOW_OK;
    PF_TRY(pf_grounded_precondition(solver, w, w, error));
    for (size_t b = step ? P : W; b < BASIS; b++) {
      orthonormalize(n, basis, b);
      pf_laplacian(graph, 1, basis + b * n, image + b * n);
    }
    const bool has_move = pf_agents_dot(n, basis + P * n, basis + P * n) > 0;
    if (!isfinite(*value) || !descend(n, basis, image, has_move)) break;
  }
  return PF_FAIL(error, PROXFLOW_NOT_CONVERGED, "the iteration for lambda_2 did not converge");
}

proxflow_status pf_minimize_rayleigh(const proxflow_graph *graph, pf_grounded *solver,
                                     double *value, proxflow_error *error) {
  double *basis = PF_NEW(double, graph->agents * 2 * BASIS), *history = PF_NEW(double, MAX_STEPS);
  proxflow_status status;
  if (basis && history)
    status = minimize(graph, solver, basis, history, value, error);
  else
    status = PF_NO_MEMORY(error);
  free(basis);
  free(history);
  return status;
}
