#include "problems/graphs/generator.h"

static pf_outline outline(const double *arguments) {
  const double n = arguments[0];
  return (pf_outline){n, n - 1, n == 2 ? 2 : 1, n};
}

static proxflow_status make(const double *arguments, pf_arcs *list, proxflow_error *error) {
  (void)arguments;
  for (size_t i = 1; i < list->nodes; i++) PF_TRY(pf_arcs_add(list, 0, i, 1, error));
  return PROXFLOW_OK;
}

const pf_generator pf_generator_star = {{"star", "star:N", "agent 0 joined to N - 1 others"},
                                        1,
                                        {PF_COUNT_ARGUMENT("N", 1, 0)},
                                        outline,
                                        make};
