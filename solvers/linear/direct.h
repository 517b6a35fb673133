/* The backends that keep an engine's factors. The split ones keep one for each coordinate and read
   only the diagonal part of W; the others keep a single one, which is exact for any blocks. */
#ifndef PF_SOLVERS_LINEAR_DIRECT_H
#define PF_SOLVERS_LINEAR_DIRECT_H

#include "solvers/linear/backend.h"

#ifdef __cplusplus
extern "C" {
#endif

extern const pf_backend pf_backend_split, pf_backend_coupled;
extern const pf_backend pf_backend_supernodal_split, pf_backend_supernodal;

#ifdef __cplusplus
}
#endif
#endif
