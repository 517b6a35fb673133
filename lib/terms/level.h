/* Cutting the entries, or their magnitudes, at the level that leaves a given total above it. The
   part above is the projection onto a simplex or an l1 ball, and by Moreau's identity the part
   below is the prox of max or linf. A type gives only its rule.

   A coordinate's branch is its sign where it reaches the level, and otherwise 0. With magnitudes
   one more switch follows, which is 0 while they add up to no more than the total. */
#ifndef PF_LIB_TERMS_LEVEL_H
#define PF_LIB_TERMS_LEVEL_H

#include "lib/terms/run.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_level {
  bool magnitudes; /* cut |u_k|, not u_k */
  bool keep_above; /* the total is then the type's own key, and otherwise the step */
} pf_level;

pf_prox_map pf_level_prox;
proxflow_status pf_level_prox_run(const pf_run *run);
proxflow_status pf_level_jacobian(const proxflow_term *term, double step, const double *u,
                                  const int32_t *branch, pf_block *out, double *work);
size_t pf_level_switches(const proxflow_term *term);
void pf_level_branch(const proxflow_term *term, double step, const double *u, int32_t *branch,
                     double *work);
void pf_level_margins(const proxflow_term *term, double step, const double *u,
                      const int32_t *branch, double *margin, double *work);

#define PF_PROX_FROM_LEVEL(rule)                                                           \
  .traits = PF_PIECEWISE_LINEAR, .level = &(rule), .work = pf_one_per_coordinate,          \
  .shape = pf_rank_one_shape, .prox = pf_level_prox, .prox_run = pf_level_prox_run,        \
  .jacobian = pf_level_jacobian, .switches = pf_level_switches, .branch = pf_level_branch, \
  .margins = pf_level_margins, .coordinate = pf_own_coordinate

#ifdef __cplusplus
}
#endif
#endif
