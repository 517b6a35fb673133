/* Whether the domains of the terms have a common point. If y_j is an outward normal of set j at
   p_j, then every common point x has Σ y_j·(x − p_j) ≤ 0, and so for any w

       |x − w| ≥ Σ y_j·(w − p_j) / |Σ y_j|.

   Normals that cancel while the numerator stays positive therefore prove that there is no such x.
   Minimising the sum of squared distances finds either them or a common point. */
#include <float.h>
#include <proxflow/optimum.h>
#include <stdio.h>
#include <string.h>

#include "lib/base/error.h"
#include "solvers/optimum/lagrangian.h"

enum { PLAIN_ROUNDS = 3, ROUNDS = 7, MOST_NAMED = 6 };

/* Sets that come this close, relative to the size of the point, count as touching. */
static const double touching = 1e-11;

static double length_of(const pf_lagrangian *phi) {
  return fmax(1, pf_largest(phi->split->dimension, phi->w));
}

static double normal_size(const pf_lagrangian *phi, size_t j) {
  const size_t q = phi->split->dimension;
  return pf_largest(q, phi->subgradient + j * q);
}

/* Σ y_j·(w − p_j) / Σ|y_j|: the mean distance to the sets, along their normals. */
static double mean_gap(const pf_lagrangian *phi) {
  const size_t q = phi->split->dimension;
  double sum = 0;
  for (size_t j = 0; j < phi->split->count; j++) {
    const double weight = phi->split->parts[j].count / phi->force;
    for (size_t k = 0; k < q; k++) {
      sum += weight * phi->subgradient[j * q + k] * (phi->w[k] - phi->nearest[j * q + k]);
    }
  }
  return sum;
}

/* A projection on a huge ball is only as exact as the ball's far side is near. */
static proxflow_status find_extent(pf_lagrangian *phi, double *extent, proxflow_error *error) {
  const size_t q = phi->split->dimension;
  const double far = 1e15 * length_of(phi);
  *extent = 0;
  for (size_t j = 0; j < phi->split->count; j++) {
    if (normal_size(phi, j) == 0) continue;
    const double *normal = phi->subgradient + j * q;
    PF_TRY(pf_lagrangian_prox(phi, j, -far / normal_size(phi, j), normal, phi->origin, error));
    const double reach = pf_largest_gap(q, phi->origin, phi->w);
    if (reach < 1e-4 * far) *extent = fmax(*extent, reach);
  }
  return PROXFLOW_OK;
}

/* The bound must rule out every point within 1e9 lengths, or within 100 if the normals cancel to
   rounding, since then the sets are as good as parallel. Short normals may cancel by chance, so
   their sum counts as no less than its `rounding`. */
static bool normals_cancel(const pf_lagrangian *phi, double gap, double rounding) {
  const double sum = fmax(pf_largest(phi->split->dimension, phi->balance), rounding);
  const double imbalance = sum / phi->force;
  return gap >= (imbalance <= 1e-13 ? 1e2 : 1e9) * length_of(phi) * imbalance;
}

/* Normals no longer than a narrow gap have few correct digits. Projecting from afar mends that. */
static void lengthen_normals(pf_lagrangian *phi) {
  const size_t count = phi->split->count * phi->split->dimension;
  const double factor = fmax(1, length_of(phi) / pf_largest(count, phi->subgradient));
  for (size_t k = 0; k < count; k++) phi->multiplier[k] = factor * phi->subgradient[k];
}

/* Searches from phi->w. `*disjoint` stays false both for a common point and for no verdict. */
static proxflow_status separate(pf_lagrangian *phi, bool *disjoint, proxflow_error *error) {
  const size_t q = phi->split->dimension;
  *disjoint = false;
  for (int round = 0; round < ROUNDS; round++) {
    if (round >= PLAIN_ROUNDS) lengthen_normals(phi);
    phi->pull = round == 0 ? 1e-6 : 1e-12;
    phi->negligible_force = touching * length_of(phi);
    memcpy(phi->center, phi->w, q * sizeof(double));
    PF_TRY(pf_lagrangian_minimize(phi, 0, length_of(phi), error));
    if (phi->force < phi->negligible_force) return PROXFLOW_OK;
    const double gap = mean_gap(phi);
    if (gap <= touching * length_of(phi)) return PROXFLOW_OK;
    if (normals_cancel(phi, gap, round < PLAIN_ROUNDS ? phi->noise : 0)) {
      double extent = 0;
      PF_TRY(find_extent(phi, &extent, error));
      *disjoint = gap > 16 * DBL_EPSILON * extent;
      break;
    }
  }
  return PROXFLOW_OK;
}

