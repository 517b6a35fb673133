/* Projections along unit normals, for the affine set, the slab and the halfspace. */
#ifndef PF_LIB_TERMS_SETS_PLANES_H
#define PF_LIB_TERMS_SETS_PLANES_H

#include "lib/terms/run.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Projects u onto normal_r·x = offset_r for all r. The normals are orthonormal rows. */
void pf_project_on_planes(size_t count, size_t dimension, const double *normals,
                          const double *offsets, const double *u, double *out);

/* The set lower ≤ normal·x ≤ upper, where the normal is the type's first own key. */
proxflow_status pf_band_prepare(proxflow_term *term, double lower, double upper,
                                proxflow_error *error);
size_t pf_band_derived(size_t dimension, size_t rows);
pf_prox_map pf_band_prox;
proxflow_status pf_band_prox_run(const pf_run *run);
proxflow_status pf_band_jacobian(const proxflow_term *term, double step, const double *u,
                                 const int32_t *branch, pf_block *out, double *work);
void pf_band_branch(const proxflow_term *term, double step, const double *u, int32_t *branch,
                    double *work);
void pf_band_margins(const proxflow_term *term, double step, const double *u, const int32_t *branch,
                     double *margin, double *work);

#define PF_PROX_OF_BAND                                                              \
  .traits = PF_PIECEWISE_LINEAR | PF_BRANCH_0_IS_INSIDE, .derived = pf_band_derived, \
  .shape = pf_rank_one_shape, .prox = pf_band_prox, .prox_run = pf_band_prox_run,    \
  .jacobian = pf_band_jacobian, .switches = pf_one, .branch = pf_band_branch,        \
  .margins = pf_band_margins

#ifdef __cplusplus
}
#endif
#endif
