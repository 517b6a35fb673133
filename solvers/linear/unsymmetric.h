/* The reduced system of a directed graph, whose L is not symmetric, by KLU. */
#ifndef PF_SOLVERS_LINEAR_UNSYMMETRIC_H
#define PF_SOLVERS_LINEAR_UNSYMMETRIC_H

#include "solvers/linear/linear.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_unsymmetric pf_unsymmetric;

/* Without `with_v` the system is W + αL alone, and bv is not used. */
proxflow_status pf_unsymmetric_create(const pf_system *system, bool with_v, pf_unsymmetric **solver,
                                      proxflow_error *error);
void pf_unsymmetric_free(pf_unsymmetric *solver);

proxflow_status pf_unsymmetric_solve(pf_unsymmetric *solver, const pf_system *system, bool changed,
                                     double *bx, double *bv, pf_linear_counts *counts,
                                     proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
