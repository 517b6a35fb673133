/* The factor of one agent's block plus a multiple of the identity. */
#ifndef PF_SOLVERS_LINEAR_SHIFTED_H
#define PF_SOLVERS_LINEAR_SHIFTED_H

#include "solvers/linear/backend.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_shifted pf_shifted;

/* Whether blocks of this shape are cheaper kept as a diagonal and rank-one terms than in full. */
bool pf_shifted_is_low_rank(const pf_system *system);

/* For one block. `solve` is for two right-hand sides. */
pf_backend_costs pf_shifted_estimate(const pf_system *system);

/* `*factor` starts as NULL. PROXFLOW_NOT_CONVERGED reports a bad pivot. */
proxflow_status pf_shifted_factor(pf_shifted **factor, const pf_system *system, size_t agent,
                                  double shift);
void pf_shifted_free(pf_shifted *factor);

/* Solves for both in place. `work` holds twice the dimension. */
void pf_shifted_solve(pf_shifted *factor, double *a, double *b, double *work);

#ifdef __cplusplus
}
#endif
#endif
