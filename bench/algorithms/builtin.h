/* Adding an algorithm takes a file, a name here and a line in the table of builtin.c. */
#ifndef PF_BENCH_ALGORITHMS_BUILTIN_H
#define PF_BENCH_ALGORITHMS_BUILTIN_H

#include <proxflow/algorithm.h>

#ifdef __cplusplus
extern "C" {
#endif

extern const proxflow_algorithm pf_algorithm_flow, pf_algorithm_subgradient, pf_algorithm_pg_extra,
    pf_algorithm_nids, pf_algorithm_admm, pf_algorithm_pd3o;

static inline double *pf_vector_of(const proxflow_iteration *iteration, size_t index) {
  return iteration->memory + index * iteration->size;
}

#ifdef __cplusplus
}
#endif
#endif
