/* Each round minimises the augmented Lagrangian and takes its subgradients as the new multipliers.
   A short prox step t makes a multiplier converge fast, but leaves it an error of about ε|w|/t. So
   only the parts that lag get short steps, and they get long ones back once noise is what is left.
 */
#include "solvers/optimum/multipliers.h"

#include <float.h>
#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "solvers/optimum/lagrangian.h"

enum { MOST_ROUNDS = 200, PATIENCE = 25 };

/* Relative errors: the one at which to stop, and the largest that counts as converged. Where curved
   sets only touch, the multipliers grow without bound, and rounding sets in much earlier. */
static const double perfect = 8 * DBL_EPSILON, acceptable = 1e-8, acceptable_if_touching = 1e-6;

/* A relative gap g between touching sets leaves w an error of √g, and normals of that length leave
   it one of ε/g. The two meet near this gap. */
static const double closed = 1e-11;

typedef struct search {
  pf_lagrangian phi;
  double agents;
  bool strongly_convex;
  double *gap, *last_gap, *defect, *probe; /* |w − p_j|∞ now and before; see measure_parts */

  /* The problem's own units, so that no test depends on the user's. */
  double length, force, least_force, step;

  double primal, dual, moved; /* relative errors of this round */
  double widest, narrowest;   /* this round's largest gap, and the least that it was before */
  int escaping;               /* rounds in a row in which w ran outward */
} search;

static void find_units(search *s) {
  const pf_lagrangian *phi = &s->phi;
  const double size = pf_largest(phi->split->dimension, phi->w);
  s->force = fmax(phi->force + phi->stiffness * size, s->least_force);
  s->step = s->agents / fmax(phi->stiffness, s->force / fmax(1, size));
  if (!isfinite(s->step)) s->step = 1;
  s->length = size + s->step * s->force / s->agents;
}

/* The longest step that keeps w + t·y_j within the problem's length. */
static double natural_step(const search *s, size_t j) {
  const size_t q = s->phi.split->dimension;
  const double size = pf_largest(q, s->phi.subgradient + j * q);
  return size * s->step > s->length ? s->length / size : s->step;
}

/* The defect |w − prox(w + t·y_j)|∞ at the natural step is 0 just when y_j is a subgradient at w.
   But for rounding it is at most about twice the gap, so a larger one shows that y_j is noisy. */
static proxflow_status measure_parts(search *s, proxflow_error *error) {
  pf_lagrangian *phi = &s->phi;
  const size_t q = phi->split->dimension;
  double worst = 0;
  s->narrowest = fmin(s->narrowest, s->widest);
  s->widest = 0;
  for (size_t j = phi->split->smooth; j < phi->split->count; j++) {
    const double *y = phi->subgradient + j * q;
    PF_TRY(pf_lagrangian_prox(phi, j, natural_step(s, j), y, s->probe, error));
    s->last_gap[j] = s->gap[j];
    s->gap[j] = pf_largest_gap(q, phi->w, phi->nearest + j * q);
    s->defect[j] = pf_largest_gap(q, phi->w, s->probe);
    if (s->gap[j] > s->widest) s->widest = s->gap[j];
    if (s->defect[j] > worst) worst = s->defect[j];
  }
  const double imbalance = pf_largest(q, phi->balance),
               moved = pf_largest_gap(q, phi->w, phi->center);
  s->primal = worst > 0 ? worst / s->length : 0;
  s->dual = imbalance > 0 ? imbalance / s->force : 0;
  s->moved = moved > 0 ? moved / s->length : 0;
  return PROXFLOW_OK;
}

/* Closing a gap is worth some noise, which longer steps remove later without opening it again. */
static bool is_closing(const search *s) {
  return s->widest > closed * s->length && s->widest < s->narrowest / 2;
}

static void adapt_steps(search *s) {
  pf_lagrangian *phi = &s->phi;
  const size_t q = phi->split->dimension;
  const double rounding = 4 * DBL_EPSILON * s->length;
  const bool noisy_sum = pf_largest(q, phi->gradient) > s->primal * s->force;
  for (size_t j = phi->split->smooth; j < phi->split->count; j++) {
    const double gap = s->gap[j];
    const bool small = gap <= rounding || s->widest <= closed * s->length;
    const bool noisy = s->defect[j] > 10 * gap + rounding || (noisy_sum && small);
    if (noisy && (small || !is_closing(s))) {
      phi->step[j] *= 8;
    } else if (gap > rounding && gap > 0.1 * s->last_gap[j]) {
      phi->step[j] /= 8;
    }
    phi->step[j] = fmin(phi->step[j], natural_step(s, j));
  }
}

/* Without strong convexity the pull keeps each round well posed. It fades while it holds w back. */
static void adapt_pull(search *s) {
  pf_lagrangian *phi = &s->phi;
  const size_t q = phi->split->dimension;
  const bool outward = pf_largest(q, phi->w) > 1.005 * pf_largest(q, phi->center);
  s->escaping = outward && !s->strongly_convex && s->moved > 1e-3 ? s->escaping + 1 : 0;
  const double held = phi->pull * s->moved * s->length / s->force;
  if (s->moved > 1e-3 || held > fmax(perfect, 0.1 * s->primal)) phi->pull /= 10;
}

