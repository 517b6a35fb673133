#include "solvers/linear/shifted.h"

#include <stdlib.h>

#include "lib/base/error.h"
#include "solvers/linear/capacitance.h"
#include "solvers/linear/small.h"

struct pf_shifted {
  size_t dimension;
  pf_capacitance *terms; /* NULL if the block is stored in full */
  double values[];       /* its factor, or else the reciprocals of its diagonal part */
};

/* How many terms meet at one coordinate. */
static double depth_of(const pf_system *system) {
  return (double)system->shape.entries / (double)system->dimension;
}

bool pf_shifted_is_low_rank(const pf_system *system) {
  return !system->shape.dense && (double)system->dimension > 24 + 4 * depth_of(system);
}

pf_backend_costs pf_shifted_estimate(const pf_system *system) {
  const double q = (double)system->dimension, depth = depth_of(system);
  if (pf_shifted_is_low_rank(system)) {
    return (pf_backend_costs){.factor = 1e-6 + q * (2e-8 + depth * (6e-9 + 2e-10 * depth)),
                              .solve = q * (1e-8 + 2e-9 * depth),
                              .bytes = q * (60 + 15 * depth)};
  }
  return (pf_backend_costs){.factor = q * (3e-8 + q * (2e-9 + 1e-9 * depth + 1e-10 * q)),
                            .solve = q * (1e-8 + 1.2e-9 * q),
                            .bytes = 8 * q * q + 32};
}

void pf_shifted_free(pf_shifted *factor) {
  if (!factor) return;
  if (factor->terms) pf_capacitance_free(factor->terms);
  free(factor->terms);
  free(factor);
}

static pf_shifted *create(const pf_system *system) {
  const size_t q = system->dimension;
  const bool low_rank = pf_shifted_is_low_rank(system);
  pf_shifted *factor = malloc(sizeof *factor + (low_rank ? q : q * q) * sizeof(double));
  if (!factor) return NULL;
  factor->dimension = q;
  factor->terms = low_rank ? calloc(1, sizeof *factor->terms) : NULL;
  if (factor->terms || !low_rank) return factor;
  free(factor);
  return NULL;
}

proxflow_status pf_shifted_factor(pf_shifted **factor, const pf_system *system, size_t agent,
                                  double shift) {
  if (!*factor) *factor = create(system);
  if (!*factor) return PROXFLOW_NO_MEMORY;
  const pf_block *block = system->coupled[agent];
  const size_t q = system->dimension;
  double *values = (*factor)->values;
  if (!(*factor)->terms) {
    pf_block_expand(block, values);
    for (size_t k = 0; k < q; k++) values[k * q + k] += shift;
    return pf_small_factor(q, values) > 0 ? PROXFLOW_OK : PROXFLOW_NOT_CONVERGED;
  }
  const pf_system alone = {.agents = 1, .dimension = q, .coupled = &block, .coupled_count = 1};
  if (!pf_capacitance_collect((*factor)->terms, &alone)) return PROXFLOW_NO_MEMORY;
  for (size_t k = 0; k < q; k++) values[k] = 1 / (block->diagonal[k] + shift);
  return pf_capacitance_factor((*factor)->terms, values) ? PROXFLOW_OK : PROXFLOW_NOT_CONVERGED;
}

static void solve_low_rank(pf_shifted *factor, double *b, double *work) {
  for (size_t k = 0; k < factor->dimension; k++) work[k] = factor->values[k] * b[k];
  pf_capacitance_correct(factor->terms, work, b);
  for (size_t k = 0; k < factor->dimension; k++) b[k] *= factor->values[k];
}

void pf_shifted_solve(pf_shifted *factor, double *a, double *b, double *work) {
  if (factor->terms) {
    solve_low_rank(factor, a, work);
    solve_low_rank(factor, b, work);
  } else {
    pf_small_solve(factor->dimension, factor->values, a, b, work);
  }
}
