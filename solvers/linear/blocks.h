/* The reduced system in the plane, factored by agents: each entry is a 4×4 block over (dx, dv), and
   one vector instruction serves both coordinates. It works on CHOLMOD's ordering and elimination
   tree. On power grids a column has two or three entries, and a scalar factorisation spends its
   time on indices. */
#ifndef PF_SOLVERS_LINEAR_BLOCKS_H
#define PF_SOLVERS_LINEAR_BLOCKS_H

#include "solvers/linear/backend.h"

#ifdef __cplusplus
extern "C" {
#endif

extern const pf_backend pf_backend_blocks;

#ifdef __cplusplus
}
#endif
#endif
