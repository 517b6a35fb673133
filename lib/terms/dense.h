/* Small dense vectors and matrices. */
#ifndef PF_LIB_TERMS_DENSE_H
#define PF_LIB_TERMS_DENSE_H

#include <float.h>
#include <math.h>
#include <proxflow/status.h>

#include "lib/terms/block.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_interval {
  double lower, upper;
} pf_interval;

static inline void pf_fill(size_t count, double value, double *out) {
  for (size_t k = 0; k < count; k++) out[k] = value;
}

static inline void pf_copy(size_t count, const double *x, double *out) {
  for (size_t k = 0; k < count; k++) out[k] = x[k];
}

static inline void pf_scale(size_t count, double factor, const double *x, double *out) {
  for (size_t k = 0; k < count; k++) out[k] = factor * x[k];
}

static inline void pf_add_scaled(size_t count, double factor, const double *x, double *sum) {
  for (size_t k = 0; k < count; k++) sum[k] += factor * x[k];
}

/* Setting up a vector reduction costs more than a short sum does. */
static inline double pf_dot(size_t count, const double *x, const double *y) {
  double sum = 0;
  if (count < 16) {
    for (size_t k = 0; k < count; k++) sum += x[k] * y[k];
    return sum;
  }
#pragma omp simd reduction(+ : sum)
  for (size_t k = 0; k < count; k++) sum += x[k] * y[k];
  return sum;
}

static inline bool pf_all_finite(size_t count, const double *x) {
  int64_t wild = 0;
  for (size_t k = 0; k < count; k++) wild |= fabs(x[k]) <= DBL_MAX ? 0 : -1;
  return !wild;
}

/* Unlike fmin and fmax, these compile to one instruction. A NaN in `a` comes back. */
static inline double pf_min(double a, double b) {
  return b < a ? b : a;
}

static inline double pf_max(double a, double b) {
  return b > a ? b : a;
}

static inline size_t pf_fewer(size_t a, size_t b) {
  return b < a ? b : a;
}

static inline double pf_sign(double x) {
  return (x > 0) - (x < 0);
}

double pf_largest_magnitude(size_t count, const double *x);

/* The Euclidean norm, free of overflow and underflow. */
double pf_norm(size_t count, const double *x);

/* out = matrix·x and out = matrixᵀ·x, for a matrix stored row after row. */
void pf_multiply(size_t rows, size_t columns, const double *matrix, const double *x, double *out);
void pf_multiply_transposed(size_t rows, size_t columns, const double *matrix, const double *x,
                            double *out);

/* out = (matrix + matrixᵀ)/2. They may be the same. */
void pf_symmetric_part(size_t order, const double *matrix, double *out);

/* Replaces a symmetric matrix by its eigenvectors, one a row, for ascending `values`. */
size_t pf_eigen_work(size_t order);
proxflow_status pf_eigen(size_t order, double *matrix, double *values, double *work);

/* The size below which one of these eigenvalues is lost in rounding. */
double pf_eigen_noise(size_t order, const double *values);

/* The extreme eigenvalues of a symmetric matrix, with those lost in rounding taken as 0. This one
   allocates. */
proxflow_status pf_eigen_range(size_t order, const double *matrix, pf_interval *range,
                               proxflow_error *error);

/* The singular value decomposition of a matrix, which is destroyed. With k the shorter side,
   `values` gets k entries in descending order, `left` k columns and `right` k rows; `full` makes
   both square. With `left` and `right` NULL only the values are found. */
typedef struct pf_singular {
  size_t rows, columns;
  bool full;
  double *values, *left, *right;
} pf_singular;

size_t pf_singular_work(size_t rows, size_t columns);
proxflow_status pf_decompose_singular(double *matrix, const pf_singular *result, double *work);

/* Writes a dense prox Jacobian, which is destroyed, in spectral form with eigenvalues in [0, 1].
   The block has room for full rank, and `work` holds dimension + pf_eigen_work(dimension). */
proxflow_status pf_spectral_form(double *matrix, pf_block *jacobian, double *work);

#ifdef __cplusplus
}
#endif
#endif
