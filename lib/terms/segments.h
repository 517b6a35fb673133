/* Proxes that fuse neighbouring coordinates into flat segments. There is a switch for each gap:
   its branch is 0 inside a segment, and otherwise the sign of the jump. A jump pulls its two sides
   together by `step` times the gap's weight. */
#ifndef PF_LIB_TERMS_SEGMENTS_H
#define PF_LIB_TERMS_SEGMENTS_H

#include "lib/terms/run.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The values on that branch. `pull`, unless NULL, gets each gap's running sum of out − u. */
void pf_segments_solve(const proxflow_term *term, double step, const double *u,
                       const int32_t *branch, double *out, double *pull);

/* Table entries. */
proxflow_status pf_segments_jacobian(const proxflow_term *term, double step, const double *u,
                                     const int32_t *branch, pf_block *out, double *work);
pf_block_shape pf_segments_shape(const proxflow_term *term);
size_t pf_one_per_gap(const proxflow_term *term);

#ifdef __cplusplus
}
#endif
#endif
