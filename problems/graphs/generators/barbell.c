#include "problems/graphs/generator.h"

static pf_outline outline(const double *arguments) {
  const double clique = arguments[0], bridge = arguments[1];
  return (pf_outline){.agents = 2 * clique + bridge, .edges = clique * (clique - 1) + bridge + 1};
}

static proxflow_status make(const double *arguments, pf_arcs *list, proxflow_error *error) {
  const size_t clique = (size_t)arguments[0], second = list->nodes - clique;
  PF_TRY(pf_add_clique(list, 0, clique, error));
  for (size_t i = clique; i <= second; i++) PF_TRY(pf_arcs_add(list, i - 1, i, 1, error));
  return pf_add_clique(list, second, list->nodes, error);
}

const pf_generator pf_generator_barbell = {
    {"barbell", "barbell:K[,BRIDGE]", "two cliques of K, joined through a path of BRIDGE agents"},
    1,
    {PF_COUNT_ARGUMENT("K", 1, 0), PF_COUNT_ARGUMENT("BRIDGE", 0, 0)},
    outline,
    make};
