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
