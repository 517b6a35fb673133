/* The Newton matrix of the optimum: a shift, plus a multiple of I and of a block for each part.
   It is summed and factored while that is cheap, and otherwise solved by conjugate gradients. */
#ifndef PF_SOLVERS_OPTIMUM_CURVATURE_H
#define PF_SOLVERS_OPTIMUM_CURVATURE_H

#include "solvers/optimum/split.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_curvature pf_curvature;

/* NULL when memory runs out. The split must outlive it. */
pf_curvature *pf_curvature_create(const pf_split *split);
void pf_curvature_free(pf_curvature *curvature);

/* To assemble: clear, then for each part in turn fill its block and add identity·I + factor·block.
   pf_curvature_keep remembers the sum so far, and clearing then goes back to it. */
void pf_curvature_clear(pf_curvature *curvature);
pf_block *pf_curvature_block(pf_curvature *curvature, size_t part);
void pf_curvature_add(pf_curvature *curvature, size_t part, double identity, double factor);
void pf_curvature_keep(pf_curvature *curvature);

/* The largest diagonal entry of the sum so far. */
double pf_curvature_size(const pf_curvature *curvature);

/* Solves (sum + shift·I) x = b, with a larger shift if rounding makes the matrix indefinite. False
   if no shift helps, which takes a matrix that is not finite. */
bool pf_curvature_solve(pf_curvature *curvature, double shift, const double *b, double *x);

#ifdef __cplusplus
}
#endif
#endif
