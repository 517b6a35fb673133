#include <math.h>

#include "problems/builtin/builtin.h"

/* A Weyl sequence: evenly spread over [0, 1), and the same in any language. */
static double spread(size_t agent, double prime) {
  const double multiple = (double)(agent + 1) * sqrt(prime);
  return multiple - floor(multiple);
}

static proxflow_status define_agent(proxflow_problem *problem, size_t agent,
                                    proxflow_error *error) {
  const size_t i = proxflow_problem_agent_number(problem, agent);
  const double target[] = {4 * spread(i, 2) - 1, 4 * spread(i, 3) - 2};
  const double anchor[] = {4 * spread(i, 5) - 2, 4 * spread(i, 7) - 1};
  const double start[] = {10 * spread(i, 11) - 5, 10 * spread(i, 13) - 5};
  return pf_define_planar_agent(problem, agent, start, target, anchor, error);
}

const pf_builtin pf_rendezvous = {
    .name = "rendezvous",
    .summary = "the paper's model in the plane, on any graph (by default grid:5x5)",
    .graph = "grid:5x5",
    .dimension = 2,
    .alpha = NAN,
    .gamma = NAN,
    .define_agent = define_agent};
