#include "solvers/linear/unsymmetric.h"

#include <klu.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"

/* The matrix is held by rows. KLU reads those as columns, so it solves with the transpose. */
struct pf_unsymmetric {
  bool with_v, dense;
  size_t part_size;
  int32_t size, used;
  int32_t *start, *column;
  double *value, *block, *vector;
  klu_common common;
  klu_symbolic *symbolic;
  klu_numeric *numeric;
};

void pf_unsymmetric_free(pf_unsymmetric *solver) {
  if (!solver) return;
  klu_free_numeric(&solver->numeric, &solver->common);
  klu_free_symbolic(&solver->symbolic, &solver->common);
  free(solver->start);
  free(solver->column);
  free(solver->value);
  free(solver->block);
  free(solver->vector);
  free(solver);
}

proxflow_status pf_unsymmetric_create(const pf_system *system, bool with_v, pf_unsymmetric **solver,
                                      proxflow_error *error) {
  const size_t n = system->agents, q = system->dimension, size = (with_v ? 2 : 1) * n * q;
  const bool dense = system->shape.rank > 0 || system->shape.dense;
  const size_t laplacian = q * (n + (size_t)system->graph->row_start[n]);
  const size_t entries = (with_v ? 3 * laplacian + n * q : laplacian) + (dense ? n * q * q : 0);
  if (entries > INT32_MAX)
    return PF_INVALID(error, "the Newton system of this directed graph is too large for KLU");
  pf_unsymmetric *self = *solver = PF_NEW(pf_unsymmetric, 1);
  if (!self) return PF_NO_MEMORY(error);
  *self = (pf_unsymmetric){.with_v = with_v,
                           .dense = dense,
                           .part_size = n * q,
                           .size = (int32_t)size,
                           .start = PF_NEW(int32_t, size + 1),
                           .column = PF_NEW(int32_t, entries),
                           .value = PF_NEW(double, entries),
                           .block = PF_NEW(double, dense ? q *q : 0),
                           .vector = PF_NEW(double, size)};
  klu_defaults(&self->common);
  /* Its matching would move small entries onto the diagonal, and then prefer them as pivots. */
  self->common.btf = 0;
  return self->start && self->column && self->value && self->block && self->vector
             ? PROXFLOW_OK
             : PF_NO_MEMORY(error);
}

static void put(pf_unsymmetric *self, size_t column, double value) {
  self->column[self->used] = (int32_t)column;
  self->value[self->used++] = value;
}

/* Row (i, k) of αL + own·I, in the columns from `offset` on. */
static void put_laplacian(pf_unsymmetric *self, const pf_system *system, size_t i, size_t k,
                          size_t offset, double own) {
  const proxflow_graph *graph = system->graph;
  const size_t q = system->dimension;
  for (int32_t e = graph->row_start[i]; e < graph->row_start[i + 1]; e++) {
    put(self, offset + (size_t)graph->neighbor[e] * q + k, -system->alpha * graph->weight[e]);
  }
  put(self, offset + i * q + k, own + system->alpha * pf_graph_degree(graph, i));
}

static void assemble(pf_unsymmetric *self, const pf_system *system) {
  const size_t q = system->dimension, part = self->part_size;
  self->used = 0;
  for (size_t i = 0; i < system->agents; i++) {
    const pf_block *coupled = system->coupled[i];
    if (coupled) pf_block_expand(coupled, self->block);
    for (size_t k = 0; k < q; k++) {
      put_laplacian(self, system, i, k, 0,
                    coupled ? self->block[k * q + k] : system->diagonal[i * q + k]);
      for (size_t l = 0; self->dense && l < q; l++) {
        if (l != k) put(self, i * q + l, coupled ? self->block[k * q + l] : 0);
      }
      if (self->with_v) put_laplacian(self, system, i, k, part, 0);
      self->start[i * q + k + 1] = self->used;
    }
  }
  for (size_t i = 0, row = part; self->with_v && i < system->agents; i++) {
    for (size_t k = 0; k < q; k++, row++) {
      put_laplacian(self, system, i, k, 0, 0);
      put(self, row, -1 / system->h);
      self->start[row + 1] = self->used;
    }
  }
}

static proxflow_status factor(pf_unsymmetric *self, const pf_system *system,
                              proxflow_error *error) {
  assemble(self, system);
  klu_free_numeric(&self->numeric, &self->common);
  if (!self->symbolic)
    self->symbolic = klu_analyze(self->size, self->start, self->column, &self->common);
  if (self->symbolic)
    self->numeric =
        klu_factor(self->start, self->column, self->value, self->symbolic, &self->common);
  if (self->numeric) return PROXFLOW_OK;
  if (self->common.status == KLU_OUT_OF_MEMORY) return PF_NO_MEMORY(error);
  return PF_FAIL(
      error, self->common.status == KLU_SINGULAR ? PROXFLOW_NOT_CONVERGED : PROXFLOW_SOLVER_FAILED,
      "KLU could not factor the Newton system (status %d)", self->common.status);
}

proxflow_status pf_unsymmetric_solve(pf_unsymmetric *solver, const pf_system *system, bool changed,
                                     double *bx, double *bv, pf_linear_counts *counts,
                                     proxflow_error *error) {
  const size_t bytes = solver->part_size * sizeof(double);
  if (changed || !solver->numeric) {
    counts->factorizations++;
    PF_TRY(factor(solver, system, error));
  }
  counts->solves++;
  memcpy(solver->vector, bx, bytes);
  if (solver->with_v) memcpy(solver->vector + solver->part_size, bv, bytes);
  klu_tsolve(solver->symbolic, solver->numeric, solver->size, 1, solver->vector, &solver->common);
  memcpy(bx, solver->vector, bytes);
  if (solver->with_v) memcpy(bv, solver->vector + solver->part_size, bytes);
  return PROXFLOW_OK;
}
