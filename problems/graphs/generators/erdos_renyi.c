#include <math.h>

#include "problems/graphs/generator.h"

static pf_outline outline(const double *arguments) {
  const double n = arguments[0];
  return (pf_outline){.agents = n, .edges = arguments[1] * n * (n - 1) / 2};
}

/* The gaps between chosen pairs are geometric, so the cost follows the edges and not the pairs. */
static proxflow_status make(const double *arguments, pf_arcs *list, proxflow_error *error) {
  if (arguments[1] == 0) return PROXFLOW_OK;
  pf_random random = {(uint64_t)arguments[2]};
  const double log_miss = log1p(-arguments[1]);
  for (size_t i = 1, j = 0;; j++) {
    j += (size_t)fmin(log1p(-pf_random_uniform(&random)) / log_miss, 1e18);
    for (; j >= i && i < list->nodes; i++) j -= i;
    if (i >= list->nodes) return PROXFLOW_OK;
    PF_TRY(pf_arcs_add(list, j, i, 1, error));
  }
}

const pf_generator pf_generator_erdos_renyi = {
    {"erdos-renyi", "erdos-renyi:N,P[,SEED]", "each pair of N agents joined with probability P"},
    2,
    {PF_COUNT_ARGUMENT("N", 1, 0), {"P", 0, 1, false, 0}, PF_SEED_ARGUMENT},
    outline,
    make};
