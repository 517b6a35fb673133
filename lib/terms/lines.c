#include "lib/terms/lines.h"

#include "lib/base/memory.h"
#include "lib/terms/pieces.h"

bool pf_lines_init(pf_lines *lines, size_t agents, size_t dimension) {
  const size_t size = agents * dimension;
  double *memory = PF_NEW(double, 5 * size);
  if (!memory) return false;
  *lines = (pf_lines){dimension,         memory,           memory + size, memory + 2 * size,
                      memory + 3 * size, memory + 4 * size};
  return true;
}

void pf_lines_release(pf_lines *lines) {
  free(lines->center);
}

void pf_lines_hold(const pf_lines *lines, size_t agent, const proxflow_term *term, double step,
                   const int32_t *branch) {
  const bool inside = branch && *branch == 0 && (term->traits & PF_BRANCH_0_IS_INSIDE);
  for (size_t k = 0, e = agent * lines->dimension; k < lines->dimension; k++, e++) {
    pf_line line = {inside ? 1 : PF_SLOPE_UNKNOWN, 0};
    lines->lower[e] = NAN;
    if (term->type->pieces) {
      const pf_pieces pieces = term->type->pieces(term, k, step * pf_factor(term));
      const int32_t side = branch ? branch[k] : 0;
      line = pf_piece(pieces, 0, &side);
      if (branch) lines->lower[e] = side < 0 ? -INFINITY : side > 0 ? pieces.upper : pieces.lower;
      lines->upper[e] = side < 0 ? pieces.lower : side > 0 ? INFINITY : pieces.upper;
    }
    lines->center[e] = pf_center_at(term, k);
    lines->slope[e] = line.slope;
    lines->offset[e] = line.offset;
  }
}

PF_INLINE bool follow(const pf_lines *lines, size_t at, size_t count, const double *u, double *out,
                      double *slope) {
  const double *center = lines->center + at, *slopes = lines->slope + at,
               *offset = lines->offset + at;
  int64_t uncovered = 0;
#pragma omp simd reduction(| : uncovered)
  for (size_t e = 0; e < count; e++) {
    const double d = u[e] - center[e];
    out[e] = pf_uncentered(u[e], center[e], d, slopes[e] * d + offset[e]);
    if (slope) slope[e] = slopes[e];
    uncovered |= slopes[e] == PF_SLOPE_UNKNOWN ? -1 : 0;
  }
  return !uncovered;
}

PF_KERNEL static bool follow_lines(const pf_lines *lines, size_t at, size_t count, const double *u,
                                   double *out, double *slope) {
  return slope ? follow(lines, at, count, u, out, slope) : follow(lines, at, count, u, out, NULL);
}

bool pf_lines_prox(const pf_lines *lines, size_t begin, size_t end, const double *u, double *out,
                   double *slope) {
  return follow_lines(lines, begin * lines->dimension, (end - begin) * lines->dimension, u, out,
                      slope);
}

PF_KERNEL static void measure(const pf_lines *lines, size_t at, size_t count, const double *u,
                              double *margin) {
  const double *center = lines->center + at, *lower = lines->lower + at, *upper = lines->upper + at;
#pragma omp simd
  for (size_t e = 0; e < count; e++) {
    const double d = u[e] - center[e];
    margin[e] = pf_min(d - lower[e], upper[e] - d);
  }
}

void pf_lines_margins(const pf_lines *lines, size_t begin, size_t end, const double *u,
                      double *margin) {
  measure(lines, begin * lines->dimension, (end - begin) * lines->dimension, u, margin);
}
