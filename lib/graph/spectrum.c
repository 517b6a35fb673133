/* λmax by Lanczos on L, and λ2 by Lanczos on its inverse. Where eigenvalues cluster too tightly for
   that, shifted factors close in, and their pivots prove on which side each shift lies. */
#include <math.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/graph/eigen.h"
#include "lib/graph/factor.h"

static const double tolerance = 2e-13;

static proxflow_status multiply(void *graph, const double *x, double *out, proxflow_error *error) {
  (void)error;
  pf_laplacian(graph, 1, x, out);
  return PROXFLOW_OK;
}

static proxflow_status invert(void *solver, const double *x, double *out, proxflow_error *error) {
  return pf_grounded_solve(solver, 1, x, out, error);
}

static proxflow_status invert_shifted(void *factor, const double *x, double *out,
                                      proxflow_error *error) {
  return pf_factor_solve(factor, x, out, error);
}

/* An eigenvalue lies between `inner`, a Ritz value, and `outer`. */
typedef struct bracket {
  double sign; /* +1 for λ2, which lies below `inner`; −1 for λmax */
  double inner, outer;
  double reach; /* a guess at how far beyond `inner` it is */
} bracket;

static proxflow_status close_in(pf_factor *factor, size_t agents, bracket b, double *value,
                                proxflow_error *error) {
  for (int round = 0; round < 60; round++) {
    const double least = tolerance * b.inner, width = b.sign * (b.inner - b.outer);
    *value = b.inner;
    if (width <= 2 * least) return PROXFLOW_OK;
    b.reach = fmax(fmin(b.reach, width), least);
    const double shift = b.inner - b.sign * b.reach;
    size_t negative = 0;
    PF_TRY(pf_factor_shifted(factor, b.sign, shift, &negative, error));
    /* Just below λ2, only the eigenvalue 0 is on the wrong side. */
    if (negative != (b.sign > 0 ? 1U : 0U)) {
      if (b.reach >= width) b.outer -= b.sign * width;
      b.reach *= 8;
      continue;
    }
    const pf_lanczos task = {agents, 40, invert_shifted, factor, tolerance, b.inner};
    pf_ritz ritz;
    PF_TRY(pf_lanczos_largest(&task, &ritz, error));
    *value = shift + b.sign / ritz.value;
    if (ritz.converged) return PROXFLOW_OK;
    b = (bracket){b.sign, *value, shift, 1 / ritz.earlier - 1 / ritz.value};
  }
  return PF_FAIL(error, PROXFLOW_NOT_CONVERGED, "an eigenvalue of the Laplacian did not converge");
}

/* No eigenvalue exceeds the sum of the degrees at the ends of some edge. */
static proxflow_status upper_bound(const proxflow_graph *graph, double *bound,
                                   proxflow_error *error) {
  double *degree = PF_NEW(double, graph->agents);
  if (!degree) return PF_NO_MEMORY(error);
  for (size_t i = 0; i < graph->agents; i++) degree[i] = pf_graph_degree(graph, i);
  *bound = 0;
  for (size_t i = 0; i < graph->agents; i++)
    for (int32_t k = graph->row_start[i]; k < graph->row_start[i + 1]; k++)
      *bound = fmax(*bound, (degree[i] + degree[graph->neighbor[k]]) * (1 + tolerance));
  free(degree);
  return PROXFLOW_OK;
}

static proxflow_status find_lambda_max(const proxflow_graph *graph, double *value,
                                       proxflow_error *error) {
  pf_lanczos task = {graph->agents, 200, multiply, (void *)graph, tolerance, 0};
  pf_ritz ritz;
  PF_TRY(pf_lanczos_largest(&task, &ritz, error));
  *value = ritz.value;
  if (ritz.converged) return PROXFLOW_OK;

  bracket b = {.sign = -1, .inner = ritz.value, .reach = ritz.value - ritz.earlier};
  pf_factor *factor = NULL;
  PF_TRY(upper_bound(graph, &b.outer, error));
  PF_TRY(pf_factor_create(graph, PF_FACTOR_DEFINITE, &factor, error));
  if (factor) {
    const proxflow_status status = close_in(factor, graph->agents, b, value, error);
    pf_factor_free(factor);
    return status;
  }
  task.max_steps = 1000 + 2 * (graph->agents < 100000 ? graph->agents : 100000);
  PF_TRY(pf_lanczos_largest(&task, &ritz, error));
  *value = ritz.value;
  if (ritz.converged || ritz.value - ritz.earlier <= tolerance * ritz.value) return PROXFLOW_OK;
  return PF_FAIL(error, PROXFLOW_NOT_CONVERGED, "the iteration for lambda_max did not converge");
}

