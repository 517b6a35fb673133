/* A left-looking factorisation. A column depends only on its subtree, so a kink is followed by
   forming the columns on its path to the root again, which unlike a downdate cancels no digits. */
#include "solvers/linear/blocks_factor.h"

#include <math.h>
#include <string.h>

#include "lib/base/parallel.h"

PF_INLINE void start_column(const pf_blocks *self, const pf_system *system, int32_t j,
                            int32_t *where) {
  const pf_blocks_pattern *pattern = &self->pattern;
  const int32_t begin = pattern->start[j], end = pattern->start[j + 1];
  const size_t agent = (size_t)pattern->agent[j];
  pf_half *even = self->even;
  for (int32_t p = begin; p < end; p++) {
    const double entry = system->alpha * pattern->laplacian[p];
    even[p] = (pf_half){entry * (pf_quad){1, 1, 0, 0}, entry * (pf_quad){1, 1, 1, 1}};
    where[pattern->row[p]] = p;
  }
  /* With one coordinate, the second lane repeats it. */
  const double *w = system->diagonal + agent * self->dimension, minus_inverse = -1 / system->h;
  const pf_block *coupled = system->coupled_count ? system->coupled[agent] : NULL;
  self->mixed[j] = coupled != NULL;
  if (!coupled) {
    even[begin].first += (pf_quad){w[0], w[self->dimension - 1], minus_inverse, minus_inverse};
    return;
  }
  double block[4] = {0};
  pf_block_expand(coupled, block);
  even[begin].first +=
      (pf_quad){block[0], block[self->dimension == 2 ? 3 : 0], minus_inverse, minus_inverse};
  memset(self->odd + begin, 0, (size_t)(end - begin) * sizeof(pf_half));
  self->odd[begin].first = (pf_quad){block[1], block[1], 0, 0};
}

/* Subtracts S(:,k) D⁻¹ S(j,k)ᵀ from column j, where `entry` is that of S(j,k). */
PF_INLINE void subtract_column(const pf_blocks *self, int32_t k, int32_t entry,
                               const int32_t *where, bool mixed) {
  pf_half *even = self->even, *odd = self->odd;
  const int32_t *row = self->pattern.row, pivot = self->pattern.start[k],
                end = self->pattern.start[k + 1];
  pf_quads left, product;
  pf_multiplier right;
  pf_quads_load(&product, even + entry, odd + entry, mixed);
  pf_quads_transpose(&product, mixed);
  pf_multiplier_init(&right, &product, mixed);
  pf_quads_load(&left, even + pivot, odd + pivot, mixed);
  pf_quads_multiply(&product, &left, &right, mixed);
  pf_multiplier_init(&right, &product, mixed);
  for (int32_t p = entry; p < end; p++) {
    const int32_t target = where[row[p]];
    pf_quads_load(&left, even + p, odd + p, mixed);
    pf_quads_multiply(&product, &left, &right, mixed);
    even[target].first -= product.d[0];
    even[target].second -= product.d[2];
    if (!mixed) continue;
    odd[target].first -= product.d[1];
    odd[target].second -= product.d[3];
  }
}

PF_KERNEL static bool factor_columns(const pf_blocks *self, const pf_system *system, int32_t first,
                                     int32_t last, int32_t *where) {
  const pf_blocks_pattern *pattern = &self->pattern;
  pf_quad poison = {0};
  for (int32_t j = first; j < last; j++) {
    if (!self->stale[j]) continue;
    self->stale[j] = false;
    const int32_t pivot = pattern->start[j];
    start_column(self, system, j, where);
    for (int32_t e = pattern->left_start[j]; e < pattern->left_start[j + 1]; e++) {
      const struct pf_left_entry left = pattern->left[e];
      if (!self->mixed[left.column]) {
        subtract_column(self, left.column, left.entry, where, false);
        continue;
      }
      if (!self->mixed[j])
        memset(self->odd + pivot, 0, (size_t)(pattern->start[j + 1] - pivot) * sizeof(pf_half));
      self->mixed[j] = true;
      subtract_column(self, left.column, left.entry, where, true);
    }
    if (self->mixed[j]) {
      pf_invert_mixed(self->even + pivot, self->odd + pivot);
    } else {
      pf_invert_even(self->even + pivot);
    }
    poison += self->even[pivot].first * 0;
  }
  return poison[0] + poison[1] + poison[2] + poison[3] == 0;
}

typedef struct job {
  const pf_blocks *self;
  const pf_system *system;
  bool good[PF_MAX_THREADS];
} job;

static void factor_part(void *context, int part, int parts) {
  (void)parts;
  job *work = context;
  const pf_blocks_pattern *pattern = &work->self->pattern;
  work->good[part] = factor_columns(work->self, work->system, pattern->part_start[part],
                                    pattern->part_start[part + 1],
                                    work->self->where + (size_t)part * (size_t)pattern->size);
}

bool pf_blocks_factor(pf_blocks *self, const pf_system *system) {
  const pf_blocks_pattern *pattern = &self->pattern;
  job work = {.self = self, .system = system};
  pf_parallel(pattern->parts, factor_part, &work);
  bool good =
      factor_columns(self, system, pattern->part_start[pattern->parts], pattern->size, self->where);
  for (int part = 0; part < pattern->parts; part++) good &= work.good[part];
  return good;
}
