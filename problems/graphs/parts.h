/* Putting the graphs of a network on the same agents. Nodes from files are matched by name, and
   all others by position. */
#ifndef PF_PROBLEMS_GRAPHS_PARTS_H
#define PF_PROBLEMS_GRAPHS_PARTS_H

#include <proxflow/topology.h>

#include "problems/graphs/names.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_graph_part {
  proxflow_graph *graph; /* read as PF_AS_ARCS if directed, and otherwise as PF_AS_PART */
  bool directed;
} pf_graph_part;

/* The agents of a network. Zero it to start, and release it even after a failure. */
typedef struct pf_lineup {
  size_t agents;
  pf_names names;
  uint32_t *agent_of, *name_of; /* both NULL where agents keep the order of the names */
} pf_lineup;

proxflow_status pf_line_up(const pf_graph_part *parts, size_t count, pf_lineup *lineup,
                           proxflow_error *error);
void pf_lineup_release(pf_lineup *lineup);

/* One graph on the agents of the lineup, or on its own with NULL. */
proxflow_status pf_part_topology(const pf_graph_part *part, pf_lineup *lineup,
                                 proxflow_topology **topology, proxflow_error *error);

/* Gives the lineup's names, if it has any, to a network not yet shared. */
proxflow_status pf_lineup_name(const pf_lineup *lineup, proxflow_topology *topology,
                               proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
