#ifndef PF_BENCH_INTEGRATORS_INTEGRATORS_H
#define PF_BENCH_INTEGRATORS_INTEGRATORS_H

#include "bench/harness/harness.h"

#ifdef __cplusplus
extern "C" {
#endif

/* One problem's work-precision table, while it is filled. */
typedef struct pf_sweep {
  pf_bench *bench;
  const proxflow_problem *problem;
  const char *name;
  proxflow_settings goal;
  pf_reference reference;
  pf_node table;
  bool single;        /* one tolerance, so one row for each method */
  double stable_step; /* Euler's; NaN until it is needed */
} pf_sweep;

/* `bench` may be NULL. */
proxflow_status pf_stable_step(pf_bench *bench, const proxflow_problem *problem, double *step,
                               proxflow_error *error);

proxflow_status pf_sweep_fixed_step(pf_sweep *sweep, const proxflow_method *method);

/* Fills in the steps that ours and Euler need for each error level, from the sweep's rows. */
void pf_fill_headline(const pf_sweep *sweep, pf_node headline);
extern const pf_column pf_headline_columns[];

#ifdef __cplusplus
}
#endif
#endif
