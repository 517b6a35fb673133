#include "lib/terms/penalties/shrink.h"

int32_t pf_shrink_branch(const pf_shrink *group, const int32_t *frozen) {
  return group->threshold == 0 || (frozen ? *frozen != 0 : group->norm > group->threshold);
}

double pf_shrink_margin(const pf_shrink *group, int32_t branch) {
  if (group->threshold == 0) return 1;
  return branch ? group->norm - group->threshold : group->threshold - group->norm;
}

void pf_shrink_prox(const pf_shrink *group, const double *u, const int32_t *branch, double *out) {
  const bool shrinks = pf_shrink_branch(group, branch) && group->norm > 0;
  const double ratio = shrinks ? (group->norm - group->threshold) / group->norm : 0;
  for (size_t j = 0; j < group->count; j++) {
    const size_t k = pf_shrink_member(group, j);
    out[k] = ratio * u[k];
  }
}

/* (1 − cut)I + cut·u uᵀ/|u|², where cut = threshold/|u|. */
void pf_shrink_jacobian(const pf_shrink *group, const double *u, const int32_t *branch,
                        pf_block *out) {
  const bool shrinks = pf_shrink_branch(group, branch);
  const bool curved = shrinks && group->threshold > 0 && group->norm > 0 && group->count > 1;
  const double cut = curved ? group->threshold / group->norm : 0;
  if (curved) pf_block_open(out, cut);
  for (size_t j = 0; j < group->count; j++) {
    const size_t k = pf_shrink_member(group, j);
    out->diagonal[k] = shrinks ? 1 - cut : 0;
    if (curved) pf_block_push(out, k, u[k] / group->norm);
  }
}
