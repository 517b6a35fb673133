/* Graphs from files and generators. */
#ifndef PROXFLOW_GRAPH_SOURCE_H
#define PROXFLOW_GRAPH_SOURCE_H

#include <proxflow/graph.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum proxflow_weights {
  PROXFLOW_WEIGHTS_DEFAULT, /* what a problem file says, else the file's */
  PROXFLOW_WEIGHTS_FILE,
  PROXFLOW_WEIGHTS_UNIT,
  PROXFLOW_WEIGHTS_METROPOLIS
} proxflow_weights;

/* All zero gives the defaults. */
typedef struct proxflow_graph_options {
  const char *format; /* NULL tells it from the content and the name */
  proxflow_weights weights;
  bool largest_component; /* otherwise a disconnected graph is refused */
  double radius;          /* joins the nodes of a coordinate file that lie this close */
  proxflow_notifier notifier;
} proxflow_graph_options;

/* `source` is a path, or a generator such as "grid:30x30". `options` may be NULL. */
proxflow_status proxflow_graph_load(const char *source, const proxflow_graph_options *options,
                                    proxflow_graph **graph, proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
