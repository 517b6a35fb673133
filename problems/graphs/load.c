#include <unistd.h>

#include "problems/graphs/generator.h"

proxflow_status proxflow_graph_load(const char *source, const proxflow_graph_options *options,
                                    proxflow_graph **graph, proxflow_error *error) {
  PF_REQUIRE(graph, error);
  *graph = NULL;
  PF_REQUIRE(source, error);
  const proxflow_status status = pf_graph_generate_from_text(source, options, graph, error);
  if (status != PROXFLOW_OK) pf_prefix_error(error, "%s", source);
  return status;
}
