#include "problems/builtin/builtin.h"

static proxflow_status define_agent(proxflow_problem *problem, size_t agent,
                                    proxflow_error *error) {
  static const double starts[4][2] = {{-4, 5.5}, {6, 5}, {5, -3.5}, {-5, -5}};
  const size_t i = proxflow_problem_agent_number(problem, agent);
  const double offset = (double)i - 1.5;
  const double target[] = {offset, 0}, anchor[] = {0, offset};
  return pf_define_planar_agent(problem, agent, starts[i], target, anchor, error);
}

const pf_builtin pf_four_agents = {
    .name = "four-agents",
    .summary = "the paper's simulation: four agents on a path, each confined to a disc",
    .graph = "path:4",
    .agents = 4,
    .dimension = 2,
    .alpha = 0.2,
    .gamma = 0.3,
    .define_agent = define_agent};
