/* Arithmetic on vectors with one number an agent. Sums are pairwise: a plain sum of a million terms
   loses the digits that eigenvalues are wanted to. */
#ifndef PF_LIB_GRAPH_SUMS_H
#define PF_LIB_GRAPH_SUMS_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

double pf_agents_dot(size_t n, const double *x, const double *y);

/* y += ax */
void pf_agents_add(size_t n, double a, const double *x, double *y);

/* Subtracts the mean. */
void pf_agents_center(size_t n, double *x);

/* Scales to length 1, unless the length is 0. Returns the former length. */
double pf_agents_normalize(size_t n, double *x);

/* The same random vector of length 1 and mean 0 on every call. */
void pf_agents_start(size_t n, double *x);

#ifdef __cplusplus
}
#endif
#endif
