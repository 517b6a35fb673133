/* The factor of some consecutive coordinates, with the blocks that it stands for. */
#ifndef PF_SOLVERS_LINEAR_PART_H
#define PF_SOLVERS_LINEAR_PART_H

#include "solvers/linear/engine.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_part {
  const pf_engine *engine;
  const pf_symbolic *symbolic;
  size_t agents, first, width;
  pf_backend_costs costs;

  void *factor;   /* NULL until first needed */
  double *blocks; /* width² for each position */
  double *wear;   /* for each position: Σ |coefficient| of the updates since the factorisation */
  double *y;      /* a right-hand side in the engine's order, then the engine's work */
  double *work;   /* for one block */
} pf_part;

/* `width` is 1 or the whole dimension. A part must be freed even after a failure. */
bool pf_part_create(pf_part *part, const pf_engine *engine, const pf_symbolic *symbolic,
                    size_t agents, size_t first, size_t width);
void pf_part_free(pf_part *part);

/* Copies one agent's block. A part of width 1 reads only the diagonal part of W. */
void pf_part_load(pf_part *part, const pf_system *system, size_t agent);

/* Factors the blocks that are loaded. */
proxflow_status pf_part_factor(pf_part *part, double alpha, double h, int threads);

/* Loads these agents' blocks and follows them by rank-one terms. False if a factorisation is
   cheaper, or is needed because too many digits would cancel; the blocks are loaded even so. */
bool pf_part_update(pf_part *part, const pf_system *system, const int32_t *agents, size_t count);

/* Solves for this part's coordinates with the factor of `source`, which has equal blocks. */
void pf_part_solve(pf_part *part, const pf_part *source, size_t dimension, double *bx, double *bv);

#ifdef __cplusplus
}
#endif
#endif
