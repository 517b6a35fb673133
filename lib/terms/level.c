#include "lib/terms/level.h"

/* The level is top + depth. Keeping them apart saves a small total beside huge entries. */
typedef struct cut {
  double top, depth;
  size_t count; /* of the coordinates that reach it */
} cut;

static double total_of(const proxflow_term *term, double step) {
  return term->type->level->keep_above ? pf_number(term, PF_OWN_KEY) : step;
}

static double height(const proxflow_term *term, double u) {
  return term->type->level->magnitudes ? fabs(u) : u;
}

static double sum_of_heights(const proxflow_term *term, const double *u) {
  double sum = 0;
  for (size_t k = 0; k < term->dimension; k++) sum += height(term, u[k]);
  return sum;
}

/* All of u then counts as above the level. */
static bool is_under_total(const proxflow_term *term, double step, const int32_t *branch) {
  return term->type->level->magnitudes && total_of(term, step) > 0 && !branch[term->dimension];
}

static cut cut_on(const proxflow_term *term, double step, const double *u, const int32_t *branch) {
  cut level = {.top = -INFINITY, .depth = -total_of(term, step)};
  for (size_t k = 0; k < term->dimension; k++) {
    if (branch[k]) level.top = pf_max(level.top, branch[k] * u[k]);
  }
  for (size_t k = 0; k < term->dimension; k++) {
    if (branch[k]) level.depth += branch[k] * u[k] - level.top;
    level.count += branch[k] != 0;
  }
  if (level.count) level.depth /= (double)level.count;
  return level;
}

/* Newton's method on the total above the level. It rises from a lower bound, and each pass drops
   coordinates until one drops none. */
void pf_level_branch(const proxflow_term *term, double step, const double *u, int32_t *branch,
                     double *work) {
  (void)work;
  const size_t q = term->dimension;
  const double total = total_of(term, step);
  memset(branch, 0, pf_level_switches(term) * sizeof *branch);
  if (total == 0) return;
  if (term->type->level->magnitudes) {
    branch[q] = sum_of_heights(term, u) > total;
    if (!branch[q]) return;
  }
  cut level = {.top = -INFINITY, .depth = -total, .count = q + 1};
  for (size_t k = 0; k < q; k++) level.top = pf_max(level.top, height(term, u[k]));
  for (size_t before = q + 2; level.count < before;) {
    double sum = -total;
    before = level.count;
    level.count = 0;
    for (size_t k = 0; k < q; k++) {
      const double drop = height(term, u[k]) - level.top;
      const bool reaches = drop >= level.depth;
      branch[k] = !reaches ? 0 : height(term, u[k]) == u[k] ? 1 : -1;
      sum += reaches ? drop : 0;
      level.count += reaches;
    }
    level.depth = pf_max(level.depth, sum / (double)level.count);
  }
}

proxflow_status pf_level_prox(const proxflow_term *term, double step, const double *u,
                              const int32_t *branch, double *out, double *work) {
  branch = pf_branch_in_force(term, step, u, branch, work);
  const bool keep_above = term->type->level->keep_above, under = is_under_total(term, step, branch);
  const cut level = cut_on(term, step, u, branch);
  for (size_t k = 0; k < term->dimension; k++) {
    const double sign = branch[k];
    if (sign == 0) {
      out[k] = keep_above == under ? u[k] : 0;
    } else {
      out[k] =
          sign * (keep_above ? sign * u[k] - level.top - level.depth : level.top + level.depth);
    }
  }
  return PROXFLOW_OK;
}

proxflow_status pf_level_prox_run(const pf_run *run) {
  return pf_run_prox(pf_level_prox, run);
}

/* The part above has the Jacobian I − s sᵀ/|s|² on the coordinates with a sign s_k. */
proxflow_status pf_level_jacobian(const proxflow_term *term, double step, const double *u,
                                  const int32_t *branch, pf_block *out, double *work) {
  branch = pf_branch_in_force(term, step, u, branch, work);
  const bool keep_above = term->type->level->keep_above;
  const size_t count = cut_on(term, step, u, branch).count;
  pf_block_reset(out, keep_above == is_under_total(term, step, branch));
  if (count < 2) return PROXFLOW_OK;
  const double entry = 1 / sqrt((double)count);
  pf_block_open(out, keep_above ? -1 : 1);
  for (size_t k = 0; k < term->dimension; k++) {
    if (!branch[k]) continue;
    out->diagonal[k] = keep_above;
    pf_block_push(out, k, branch[k] * entry);
  }
  return PROXFLOW_OK;
}

size_t pf_level_switches(const proxflow_term *term) {
  return (size_t)term->dimension + term->type->level->magnitudes;
}

void pf_level_margins(const proxflow_term *term, double step, const double *u,
                      const int32_t *branch, double *margin, double *work) {
  (void)work;
  const size_t q = term->dimension;
  pf_fill(pf_level_switches(term), 1, margin);
  if (is_under_total(term, step, branch))
    margin[q] = total_of(term, step) - sum_of_heights(term, u);
  const cut level = cut_on(term, step, u, branch);
  if (level.count == 0) return;
  for (size_t k = 0; k < q; k++) {
    margin[k] = branch[k] ? branch[k] * u[k] - level.top - level.depth
                          : level.depth - (height(term, u[k]) - level.top);
  }
  if (term->type->level->magnitudes) margin[q] = level.top + level.depth;
}
