#include <math.h>

#include "problems/graphs/generator.h"

static pf_outline outline(const double *arguments) {
  const double n = arguments[0];
  if (n < 3) return pf_generator_path.outline(arguments);
  return (pf_outline){n, n, pf_path_eigenvalue(2, n), pf_path_eigenvalue(2 * floor(n / 2), n)};
}

static proxflow_status make(const double *arguments, pf_arcs *list, proxflow_error *error) {
  PF_TRY(pf_generator_path.make(arguments, list, error));
  return pf_arcs_add(list, list->nodes - 1, 0, 1, error);
}

const pf_generator pf_generator_ring = {
    {"ring", "ring:N", "N agents in a cycle"}, 1, {PF_COUNT_ARGUMENT("N", 1, 0)}, outline, make};
