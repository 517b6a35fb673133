#include "lib/base/memory.h"
#include "problems/graphs/generator.h"

static pf_outline outline(const double *arguments) {
  return (pf_outline){.agents = arguments[0], .edges = arguments[0] - 1};
}

/* The Aldous-Broder walk: the edges by which a random walk on the complete graph first enters each
   agent form a tree, and every tree is equally likely. Only the entries are drawn here. */
static proxflow_status make(const double *arguments, pf_arcs *list, proxflow_error *error) {
  const size_t n = list->nodes;
  pf_random random = {(uint64_t)arguments[1]};
  uint32_t *entered = PF_NEW(uint32_t, n);
  if (!entered) return PF_NO_MEMORY(error);
  for (size_t i = 0; i < n; i++) {
    const size_t other = pf_random_below(&random, i + 1);
    entered[i] = entered[other];
    entered[other] = (uint32_t)i;
  }
  proxflow_status status = PROXFLOW_OK;
  for (size_t i = 1; i < n && status == PROXFLOW_OK; i++) {
    /* The walk leaves the newest agent at once, or wanders among those it has seen. */
    const size_t step = pf_random_below(&random, n);
    status = pf_arcs_add(list, entered[step < i ? step : i - 1], entered[i], 1, error);
  }
  free(entered);
  return status;
}

const pf_generator pf_generator_tree = {
    {"tree", "tree:N[,SEED]", "a tree drawn uniformly from all those on N agents"},
    1,
    {PF_COUNT_ARGUMENT("N", 1, 0), PF_SEED_ARGUMENT},
    outline,
    make};
