/* Weight and centre around a type's own functions. This is inline so that each type gets its own
   loop over agents, with direct calls. */
#ifndef PF_LIB_TERMS_RUN_H
#define PF_LIB_TERMS_RUN_H

#include "lib/terms/batch.h"
#include "lib/terms/type.h"

#ifdef __cplusplus
extern "C" {
#endif

/* x − center, written to `room` if there is a centre. */
PF_INLINE const double *pf_centered(const proxflow_term *term, const double *x, double *room) {
  const double *center = pf_center(term);
  if (!center) return x;
  for (size_t k = 0; k < term->dimension; k++) room[k] = x[k] - center[k];
  return room;
}

/* A coordinate that the prox left alone comes back to the bit. */
PF_INLINE double pf_uncentered(double u, double center, double before, double after) {
  return after == before ? u : center + after;
}

/* Shared code keeps the first two vectors of `work` for itself. */
PF_INLINE double *pf_type_work(const proxflow_term *term, double *work) {
  return work + 2 * (size_t)term->dimension;
}

PF_INLINE bool pf_type_accepts(const proxflow_term *term, const double *u) {
  return (term->traits & PF_ISOLATES_NAN) || pf_all_finite(term->dimension, u);
}

PF_INLINE proxflow_status pf_apply_gradient(pf_vector_map *gradient, const proxflow_term *term,
                                            double scale, const double *x, double *out,
                                            double *work) {
  PF_TRY(gradient(term, pf_centered(term, x, work), out, pf_type_work(term, work)));
  pf_scale(term->dimension, scale * pf_factor(term), out, out);
  return PROXFLOW_OK;
}

PF_INLINE proxflow_status pf_apply_prox(pf_prox_map *prox, const proxflow_term *term, double step,
                                        const double *u, const int32_t *branch, double *out,
                                        double *work) {
  const size_t q = term->dimension;
  const double *center = pf_center(term), *before = pf_centered(term, u, work);
  double *after = center || out == u ? work + q : out;
  if (!pf_type_accepts(term, before)) {
    pf_fill(q, NAN, out);
    return PROXFLOW_OK;
  }
  PF_TRY(prox(term, step * pf_factor(term), before, branch, after, pf_type_work(term, work)));
  if (center) {
    for (size_t k = 0; k < q; k++) out[k] = pf_uncentered(u[k], center[k], before[k], after[k]);
  } else if (after != out) {
    pf_copy(q, after, out);
  }
  return PROXFLOW_OK;
}

PF_INLINE proxflow_status pf_run_gradient(pf_vector_map *gradient, const pf_run *run) {
  const size_t q = run->terms[0]->dimension;
  for (size_t i = 0; i < run->count; i++) {
    *run->failed = i;
    PF_TRY(pf_apply_gradient(gradient, run->terms[i], run->scale, run->in + i * q, run->out + i * q,
                             run->work));
  }
  return PROXFLOW_OK;
}

PF_INLINE proxflow_status pf_run_prox(pf_prox_map *prox, const pf_run *run) {
  const size_t q = run->terms[0]->dimension;
  if (run->slope) pf_fill(run->count * q, PF_SLOPE_UNKNOWN, run->slope);
  for (size_t i = 0; i < run->count; i++) {
    *run->failed = i;
    PF_TRY(pf_apply_prox(prox, run->terms[i], run->scale, run->in + i * q, NULL, run->out + i * q,
                         run->work));
  }
  return PROXFLOW_OK;
}

/* Each defines NAME_run, the loop over agents for the function NAME. */
#define PF_DEFINE_GRADIENT_RUN(name)                     \
  static proxflow_status name##_run(const pf_run *run) { \
    return pf_run_gradient(name, run);                   \
  }

#define PF_DEFINE_PROX_RUN(name)                         \
  static proxflow_status name##_run(const pf_run *run) { \
    return pf_run_prox(name, run);                       \
  }

#ifdef __cplusplus
}
#endif
#endif
