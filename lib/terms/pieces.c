#include "lib/terms/pieces.h"

static pf_line line_at(const proxflow_term *term, size_t k, double step, const double *u,
                       const int32_t *branch) {
  return pf_piece(term->type->pieces(term, k, step), u[k], branch ? branch + k : NULL);
}

proxflow_status pf_pieces_prox(const proxflow_term *term, double step, const double *u,
                               const int32_t *branch, double *out, double *work) {
  (void)work;
  for (size_t k = 0; k < term->dimension; k++) {
    const pf_line line = line_at(term, k, step, u, branch);
    out[k] = line.slope * u[k] + line.offset;
  }
  return PROXFLOW_OK;
}

proxflow_status pf_pieces_jacobian(const proxflow_term *term, double step, const double *u,
                                   const int32_t *branch, pf_block *jacobian, double *work) {
  (void)work;
  for (size_t k = 0; k < term->dimension; k++) {
    jacobian->diagonal[k] = line_at(term, k, step, u, branch).slope;
  }
  return PROXFLOW_OK;
}

void pf_pieces_branch(const proxflow_term *term, double step, const double *u, int32_t *branch,
                      double *work) {
  (void)work;
  for (size_t k = 0; k < term->dimension; k++) {
    const pf_pieces pieces = term->type->pieces(term, k, step);
    branch[k] = pf_side(u[k], pieces.lower, pieces.upper);
  }
}

double pf_side_margin(double u, double lower, double upper, int32_t side) {
  if (isinf(lower) && isinf(upper)) return 1;
  return side < 0 ? lower - u : side > 0 ? u - upper : pf_min(u - lower, upper - u);
}

void pf_pieces_margins(const proxflow_term *term, double step, const double *u,
                       const int32_t *branch, double *margin, double *work) {
  (void)work;
  for (size_t k = 0; k < term->dimension; k++) {
    const pf_pieces pieces = term->type->pieces(term, k, step);
    margin[k] = pf_side_margin(u[k], pieces.lower, pieces.upper, branch[k]);
  }
}
