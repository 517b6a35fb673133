#include "lib/graph/sums.h"

#include <math.h>

#include "lib/base/random.h"

enum { BLOCK = 128 };

double pf_agents_dot(size_t n, const double *x, const double *y) {
  if (n > BLOCK) return pf_agents_dot(n / 2, x, y) + pf_agents_dot(n - n / 2, x + n / 2, y + n / 2);
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < n; i++) sum += x[i] * y[i];
  return sum;
}

static double total(size_t n, const double *x) {
  if (n > BLOCK) return total(n / 2, x) + total(n - n / 2, x + n / 2);
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < n; i++) sum += x[i];
  return sum;
}

void pf_agents_add(size_t n, double a, const double *x, double *y) {
  for (size_t i = 0; i < n; i++) y[i] += a * x[i];
}

void pf_agents_center(size_t n, double *x) {
  const double mean = total(n, x) / (double)n;
  for (size_t i = 0; i < n; i++) x[i] -= mean;
}

double pf_agents_normalize(size_t n, double *x) {
  const double length = sqrt(pf_agents_dot(n, x, x)), scale = length > 0 ? 1 / length : 1;
  for (size_t i = 0; i < n; i++) x[i] *= scale;
  return length;
}

void pf_agents_start(size_t n, double *x) {
  pf_random random = {n};
  for (size_t i = 0; i < n; i++) x[i] = pf_random_uniform(&random);
  pf_agents_center(n, x);
  pf_agents_normalize(n, x);
}
