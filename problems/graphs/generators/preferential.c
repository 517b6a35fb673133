/* Barabási and Albert's model, grown from a star. */
#include "lib/base/memory.h"
#include "problems/graphs/generator.h"

static pf_outline outline(const double *arguments) {
  return (pf_outline){.agents = arguments[0],
                      .edges = (arguments[0] - arguments[1]) * arguments[1]};
}

/* A random end of a random edge is an agent drawn in proportion to its degree. */
static proxflow_status grow(pf_arcs *list, size_t links, pf_random *random, size_t *chosen_by,
                            proxflow_error *error) {
  for (size_t i = 1; i <= links; i++) PF_TRY(pf_arcs_add(list, i, 0, 1, error));
  for (size_t i = links + 1; i < list->nodes; i++)
    for (const size_t earlier = list->count; list->count < earlier + links;) {
      const size_t end = pf_random_below(random, 2 * earlier);
      const size_t target = end % 2 ? list->arcs[end / 2].from : list->arcs[end / 2].to;
      if (chosen_by[target] == i) continue;
      chosen_by[target] = i;
      PF_TRY(pf_arcs_add(list, i, target, 1, error));
    }
  return PROXFLOW_OK;
}

static proxflow_status make(const double *arguments, pf_arcs *list, proxflow_error *error) {
  const size_t links = (size_t)arguments[1];
  if (links == 0 || links >= list->nodes)
    return PF_INVALID(error, "M must be less than N, not %zu", links);
  pf_random random = {(uint64_t)arguments[2]};
  size_t *chosen_by = PF_NEW(size_t, list->nodes);
  if (!chosen_by) return PF_NO_MEMORY(error);
  const proxflow_status status = grow(list, links, &random, chosen_by, error);
  free(chosen_by);
  return status;
}

const pf_generator pf_generator_preferential = {
    {"preferential", "preferential:N,M[,SEED]",
     "each new agent joins M others, favouring the well connected"},
    2,
    {PF_COUNT_ARGUMENT("N", 2, 0), PF_COUNT_ARGUMENT("M", 1, 0), PF_SEED_ARGUMENT},
    outline,
    make};
