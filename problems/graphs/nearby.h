/* Joining points that lie close together. */
#ifndef PF_PROBLEMS_GRAPHS_NEARBY_H
#define PF_PROBLEMS_GRAPHS_NEARBY_H

#include "problems/graphs/arcs.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { PF_AXES = 3 };

typedef struct pf_point {
  double at[PF_AXES];
  size_t node;
  uint64_t cell; /* working space */
} pf_point;

/* Adds an edge for each pair at most `radius` apart, give or take rounding. Reorders the points. */
proxflow_status pf_join_nearby(pf_point *points, size_t count, double radius, pf_arcs *list,
                               proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
