#include "solvers/optimum/lagrangian.h"

#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"

/* A prox with a vanishing step is the projection on the term's domain. */
static const double vanishing_step = 1e-100;

proxflow_status pf_lagrangian_init(pf_lagrangian *phi, const pf_split *split, bool domains_only,
                                   proxflow_error *error) {
  const size_t q = split->dimension, count = split->count;
  *phi = (pf_lagrangian){.split = split, .domains_only = domains_only};
  phi->w = PF_NEW(double, 7 * q + 3 * count * q + count + split->work);
  phi->total = PF_NEW(long double, q);
  phi->curvature = pf_curvature_create(split);
  if (!phi->w || !phi->total || !phi->curvature) return PF_NO_MEMORY(error);
  phi->center = phi->w + q;
  phi->balance = phi->center + q;
  phi->gradient = phi->balance + q;
  phi->origin = phi->gradient + q;
  phi->direction = phi->origin + q;
  phi->argument = phi->direction + q;
  phi->multiplier = phi->argument + q;
  phi->subgradient = phi->multiplier + count * q;
  phi->nearest = phi->subgradient + count * q;
  phi->step = phi->nearest + count * q;
  phi->work = phi->step + count;
  for (size_t j = 0; j < count; j++) phi->step[j] = 1;
  return PROXFLOW_OK;
}

void pf_lagrangian_release(pf_lagrangian *phi) {
  free(phi->w);
  free(phi->total);
  pf_curvature_free(phi->curvature);
}

static void set_argument(pf_lagrangian *phi, double step, const double *y) {
  for (size_t k = 0; k < phi->split->dimension; k++) phi->argument[k] = phi->w[k] + step * y[k];
}

static proxflow_status project(pf_lagrangian *phi, const proxflow_term *term, double *out) {
  double distance = 1;
  if (!pf_term_is_set(term)) PF_TRY(pf_term_violation(term, phi->argument, &distance, phi->work));
  if (distance > 0) return pf_term_prox(term, vanishing_step, phi->argument, NULL, out, phi->work);
  memcpy(out, phi->argument, phi->split->dimension * sizeof(double));
  return PROXFLOW_OK;
}

proxflow_status pf_lagrangian_prox(pf_lagrangian *phi, size_t part, double step, const double *y,
                                   double *out, proxflow_error *error) {
  const pf_part *held = &phi->split->parts[part];
  set_argument(phi, step, y);
  const proxflow_status status =
      phi->domains_only ? project(phi, held->term, out)
                        : pf_term_prox(held->term, step, phi->argument, NULL, out, phi->work);
  return status == PROXFLOW_OK ? status : pf_part_failed(held, status, error);
}

static proxflow_status find_subgradient(pf_lagrangian *phi, size_t j, proxflow_error *error) {
  const size_t q = phi->split->dimension;
  double *subgradient = phi->subgradient + j * q, *nearest = phi->nearest + j * q;
  if (j < phi->split->smooth) {
    const pf_part *part = &phi->split->parts[j];
    const proxflow_status status = pf_term_gradient(part->term, phi->w, subgradient, phi->work);
    return status == PROXFLOW_OK ? status : pf_part_failed(part, status, error);
  }
  PF_TRY(pf_lagrangian_prox(phi, j, phi->step[j], phi->multiplier + j * q, nearest, error));
  for (size_t k = 0; k < q; k++) subgradient[k] = (phi->argument[k] - nearest[k]) / phi->step[j];
  return PROXFLOW_OK;
}

proxflow_status pf_lagrangian_evaluate(pf_lagrangian *phi, proxflow_error *error) {
  const size_t q = phi->split->dimension;
  for (size_t k = 0; k < q; k++) phi->total[k] = 0;
  phi->force = 0;
  double steepness = 0; /* Σ m/t */
  for (size_t j = 0; j < phi->split->count; j++) {
    const pf_part *part = &phi->split->parts[j];
    const double *subgradient = phi->subgradient + j * q;
    PF_TRY(find_subgradient(phi, j, error));
    const double size = pf_largest(q, subgradient);
    if (size == 0) continue;
    if (!isfinite(size)) return pf_part_failed(part, PROXFLOW_NOT_FINITE, error);
    phi->force += part->count * size;
    if (j >= phi->split->smooth) steepness += part->count / phi->step[j];
    for (size_t k = 0; k < q; k++) phi->total[k] += part->count * subgradient[k];
  }
  phi->noise = DBL_EPSILON * (phi->force + (phi->stiffness + steepness) * pf_largest(q, phi->w));
  for (size_t k = 0; k < q; k++) {
    phi->balance[k] = (double)phi->total[k];
    phi->gradient[k] = phi->balance[k] + phi->pull * (phi->w[k] - phi->center[k]);
  }
  return PROXFLOW_OK;
}

static proxflow_status add_hessians(pf_lagrangian *phi, proxflow_error *error) {
  bool constant = true;
  for (size_t j = 0; j < phi->split->smooth; j++) {
    const pf_part *part = &phi->split->parts[j];
    pf_block *block = pf_curvature_block(phi->curvature, j);
    const proxflow_status status = pf_term_hessian(part->term, phi->w, block, phi->work);
    if (status != PROXFLOW_OK) return pf_part_failed(part, status, error);
    pf_curvature_add(phi->curvature, j, 0, part->count);
    constant = constant && pf_term_is_piecewise_linear(part->term);
  }
  phi->stiffness = pf_curvature_size(phi->curvature);
  phi->hessian_kept = constant;
  if (constant) pf_curvature_keep(phi->curvature);
  return PROXFLOW_OK;
}

/* Adds m (I − D)/t, where D is the prox Jacobian. */
static proxflow_status add_envelope(pf_lagrangian *phi, size_t j, proxflow_error *error) {
  const size_t q = phi->split->dimension;
  const pf_part *part = &phi->split->parts[j];
  pf_block *block = pf_curvature_block(phi->curvature, j);
  double weight = part->count / phi->step[j];
  const bool is_domain = phi->domains_only || pf_term_is_set(part->term);
  if (is_domain && pf_largest(q, phi->subgradient + j * q) == 0) {
    weight = 0; /* inside a set D = I */
  } else {
    set_argument(phi, phi->step[j], phi->multiplier + j * q);
    const double step = phi->domains_only ? vanishing_step : phi->step[j];
    const proxflow_status status =
        pf_term_prox_jacobian(part->term, step, phi->argument, NULL, block, phi->work);
    if (status != PROXFLOW_OK) return pf_part_failed(part, status, error);
  }
  pf_curvature_add(phi->curvature, j, weight, -weight);
  return PROXFLOW_OK;
}

proxflow_status pf_lagrangian_assemble(pf_lagrangian *phi, proxflow_error *error) {
  pf_curvature_clear(phi->curvature);
  if (!phi->hessian_kept) PF_TRY(add_hessians(phi, error));
  for (size_t j = phi->split->smooth; j < phi->split->count; j++) {
    PF_TRY(add_envelope(phi, j, error));
  }
  return PROXFLOW_OK;
}
