#include "lib/terms/segments.h"

static size_t segment_end(size_t q, const int32_t *branch, size_t begin) {
  size_t end = begin + 1;
  while (end < q && !branch[end - 1]) end++;
  return end;
}

void pf_segments_solve(const proxflow_term *term, double step, const double *u,
                       const int32_t *branch, double *out, double *pull) {
  const size_t q = term->dimension;
  double left = 0;
  for (size_t begin = 0, end; begin < q; begin = end) {
    end = segment_end(q, branch, begin);
    const double right = end < q ? branch[end - 1] * step * pf_weight_at(term, end - 1) : 0;
    double sum = right - left;
    for (size_t k = begin + 1; k < end; k++) sum += u[k] - u[begin];
    const double rise = sum / (double)(end - begin);
    pf_fill(end - begin, u[begin] + rise, out + begin);
    for (size_t k = begin; pull && k < end && k + 1 < q; k++) {
      left += rise - (u[k] - u[begin]);
      pull[k] = left;
    }
    left = right;
  }
}

/* It takes the mean over each segment. */
proxflow_status pf_segments_jacobian(const proxflow_term *term, double step, const double *u,
                                     const int32_t *branch, pf_block *out, double *work) {
  const size_t q = term->dimension;
  branch = pf_branch_in_force(term, step, u, branch, work);
  for (size_t begin = 0, end; begin < q; begin = end) {
    end = segment_end(q, branch, begin);
    if (end - begin == 1) {
      out->diagonal[begin] = 1;
      continue;
    }
    const double entry = 1 / sqrt((double)(end - begin));
    pf_block_open(out, 1);
    for (size_t k = begin; k < end; k++) pf_block_push(out, k, entry);
  }
  return PROXFLOW_OK;
}

pf_block_shape pf_segments_shape(const proxflow_term *term) {
  const size_t q = term->dimension;
  return (pf_block_shape){.rank = q / 2, .entries = q > 1 ? q : 0};
}

size_t pf_one_per_gap(const proxflow_term *term) {
  return (size_t)term->dimension - 1;
}
