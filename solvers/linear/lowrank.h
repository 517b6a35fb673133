/* With W = diagonal + U C Uᵀ and K the system for the diagonal part alone, the Woodbury identity
   needs K's factors, which split by coordinate, and that of the small matrix C⁻¹ + UᵀK⁻¹U. */
#ifndef PF_SOLVERS_LINEAR_LOWRANK_H
#define PF_SOLVERS_LINEAR_LOWRANK_H

#include "solvers/linear/backend.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Its estimate is for `coupled_count` coupled agents or, if that is 0, for all that can be. */
extern const pf_backend pf_backend_lowrank;

#ifdef __cplusplus
}
#endif
#endif
