#include <math.h>
#include <proxflow/load.h>

#include "lib/base/error.h"
#include "lib/problem/problem.h"
#include "problems/builtin/builtin.h"

proxflow_load_options proxflow_default_load_options(void) {
  return (proxflow_load_options){.parameters = proxflow_default_parameters()};
}

static proxflow_status build_builtin(const pf_builtin *builtin,
                                     const proxflow_load_options *options,
                                     proxflow_problem **problem, proxflow_error *error) {
  proxflow_graph *graph = NULL;
  PF_TRY(proxflow_graph_load(options->graph ? options->graph : builtin->graph,
                             &options->graph_options, &graph, error));
  const size_t agents = graph->agents;
  proxflow_status status;
  if (builtin->agents && builtin->agents != agents)
    status =
        PF_INVALID(error, "%s has %zu agents, but the graph has %zu; rendezvous fits any graph",
                   builtin->name, builtin->agents, agents);
  else
    status = proxflow_problem_create(graph, builtin->dimension, problem, error);
  proxflow_graph_free(graph);
  PF_TRY(status);
  for (size_t i = 0; i < agents; i++) PF_TRY(builtin->define_agent(*problem, i, error));
  PF_TRY(proxflow_problem_set_name(*problem, builtin->name, error));
  proxflow_parameters parameters = options->parameters;
  if (isnan(parameters.alpha)) parameters.alpha = builtin->alpha;
  if (isnan(parameters.gamma)) parameters.gamma = builtin->gamma;
  return proxflow_problem_prepare(*problem, &parameters, error);
}

proxflow_status proxflow_problem_load(const char *source, const proxflow_load_options *options,
                                      proxflow_problem **problem, proxflow_error *error) {
  PF_REQUIRE(problem, error);
  *problem = NULL;
  PF_REQUIRE(source, error);
  const proxflow_load_options chosen = options ? *options : proxflow_default_load_options();
  const pf_builtin *builtin = pf_builtin_find(source);
  if (!builtin)
    return PF_INVALID(error, "%s is not a built-in problem; did you mean %s?", source,
                      pf_builtin_nearest(source));
  const proxflow_status status = build_builtin(builtin, &chosen, problem, error);
  if (status != PROXFLOW_OK) {
    proxflow_problem_free(*problem);
    *problem = NULL;
  }
  return status;
}
