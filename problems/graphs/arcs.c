#include "problems/graphs/arcs.h"

#include "lib/base/error.h"
#include "problems/text/grow.h"

proxflow_status pf_arcs_add(pf_arcs *list, size_t from, size_t to, double weight,
                            proxflow_error *error) {
  if (list->count == PROXFLOW_MAX_EDGES)
    return PF_INVALID(error, "the edges are over the limit of %d", PROXFLOW_MAX_EDGES);
  proxflow_edge *arcs = pf_grow(list->arcs, &list->capacity, list->count + 1, sizeof *arcs);
  if (!arcs) return PF_NO_MEMORY(error);
  list->arcs = arcs;
  arcs[list->count++] = (proxflow_edge){from, to, weight};
  return PROXFLOW_OK;
}
