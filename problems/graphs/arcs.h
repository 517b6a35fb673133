/* Edges as a source lists them, with their directions, signs, repeats and loops. */
#ifndef PF_PROBLEMS_GRAPHS_ARCS_H
#define PF_PROBLEMS_GRAPHS_ARCS_H

#include <proxflow/graph.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_arcs {
  proxflow_edge *arcs;
  size_t count, capacity;
  size_t nodes;
} pf_arcs;

proxflow_status pf_arcs_add(pf_arcs *list, size_t from, size_t to, double weight,
                            proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
