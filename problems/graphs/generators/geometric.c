#include <math.h>

#include "lib/base/memory.h"
#include "problems/graphs/generator.h"
#include "problems/graphs/nearby.h"

static pf_outline outline(const double *arguments) {
  const double n = arguments[0], r = fmin(arguments[1], 1);
  const double chance = r * r * (M_PI - 8 * r / 3 + r * r / 2);
  return (pf_outline){.agents = n, .edges = chance * n * (n - 1) / 2};
}

static proxflow_status make(const double *arguments, pf_arcs *list, proxflow_error *error) {
  pf_random random = {(uint64_t)arguments[2]};
  pf_point *points = PF_NEW(pf_point, list->nodes);
  if (!points) return PF_NO_MEMORY(error);
  for (size_t i = 0; i < list->nodes; i++) {
    points[i].node = i;
    for (size_t c = 0; c < 2; c++) points[i].at[c] = pf_random_uniform(&random);
  }
  const proxflow_status status = pf_join_nearby(points, list->nodes, arguments[1], list, error);
  free(points);
  return status;
}

const pf_generator pf_generator_geometric = {
    {"geometric", "geometric:N,RADIUS[,SEED]",
     "N random points of the unit square, joined within RADIUS"},
    2,
    {PF_COUNT_ARGUMENT("N", 1, 0), {"RADIUS", 1e-9, 2, false, 0}, PF_SEED_ARGUMENT},
    outline,
    make};