/* Names the sets that have a normal in the proof. */
static proxflow_status report(const pf_lagrangian *phi, proxflow_error *error) {
  char names[MOST_NAMED * 96] = "";
  size_t involved = 0, listed = 0, used = 0;
  for (size_t j = 0; j < phi->split->count; j++) involved += normal_size(phi, j) > 0;
  for (size_t j = 0; j < phi->split->count && listed < MOST_NAMED; j++) {
    if (normal_size(phi, j) == 0) continue;
    const pf_part *part = &phi->split->parts[j];
    const char *joint = ++listed == 1 ? "" : listed == involved ? " and " : ", ";
    used += (size_t)snprintf(names + used, sizeof names - used, "%sf%d of agent %zu (%.24s)", joint,
                             (int)part->slot, part->agent, pf_term_type(part->term));
  }
  if (listed < involved)
    snprintf(names + used, sizeof names - used, " and %zu more", involved - listed);
  return PF_FAIL(error, PROXFLOW_INFEASIBLE,
                 "the problem is infeasible: the constraint sets have no common point; %s conflict",
                 names);
}

/* The set that lies farthest off, and the one that pulls hardest against it. */
static void find_opponents(const pf_lagrangian *phi, pf_part pair[2]) {
  const size_t q = phi->split->dimension;
  size_t first = 0, second = 0;
  double least = INFINITY;
  for (size_t j = 0; j < phi->split->count; j++) {
    if (normal_size(phi, j) > normal_size(phi, first)) first = j;
  }
  for (size_t j = 0; j < phi->split->count; j++) {
    const double along = pf_dot(q, phi->subgradient + j * q, phi->subgradient + first * q);
    if (along < least) {
      least = along;
      second = j;
    }
  }
  pair[first > second] = phi->split->parts[first];
  pair[first <= second] = phi->split->parts[second];
}

/* Two names help more than hundreds, so first tries whether two sets alone conflict. */
static proxflow_status explain(const pf_lagrangian *all, proxflow_error *error) {
  pf_part pair[2];
  find_opponents(all, pair);
  const size_t q = all->split->dimension;
  const pf_split split = {.dimension = q, .work = all->split->work, .parts = pair, .count = 2};
  pf_lagrangian two;
  bool disjoint = false;
  proxflow_status status = pf_lagrangian_init(&two, &split, true, error);
  if (status == PROXFLOW_OK) {
    memcpy(two.w, all->w, q * sizeof(double));
    status = separate(&two, &disjoint, error);
  }
  if (status == PROXFLOW_OK) status = report(disjoint ? &two : all, error);
  pf_lagrangian_release(&two);
  return status;
}

proxflow_status proxflow_check_feasible(const proxflow_problem *problem, proxflow_error *error) {
  PF_TRY(pf_problem_check(problem, error));
  pf_split split;
  pf_lagrangian phi = {0};
  bool disjoint = false;
  proxflow_error cause; /* a trial step may fail where the search as a whole does not */
  proxflow_status status = pf_split_init(&split, problem, PROXFLOW_F1, &cause);
  if (status == PROXFLOW_OK) status = pf_lagrangian_init(&phi, &split, true, &cause);
  if (status == PROXFLOW_OK) status = separate(&phi, &disjoint, &cause);
  if (status == PROXFLOW_OK && disjoint) status = explain(&phi, &cause);
  pf_lagrangian_release(&phi);
  pf_split_release(&split);
  if (status != PROXFLOW_OK && error) *error = cause;
  return status;
}
