/* The entry "graph", which may hold further graphs that take turns. */
#ifndef PF_PROBLEMS_JSON_GRAPH_H
#define PF_PROBLEMS_JSON_GRAPH_H

#include "problems/json/reader.h"
#include "problems/links.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_graph_entry {
  const pf_problem_file *file;
  size_t listed; /* the agents that the file lists, or 0 */
  pf_json_node source;
  proxflow_graph_options options;
  bool directed;
} pf_graph_entry;

/* Checks the keys, and finds the source. The options that `entry` holds win over the node's. */
proxflow_status pf_open_graph(const pf_json_node *node, pf_graph_entry *entry,
                              proxflow_error *error);

/* Reads any source but "switching". */
proxflow_status pf_read_graph(const pf_graph_entry *entry, pf_graph_use use, proxflow_graph **graph,
                              proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
