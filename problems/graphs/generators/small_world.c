/* Watts and Strogatz's model. */
#include "lib/base/memory.h"
#include "problems/graphs/generator.h"

static pf_outline outline(const double *arguments) {
  return (pf_outline){.agents = arguments[0], .edges = arguments[0] * arguments[1] / 2};
}

/* Agent i owns the `half` arcs from number i·half on. */
static bool joined(const pf_arcs *list, size_t half, size_t i, size_t j) {
  for (size_t k = 0; k < half; k++)
    if (list->arcs[i * half + k].to == j || list->arcs[j * half + k].to == i) return true;
  return i == j;
}

static proxflow_status make(const double *arguments, pf_arcs *list, proxflow_error *error) {
  const size_t n = list->nodes, degree = (size_t)arguments[1], half = degree / 2;
  if (degree % 2 != 0 || degree >= n)
    return PF_INVALID(error, "K must be even and less than N, not %zu", degree);
  for (size_t i = 0; i < n; i++)
    for (size_t k = 1; k <= half; k++) PF_TRY(pf_arcs_add(list, i, (i + k) % n, 1, error));
  pf_random random = {(uint64_t)arguments[3]};
  for (size_t e = 0; e < list->count; e++) {
    if (pf_random_uniform(&random) >= arguments[2]) continue;
    /* An agent that is joined to nearly all others keeps its edge. */
    for (int attempt = 0; attempt < 64; attempt++) {
      const size_t target = pf_random_below(&random, n);
      if (joined(list, half, list->arcs[e].from, target)) continue;
      list->arcs[e].to = target;
      break;
    }
  }
  return PROXFLOW_OK;
}

const pf_generator pf_generator_small_world = {
    {"small-world", "small-world:N,K,P[,SEED]",
     "a ring with K neighbours each, its edges rewired with probability P"},
    3,
    {PF_COUNT_ARGUMENT("N", 3, 0),
     {"K", 2, 1000, true, 0},
     {"P", 0, 1, false, 0},
     PF_SEED_ARGUMENT},
    outline,
    make};
