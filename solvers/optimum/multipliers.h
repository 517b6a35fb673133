/* The proximal method of multipliers, with a prox step of its own for each part. */
#ifndef PF_SOLVERS_OPTIMUM_MULTIPLIERS_H
#define PF_SOLVERS_OPTIMUM_MULTIPLIERS_H

#include "solvers/optimum/split.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Finds the minimiser `w`, and for each part a subgradient there, such that they sum to zero. */
proxflow_status pf_split_minimize(const pf_split *split, size_t agents, double *w,
                                  double *subgradients, proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
