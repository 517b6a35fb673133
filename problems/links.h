/* What a problem is loaded onto: a graph, or a network that is directed or switches. */
#ifndef PF_PROBLEMS_LINKS_H
#define PF_PROBLEMS_LINKS_H

#include <proxflow/load.h>

#include "problems/graphs/rules.h"

#ifdef __cplusplus
extern "C" {
#endif

/* At most one is set. Zero it to start, and release it even after a failure. */
typedef struct pf_links {
  proxflow_graph *graph;
  proxflow_topology *topology;
} pf_links;

enum { PF_DEFAULT_DWELL = 1, PF_DEFAULT_SEED = 1 };

static inline bool pf_replaces_graph(const proxflow_load_options *options) {
  return options->graph || options->network || options->topology;
}

/* What the options put in place of a problem's graph, or else the graph at `source`. */
proxflow_status pf_links_load(const char *source, const proxflow_load_options *options,
                              pf_links *links, proxflow_error *error);

/* Turns a graph, which was read as PF_AS_ARCS if `rules` say directed, into what they ask for. */
proxflow_status pf_links_apply(pf_links *links, const proxflow_link_options *rules,
                               proxflow_error *error);

size_t pf_links_agents(const pf_links *links);

/* A problem with zero terms. */
proxflow_status pf_links_problem(const pf_links *links, size_t dimension,
                                 const proxflow_load_options *options, proxflow_problem **problem,
                                 proxflow_error *error);
void pf_links_release(pf_links *links);

#ifdef __cplusplus
}
#endif
#endif