static proxflow_status start(search *s, proxflow_error *error) {
  pf_lagrangian *phi = &s->phi;
  const pf_split *split = phi->split;
  double modulus = 0;
  for (size_t j = 0; j < split->smooth; j++) {
    modulus += split->parts[j].count * pf_term_modulus(split->parts[j].term);
  }
  PF_TRY(pf_lagrangian_evaluate(phi, error));
  PF_TRY(pf_lagrangian_assemble(phi, error));
  find_units(s);
  for (size_t j = split->smooth; j < split->count; j++) phi->step[j] = s->step;
  s->widest = s->narrowest = INFINITY;
  s->strongly_convex = modulus > 0;
  phi->pull = modulus * s->step > 1e-6 * s->agents ? 0 : 1e-2 * s->agents / s->step;
  return PROXFLOW_OK;
}

static bool is_speck(const search *s, double entry) {
  return entry != 0 && fabs(entry) <= 4 * perfect * s->length;
}

/* Rounding leaves specks where a prox gives an exact zero, and users read sparsity off zeros. A
   subgradient at the very end of its range may just miss the zero, so a shorter one is tried too.
 */
static proxflow_status clear_specks(search *s, double *w, proxflow_error *error) {
  pf_lagrangian *phi = &s->phi;
  const size_t q = phi->split->dimension;
  size_t specks = 0;
  for (size_t k = 0; k < q; k++) specks += is_speck(s, w[k]);
  for (size_t j = phi->split->smooth; j < phi->split->count && specks > 0; j++) {
    for (size_t k = 0; k < q; k++) s->probe[k] = (1 - 1e-6) * phi->subgradient[j * q + k];
    PF_TRY(pf_lagrangian_prox(phi, j, natural_step(s, j), s->probe, s->probe, error));
    for (size_t k = 0; k < q; k++) {
      if (!is_speck(s, w[k]) || (phi->nearest[j * q + k] != 0 && s->probe[k] != 0)) continue;
      w[k] = 0;
      specks--;
    }
  }
  return PROXFLOW_OK;
}

static proxflow_status iterate(search *s, double *w, double *subgradients, proxflow_error *error) {
  pf_lagrangian *phi = &s->phi;
  const size_t q = phi->split->dimension;
  double best = INFINITY, first_length = 1;
  int idle = 0;
  PF_TRY(start(s, error));
  for (int round = 0; round < MOST_ROUNDS; round++) {
    const double tolerance = round == 0 ? 1e-6 : 1e-4 * fmin(s->primal, 1e-2);
    PF_TRY(pf_lagrangian_minimize(phi, s->escaping ? 0 : tolerance, s->length, error));
    find_units(s);
    if (round == 0) {
      s->least_force = 1e-3 * s->force;
      first_length = fmax(1, s->length);
    }
    PF_TRY(measure_parts(s, error));
    adapt_pull(s);
    if (s->escaping >= 40 || (s->escaping >= 8 && s->length > 1e13 * first_length)) {
      return PF_FAIL(error, PROXFLOW_NOT_CONVERGED,
                     "the problem is unbounded: the objective keeps falling as the point runs "
                     "off to infinity, so it has no minimiser; add a strongly convex term or a "
                     "bounded set");
    }

    const double worst = fmax(fmax(s->primal, s->dual), s->escaping ? s->moved : 0);
    idle = worst < best / 2 || s->escaping || is_closing(s) ? 0 : idle + 1;
    if (worst < best) {
      best = worst;
      memcpy(w, phi->w, q * sizeof(double));
      memcpy(subgradients, phi->subgradient, phi->split->count * q * sizeof(double));
      PF_TRY(clear_specks(s, w, error));
    }
    const bool at_rest = best <= 1e-12 && s->moved <= 1e-12;
    if (best <= perfect || idle >= (at_rest ? 3 : best <= acceptable ? 10 : PATIENCE)) break;
    adapt_steps(s);
    memcpy(phi->center, phi->w, q * sizeof(double));
    memcpy(phi->multiplier, phi->subgradient, phi->split->count * q * sizeof(double));
  }
  const bool touching = s->force > 1e5 * s->least_force;
  if (best <= (touching ? acceptable_if_touching : acceptable)) return PROXFLOW_OK;
  return PF_FAIL(error, PROXFLOW_NOT_CONVERGED,
                 "the search for the minimiser stalled at a relative error of about 1e%d; the sets "
                 "may barely meet, or a term may not be convex",
                 (int)lround(log10(fmin(best, 1))));
}

proxflow_status pf_split_minimize(const pf_split *split, size_t agents, double *w,
                                  double *subgradients, proxflow_error *error) {
  search s = {.agents = (double)agents, .gap = PF_NEW(double, 3 * split->count + split->dimension)};
  if (!s.gap) return PF_NO_MEMORY(error);
  s.last_gap = s.gap + split->count;
  s.defect = s.last_gap + split->count;
  s.probe = s.defect + split->count;
  proxflow_status status = pf_lagrangian_init(&s.phi, split, false, error);
  if (status == PROXFLOW_OK) status = iterate(&s, w, subgradients, error);
  pf_lagrangian_release(&s.phi);
  free(s.gap);
  return status;
}
