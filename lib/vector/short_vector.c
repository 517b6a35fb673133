#include "lib/vector/short_vector.h"

#include <math.h>
#include <nvector/nvector_serial.h>

static inline void combine(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
  const double *xs = NV_DATA_S(x), *ys = NV_DATA_S(y);
  double *zs = NV_DATA_S(z);
  const sunindextype length = NV_LENGTH_S(z);
#pragma omp simd
  for (sunindextype i = 0; i < length; i++) zs[i] = a * xs[i] + b * ys[i];
}

static inline void scale(double a, N_Vector x, N_Vector z) {
  const double *xs = NV_DATA_S(x);
  double *zs = NV_DATA_S(z);
  const sunindextype length = NV_LENGTH_S(z);
#pragma omp simd
  for (sunindextype i = 0; i < length; i++) zs[i] = a * xs[i];
}

static void fill(double a, N_Vector z) {
  double *zs = NV_DATA_S(z);
  for (sunindextype i = NV_LENGTH_S(z); i-- > 0;) zs[i] = a;
}

static int scale_each(int terms, double *c, N_Vector *xs, N_Vector *zs) {
  for (int j = 0; j < terms; j++) scale(c[j], xs[j], zs[j]);
  return 0;
}

static int combination(int terms, double *c, N_Vector *xs, N_Vector z) {
  scale(c[0], xs[0], z);
  for (int j = 1; j < terms; j++) combine(c[j], xs[j], 1, z, z);
  return 0;
}

static int add_to_each(int terms, double *c, N_Vector x, N_Vector *ys, N_Vector *zs) {
  for (int j = 0; j < terms; j++) combine(c[j], x, 1, ys[j], zs[j]);
  return 0;
}

static double rms_norm(N_Vector x, N_Vector weights) {
  const double *xs = NV_DATA_S(x), *ws = NV_DATA_S(weights);
  const sunindextype length = NV_LENGTH_S(x);
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (sunindextype i = 0; i < length; i++) sum += (xs[i] * ws[i]) * (xs[i] * ws[i]);
  return sqrt(sum / (double)length);
}

void pf_use_short_operations(N_Vector_Ops ops) {
  ops->nvlinearsum = combine;
  ops->nvconst = fill;
  ops->nvscale = scale;
  ops->nvwrmsnorm = rms_norm;
  ops->nvlinearcombination = combination;
  ops->nvscaleaddmulti = add_to_each;
  ops->nvscalevectorarray = scale_each;
}
