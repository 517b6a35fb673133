#include "lib/terms/smooth/rows.h"

#include "lib/base/memory.h"

pf_block_shape pf_rows_shape(const proxflow_term *term) {
  const size_t q = term->dimension, rows = term->rows;
  if (rows >= q) return (pf_block_shape){.dense = true};
  return (pf_block_shape){.rank = rows, .entries = rows * q};
}

void pf_rows_add_gram(const proxflow_term *term, double factor, const double *weights,
                      double *gram) {
  const size_t q = term->dimension;
  for (size_t r = 0; r < term->rows; r++) {
    const double *row = pf_key(term, PF_ROWS_MATRIX) + r * q;
    const double weight = weights ? factor * weights[r] : factor;
    for (size_t k = 0; k < q; k++) {
      if (row[k] != 0) pf_add_scaled(k + 1, weight * row[k], row, gram + k * q);
    }
  }
  for (size_t k = 0; k < q; k++) {
    for (size_t l = 0; l < k; l++) gram[l * q + k] = gram[k * q + l];
  }
}

void pf_rows_add_hessian(const proxflow_term *term, double factor, const double *weights,
                         pf_block *hessian) {
  if (pf_rows_shape(term).dense) {
    pf_rows_add_gram(term, factor, weights, pf_block_dense(hessian));
    return;
  }
  for (size_t r = 0; r < term->rows; r++) {
    const double *row = pf_key(term, PF_ROWS_MATRIX) + r * term->dimension;
    pf_block_add_outer(hessian, weights ? factor * weights[r] : factor, 1, row);
  }
}

/* AAᵀ has the same nonzero eigenvalues, so the smaller of the two will do. */
proxflow_status pf_rows_curvature(const proxflow_term *term, pf_interval *range,
                                  proxflow_error *error) {
  const size_t q = term->dimension, rows = term->rows, order = pf_fewer(rows, q);
  const double *matrix = pf_key(term, PF_ROWS_MATRIX);
  double *gram = pf_allocate(order * order, sizeof(double));
  if (!gram) return PF_NO_MEMORY(error);
  if (rows >= q) {
    pf_rows_add_gram(term, 1, NULL, gram);
  } else {
    for (size_t r = 0; r < rows; r++) pf_multiply(rows, q, matrix, matrix + r * q, gram + r * rows);
  }
  const proxflow_status status = pf_eigen_range(order, gram, range, error);
  free(gram);
  if (rows < q || range->lower < 0) range->lower = 0;
  return status;
}
