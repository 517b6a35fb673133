#include "lib/base/parallel.h"

#ifdef _OPENMP
#include <omp.h>
#endif

int pf_available_threads(void) {
#ifdef _OPENMP
  return omp_get_max_threads();
#else
  return 1;
#endif
}

int pf_usable_threads(int wanted) {
  const int available = pf_available_threads();
  return wanted < available ? wanted : available;
}

int pf_limit_threads(int threads) {
  const int before = pf_available_threads();
#ifdef _OPENMP
  omp_set_num_threads(threads);
#else
  (void)threads;
#endif
  return before;
}

void pf_parallel_parts(int parts, pf_task task, void *context) {
#ifdef _OPENMP
  const int threads = pf_usable_threads(parts);
  if (threads > 1) {
#pragma omp parallel for schedule(static, 1) num_threads(threads)
    for (int part = 0; part < parts; part++) task(context, part, parts);
    return;
  }
#endif
  for (int part = 0; part < parts; part++) task(context, part, parts);
}
