#include <math.h>

#include "problems/graphs/generator.h"

double pf_path_eigenvalue(double k, double n) {
  /* The sine keeps the digits of a small eigenvalue; the long type makes 1, 2 and 3 exact. */
  const long double sine = sinl(acosl(0) * k / n);
  return (double)(4 * sine * sine);
}

static pf_outline outline(const double *arguments) {
  const double n = arguments[0];
  return (pf_outline){n, n - 1, pf_path_eigenvalue(1, n), pf_path_eigenvalue(n - 1, n)};
}

static proxflow_status make(const double *arguments, pf_arcs *list, proxflow_error *error) {
  (void)arguments;
  for (size_t i = 1; i < list->nodes; i++) PF_TRY(pf_arcs_add(list, i - 1, i, 1, error));
  return PROXFLOW_OK;
}

const pf_generator pf_generator_path = {
    {"path", "path:N", "N agents in a line"}, 1, {PF_COUNT_ARGUMENT("N", 1, 0)}, outline, make};