static proxflow_status separate_lambda_2(const proxflow_graph *graph, pf_grounded *solver,
                                         double *value, proxflow_error *error) {
  if (!pf_grounded_is_direct(solver)) return pf_minimize_rayleigh(graph, solver, value, error);
  const pf_lanczos task = {graph->agents, 120, invert, solver, tolerance, 0};
  pf_ritz ritz;
  PF_TRY(pf_lanczos_largest(&task, &ritz, error));
  *value = 1 / ritz.value;
  if (ritz.converged) return PROXFLOW_OK;

  pf_factor *factor = NULL;
  PF_TRY(pf_factor_create(graph, PF_FACTOR_INDEFINITE, &factor, error));
  if (!factor) return pf_minimize_rayleigh(graph, solver, value, error);
  const bracket b = {1, *value, *value / 2, 1 / ritz.earlier - *value};
  const proxflow_status status = close_in(factor, graph->agents, b, value, error);
  pf_factor_free(factor);
  return status;
}

static proxflow_status find_lambda_2(const proxflow_graph *graph, double *value,
                                     proxflow_error *error) {
  pf_grounded *solver = NULL;
  proxflow_error cause;
  proxflow_status status = pf_grounded_create(graph, &solver, &cause);
  *value = 0;
  if (status == PROXFLOW_INVALID_INPUT) return PROXFLOW_OK; /* disconnected */
  if (status != PROXFLOW_OK) return PF_FAIL(error, status, "%s", cause.message);
  status = separate_lambda_2(graph, solver, value, error);
  pf_grounded_free(solver);
  return status;
}

typedef proxflow_status finder(const proxflow_graph *graph, double *value, proxflow_error *error);

/* Very large or small weights are brought near 1 by a power of two, so that squares stay in range.
 */
static proxflow_status find_scaled(const proxflow_graph *graph, finder *find, double *value,
                                   proxflow_error *error) {
  double largest = 0;
  for (size_t k = 0; k < 2 * graph->edges; k++) largest = fmax(largest, graph->weight[k]);
  const int exponent = ilogb(largest);
  if (abs(exponent) < 64) return find(graph, value, error);
  const proxflow_graph scaled = {.agents = graph->agents,
                                 .edges = graph->edges,
                                 .row_start = graph->row_start,
                                 .neighbor = graph->neighbor,
                                 .weight = PF_NEW(double, 2 * graph->edges)};
  if (!scaled.weight) return PF_NO_MEMORY(error);
  for (size_t k = 0; k < 2 * graph->edges; k++)
    scaled.weight[k] = ldexp(graph->weight[k], -exponent);
  const proxflow_status status = find(&scaled, value, error);
  *value = ldexp(*value, exponent);
  free(scaled.weight);
  return status;
}

/* Threads that race here find the same number, so no lock is needed. */
static proxflow_status find_once(const proxflow_graph *graph, const double *known, finder *find,
                                 double *value, proxflow_error *error) {
  double found = 0;
  __atomic_load(known, &found, __ATOMIC_RELAXED);
  if (found == 0 && graph->edges > 0) {
    PF_TRY(find_scaled(graph, find, &found, error));
    __atomic_store((double *)known, &found, __ATOMIC_RELAXED);
  }
  *value = found;
  return PROXFLOW_OK;
}

proxflow_status proxflow_graph_lambda_2(const proxflow_graph *graph, double *value,
                                        proxflow_error *error) {
  PF_REQUIRE(graph, error);
  PF_REQUIRE(value, error);
  return find_once(graph, &graph->lambda_2, find_lambda_2, value, error);
}

proxflow_status proxflow_graph_lambda_max(const proxflow_graph *graph, double *value,
                                          proxflow_error *error) {
  PF_REQUIRE(graph, error);
  PF_REQUIRE(value, error);
  return find_once(graph, &graph->lambda_max, find_lambda_max, value, error);
}
