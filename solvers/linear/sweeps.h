/* The passes over the agents that make up the Krylov iteration. Each works through tiles of whole
   agents, as vector loops that leave the coupled blocks to a second look. */
#ifndef PF_SOLVERS_LINEAR_SWEEPS_H
#define PF_SOLVERS_LINEAR_SWEEPS_H

#include "solvers/linear/linear.h"
#include "solvers/linear/shifted.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Sums of products are totals, and the others are by coordinate. */
typedef enum pf_sweep {
  PF_SWEEP_LOAD,     /* r = b and y = z = p = 0; sums the diagonal blocks, and r's dv */
  PF_SWEEP_MULTIPLY, /* z = Ap; sums p·z */
  PF_SWEEP_SMOOTH, /* r −= step·z + drift and z = M⁻¹r; sums r·z, and r's dx, r's dv and z's dv */
  PF_SWEEP_TURN, /* y += step·p and p = z + shift + turn·p; sums (z + shift)² and y² */
  PF_SWEEP_STORE /* b = y + shift */
} pf_sweep;

typedef struct pf_halves {
  double *x, *v;
} pf_halves;

typedef struct pf_sweep_data {
  const pf_system *system;
  pf_accuracy accuracy;
  pf_halves b, y, r, z, p;
  double *degree;       /* the diagonal of L, for every coordinate */
  pf_shifted **factors; /* agents: for a coupled one, the factor of its shifted block */
  double step, turn;

  size_t tile;     /* the dimension times a power of two, at least 2 */
  pf_halves shift; /* a tile each, the same for every agent */
  double *drift;   /* likewise, for dv */
  double *ones;    /* a tile, which stands for weights that are NULL */
} pf_sweep_data;

enum { PF_SWEEP_TOTALS = 2, PF_SWEEP_COLUMNS = 3 };

/* Eliminating dv from one agent's 2×2 block adds this to its W. */
static inline double pf_jacobi_shift(double h, double link) {
  return link * (1 + h * link);
}

/* `sums` holds a tile for each sum by coordinate, whose first `dimension` numbers receive it, then
   a tile of work, then the totals. */
void pf_sweep_run(pf_sweep sweep, const pf_sweep_data *data, size_t begin, size_t end,
                  double *sums);

#ifdef __cplusplus
}
#endif
#endif
