/* The graph that load options put in place of a problem's own. */
#ifndef PF_PROBLEMS_REPLACEMENT_H
#define PF_PROBLEMS_REPLACEMENT_H

#include <proxflow/load.h>

#ifdef __cplusplus
extern "C" {
#endif

static inline bool pf_replaces_graph(const proxflow_load_options *options) {
  return options->graph || options->network || options->topology;
}

proxflow_status pf_replacement_graph(const proxflow_load_options *options, proxflow_graph **graph,
                                     proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
