/* The options' rules on weights and components, which hold for every source of graphs. */
#ifndef PF_PROBLEMS_GRAPHS_RULES_H
#define PF_PROBLEMS_GRAPHS_RULES_H

#include <proxflow/graph_source.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The options, or the defaults for NULL, once checked. */
proxflow_status pf_graph_options(const proxflow_graph_options *given,
                                 proxflow_graph_options *options, proxflow_error *error);

/* Whether the source's own weights play no part. */
bool pf_weights_replaced(const proxflow_graph_options *options);

/* Applies them to a new graph, whose source has `isolated` more nodes. A failure frees it. */
proxflow_status pf_graph_apply_options(const proxflow_graph_options *options, size_t isolated,
                                       proxflow_graph **graph, proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
