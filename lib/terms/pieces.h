/* Proxes that act on each coordinate alone, and are affine below, within and above an interval.
   A type gives only those pieces, and gets its prox, Jacobian and switches from here. */
#ifndef PF_LIB_TERMS_PIECES_H
#define PF_LIB_TERMS_PIECES_H

#include "lib/terms/run.h"

#ifdef __cplusplus
extern "C" {
#endif

/* slope·u + offset */
typedef struct pf_line {
  double slope, offset;
} pf_line;

/* The branches −1, 0 and 1. Both ends belong to the middle one. */
typedef struct pf_pieces {
  double lower, upper;
  pf_line below, within, above;
} pf_pieces;

typedef pf_pieces pf_pieces_map(const proxflow_term *term, size_t k, double step);

/* A prox with no kink. */
PF_INLINE pf_pieces pf_one_piece(double slope, double offset) {
  const pf_line line = {slope, offset};
  return (pf_pieces){-INFINITY, INFINITY, line, line, line};
}

/* The prox of a function whose slope jumps from `left` to `right` at `corner`. */
PF_INLINE pf_pieces pf_corner_pieces(double corner, double left, double right) {
  if (left == right) return pf_one_piece(1, -left);
  return (pf_pieces){corner + left, corner + right, {1, -left}, {0, corner}, {1, -right}};
}

PF_INLINE pf_pieces pf_clamp_pieces(double lower, double upper) {
  if (lower == upper) return pf_one_piece(0, lower);
  return (pf_pieces){lower, upper, {0, lower}, {1, 0}, {0, upper}};
}

PF_INLINE int32_t pf_side(double u, double lower, double upper) {
  return (u > upper) - (u < lower);
}

/* How far u lies inside that side's range. It is finite even where the range has no ends. */
double pf_side_margin(double u, double lower, double upper, int32_t side);

PF_INLINE pf_line pf_piece(pf_pieces pieces, double u, const int32_t *frozen) {
  const int32_t side = frozen ? *frozen : pf_side(u, pieces.lower, pieces.upper);
  return side < 0 ? pieces.below : side > 0 ? pieces.above : pieces.within;
}

PF_INLINE proxflow_status pf_run_pieces(pf_pieces_map *pieces, const pf_run *run) {
  const size_t q = run->terms[0]->dimension;
  for (size_t i = 0; i < run->count; i++) {
    const proxflow_term *term = run->terms[i];
    const double step = run->scale * pf_factor(term);
    for (size_t k = 0, e = i * q; k < q; k++, e++) {
      const double center = pf_center_at(term, k), u = run->in[e] - center;
      const pf_line line = pf_piece(pieces(term, k, step), u, NULL);
      run->out[e] = pf_uncentered(run->in[e], center, u, line.slope * u + line.offset);
      if (run->slope) run->slope[e] = line.slope;
    }
  }
  return PROXFLOW_OK;
}

pf_prox_map pf_pieces_prox;
proxflow_status pf_pieces_jacobian(const proxflow_term *term, double step, const double *u,
                                   const int32_t *branch, pf_block *jacobian, double *work);
void pf_pieces_branch(const proxflow_term *term, double step, const double *u, int32_t *branch,
                      double *work);
void pf_pieces_margins(const proxflow_term *term, double step, const double *u,
                       const int32_t *branch, double *margin, double *work);

/* Defines NAME_run, the loop over agents for the pf_pieces_map NAME. */
#define PF_DEFINE_PIECES_RUN(name)                       \
  static proxflow_status name##_run(const pf_run *run) { \
    return pf_run_pieces(name, run);                     \
  }

/* The table entries that follow from NAME, without and with switches. */
#define PF_PROX_FROM_PIECES(name)                                                            \
  .traits = PF_PIECEWISE_LINEAR | PF_ISOLATES_NAN, .pieces = (name), .prox = pf_pieces_prox, \
  .prox_run = name##_run, .jacobian = pf_pieces_jacobian

#define PF_KINKED_PROX_FROM_PIECES(name)                                                    \
  PF_PROX_FROM_PIECES(name), .switches = pf_one_per_coordinate, .branch = pf_pieces_branch, \
                             .margins = pf_pieces_margins, .coordinate = pf_own_coordinate

#ifdef __cplusplus
}
#endif
#endif
