/* The three-term recurrence alone: lost orthogonality repeats an extreme eigenvalue but does not
   move it, so three vectors are all the memory needed. */
#include <float.h>
#include <math.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/graph/eigen.h"
#include "lib/graph/sums.h"

void dstevx_(const char *jobz, const char *range, const int *n, double *d, double *e,
             const double *vl, const double *vu, const int *il, const int *iu, const double *abstol,
             int *m, double *w, double *z, const int *ldz, double *work, int *iwork, int *ifail,
             int *info, size_t, size_t);

typedef struct tridiagonal {
  double *diagonal, *beside;
  double *work;  /* 9 numbers a step */
  int *integers; /* 6 a step */
} tridiagonal;

/* The largest eigenvalue of the leading block, and the residual of its Ritz vector. */
static double largest_ritz(const tridiagonal *t, size_t steps, double *residual) {
  double *d = t->work, *e = d + steps, *values = e + steps, *vector = values + steps;
  for (size_t k = 0; k < steps; k++) {
    d[k] = t->diagonal[k];
    e[k] = t->beside[k];
  }
  const int n = (int)steps;
  const double unused = 0, accuracy = 2 * DBL_MIN;
  int found = 0, info = 0;
  dstevx_("V", "I", &n, d, e, &unused, &unused, &n, &n, &accuracy, &found, values, vector, &n,
          vector + steps, t->integers, t->integers + 5 * steps, &info, 1, 1);
  *residual = info == 0 && found == 1 ? fabs(t->beside[steps - 1] * vector[steps - 1]) : INFINITY;
  return values[0];
}

static proxflow_status recur(const pf_lanczos *task, const tridiagonal *t, double *vectors,
                             pf_ritz *ritz, proxflow_error *error) {
  const size_t n = task->size;
  double *previous = vectors, *current = vectors + n, *next = vectors + 2 * n, residual = 0;
  pf_agents_start(n, current);
  for (size_t k = 0, check_at = 0; k < task->max_steps; k++) {
    PF_TRY(task->apply(task->context, current, next, error));
    if (k > 0) pf_agents_add(n, -t->beside[k - 1], previous, next);
    t->diagonal[k] = pf_agents_dot(n, current, next);
    pf_agents_add(n, -t->diagonal[k], current, next);
    pf_agents_center(n, next);
    t->beside[k] = pf_agents_normalize(n, next);
    if (!isfinite(t->beside[k]))
      return PF_FAIL(error, PROXFLOW_NOT_CONVERGED, "the graph's weights span too wide a range");
    if (k >= check_at || k + 1 == task->max_steps || t->beside[k] <= 1e-8 * ritz->value) {
      ritz->value = largest_ritz(t, k + 1, &residual);
      ritz->converged =
          residual <= task->tolerance * ritz->value * fmax(1, ritz->value * task->inverse_size);
      if (ritz->converged) return PROXFLOW_OK;
      check_at = k + 1 + k / 32;
    }
    double *spare = previous;
    previous = current;
    current = next;
    next = spare;
  }
  ritz->earlier = largest_ritz(t, task->max_steps / 2, &residual);
  return PROXFLOW_OK;
}

proxflow_status pf_lanczos_largest(const pf_lanczos *task, pf_ritz *ritz, proxflow_error *error) {
  const size_t steps = task->max_steps;
  double *vectors = PF_NEW(double, 3 * task->size), *numbers = PF_NEW(double, 11 * steps);
  int *integers = PF_NEW(int, 6 * steps);
  *ritz = (pf_ritz){0};
  proxflow_status status;
  if (vectors && numbers && integers) {
    const tridiagonal t = {numbers, numbers + steps, numbers + 2 * steps, integers};
    status = recur(task, &t, vectors, ritz, error);
  } else {
    status = PF_NO_MEMORY(error);
  }
  free(vectors);
  free(numbers);
  free(integers);
  return status;
}
