#include "problems/graphs/generator.h"

proxflow_status pf_add_clique(pf_arcs *list, size_t first, size_t end, proxflow_error *error) {
  for (size_t i = first; i < end; i++)
    for (size_t j = i + 1; j < end; j++) PF_TRY(pf_arcs_add(list, i, j, 1, error));
  return PROXFLOW_OK;
}

static pf_outline outline(const double *arguments) {
  const double n = arguments[0];
  return (pf_outline){n, n * (n - 1) / 2, n, n};
}

static proxflow_status make(const double *arguments, pf_arcs *list, proxflow_error *error) {
  (void)arguments;
  return pf_add_clique(list, 0, list->nodes, error);
}

const pf_generator pf_generator_complete = {
    {"complete", "complete:N", "N agents, every pair joined"},
    1,
    {PF_COUNT_ARGUMENT("N", 1, 0)},
    outline,
    make};
