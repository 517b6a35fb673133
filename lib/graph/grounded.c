/* Conjugate gradients, preconditioned by a factor of the grounded Laplacian or, where that would be
   too large, of its skeleton. Products with L are differences along edges, so they recover the
   digits that a factor loses on a long or badly scaled graph. */
#include "lib/graph/grounded.h"

#include <math.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/graph/factor.h"
#include "lib/graph/sums.h"

struct pf_grounded {
  const proxflow_graph *graph;
  pf_factor *factor; /* NULL for a single agent */
  bool direct;
  double *work; /* four vectors */
};

static proxflow_status prepare(pf_grounded *self, proxflow_error *error) {
  self->work = PF_NEW(double, 4 * self->graph->agents);
  if (!self->work) return PF_NO_MEMORY(error);
  if (self->graph->agents == 1) return PROXFLOW_OK;
  PF_TRY(pf_factor_create(self->graph, PF_FACTOR_DEFINITE, &self->factor, error));
  self->direct = self->factor != NULL;
  if (!self->direct)
    PF_TRY(pf_factor_create(self->graph, PF_FACTOR_SKELETON, &self->factor, error));
  return pf_factor_grounded(self->factor, error);
}

proxflow_status pf_grounded_create(const proxflow_graph *graph, pf_grounded **solver,
                                   proxflow_error *error) {
  *solver = NULL;
  PF_TRY(proxflow_graph_check_connected(graph, error));
  pf_grounded *self = PF_NEW(pf_grounded, 1);
  if (!self) return PF_NO_MEMORY(error);
  self->graph = graph;
  const proxflow_status status = prepare(self, error);
  if (status == PROXFLOW_OK)
    *solver = self;
  else
    pf_grounded_free(self);
  return status;
}

void pf_grounded_free(pf_grounded *solver) {
  if (!solver) return;
  pf_factor_free(solver->factor);
  free(solver->work);
  free(solver);
}

bool pf_grounded_is_direct(const pf_grounded *solver) {
  return solver->direct;
}

proxflow_status pf_grounded_precondition(pf_grounded *solver, const double *b, double *u,
                                         proxflow_error *error) {
  return pf_factor_solve(solver->factor, b, u, error);
}

/* Turns the right-hand side in `residual` into a solution `u`, which starts at zero. */
static proxflow_status iterate(pf_grounded *self, double *residual, double *u,
                               proxflow_error *error) {
  const size_t n = self->graph->agents, limit = 1000 + 4 * n;
  double *direction = self->work + 2 * n, *image = self->work + 3 * n;
  double first = 0, previous = 0;
  for (size_t step = 0; step < limit; step++) {
    pf_agents_center(n, residual);
    PF_TRY(pf_factor_solve(self->factor, residual, image, error));
    const double energy = pf_agents_dot(n, residual, image);
    if (!isfinite(energy)) break;
    if (step == 0) first = energy;
    if (energy <= 1e-31 * first) return PROXFLOW_OK;
    for (size_t i = 0; i < n; i++)
      direction[i] = step ? image[i] + energy / previous * direction[i] : image[i];
    pf_laplacian(self->graph, 1, direction, image);
    const double length = energy / pf_agents_dot(n, direction, image);
    pf_agents_add(n, length, direction, u);
    pf_agents_add(n, -length, image, residual);
    previous = energy;
  }
  return PF_FAIL(error, PROXFLOW_NOT_CONVERGED,
                 "a solve with the Laplacian did not converge: the weights span too wide a range");
}

proxflow_status pf_grounded_solve(pf_grounded *solver, size_t dimension, const double *b, double *u,
                                  proxflow_error *error) {
  const size_t n = solver->graph->agents;
  double *residual = solver->work, *column = solver->work + n;
  for (size_t c = 0; c < dimension; c++) {
    double largest = 0;
    for (size_t i = 0; i < n; i++) {
      if (!isfinite(b[i * dimension + c]))
        return PF_FAIL(error, PROXFLOW_NOT_FINITE, "a Laplacian's right-hand side is not finite");
      largest = fmax(largest, fabs(b[i * dimension + c]));
    }
    /* A power of two keeps the squares in range at no cost in digits. */
    const double scale = largest > 0 ? ldexp(1, ilogb(largest)) : 1;
    for (size_t i = 0; i < n; i++) residual[i] = b[i * dimension + c] / scale;
    memset(column, 0, n * sizeof *column);
    if (solver->factor) PF_TRY(iterate(solver, residual, column, error));
    for (size_t i = 0; i < n; i++) u[i * dimension + c] = scale * column[i];
  }
  return PROXFLOW_OK;
}

proxflow_status pf_laplacian_solve(const proxflow_graph *graph, size_t dimension, const double *b,
                                   double *u, proxflow_error *error) {
  pf_grounded *solver = NULL;
  PF_TRY(pf_grounded_create(graph, &solver, error));
  const proxflow_status status = pf_grounded_solve(solver, dimension, b, u, error);
  pf_grounded_free(solver);
  return status;
}
