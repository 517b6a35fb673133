/* Loops over short vectors. A compiler's own vector loop spends longer on its ends, and on adding
   up its lanes, than on the few dozen numbers between. */
#ifndef PF_LIB_BASE_SHORT_H
#define PF_LIB_BASE_SHORT_H

#include <stddef.h>

#include "lib/base/kernel.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef double pf_two
    __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double)), may_alias));
typedef double pf_four
    __attribute__((vector_size(4 * sizeof(double)), aligned(sizeof(double)), may_alias));

PF_INLINE double pf_short_dot(size_t count, const double *a, const double *b) {
  const pf_four *u = (const pf_four *)a, *w = (const pf_four *)b;
  pf_four s0 = {0}, s1 = {0}, s2 = {0}, s3 = {0};
  for (; count >= 16; count -= 16, u += 4, w += 4) {
    s0 += u[0] * w[0];
    s1 += u[1] * w[1];
    s2 += u[2] * w[2];
    s3 += u[3] * w[3];
  }
  for (; count >= 4; count -= 4) s0 += *u++ * *w++;
  s0 = (s0 + s1) + (s2 + s3);
  a = (const double *)u;
  b = (const double *)w;
  double sum = (s0[0] + s0[2]) + (s0[1] + s0[3]);
  if (count & 2U) sum += a[0] * b[0] + a[1] * b[1];
  if (count & 1U) sum += a[count - 1] * b[count - 1];
  return sum;
}

/* y += scale·x */
PF_INLINE void pf_short_add(size_t count, double scale, const double *x, double *y) {
  for (; count >= 4; count -= 4, x += 4, y += 4) *(pf_four *)y += scale * *(const pf_four *)x;
  if (count & 2U) *(pf_two *)y += scale * *(const pf_two *)x;
  if (count & 1U) y[count - 1] += scale * x[count - 1];
}

#ifdef __cplusplus
}
#endif
#endif
