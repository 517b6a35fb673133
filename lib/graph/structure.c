#include "lib/graph/structure.h"

#include <math.h>

#include "lib/base/error.h"
#include "lib/graph/sets.h"

typedef struct entry {
  double weight;
  int32_t row, index;
} entry;

static int heavier_first(const void *left, const void *right) {
  const entry *a = left, *b = right;
  if (a->weight != b->weight) return a->weight > b->weight ? -1 : 1;
  return a->index - b->index;
}

proxflow_status pf_heaviest_tree(const proxflow_graph *graph, bool **kept, proxflow_error *error) {
  entry *entries = PF_NEW(entry, graph->edges);
  int32_t *sets = pf_sets_create(graph->agents);
  *kept = entries && sets ? PF_NEW(bool, 2 * graph->edges) : NULL;
  if (*kept) {
    size_t count = 0;
    for (int32_t i = 0; (size_t)i < graph->agents; i++)
      for (int32_t k = graph->row_start[i]; k < graph->row_start[i + 1]; k++)
        if (graph->neighbor[k] < i) entries[count++] = (entry){graph->weight[k], i, k};
    if (!graph->unit_weights) qsort(entries, count, sizeof *entries, heavier_first);
    for (const entry *e = entries; e < entries + count; e++)
      (*kept)[e->index] = pf_sets_join(sets, e->row, graph->neighbor[e->index]);
  }
  free(entries);
  free(sets);
  return *kept ? PROXFLOW_OK : PF_NO_MEMORY(error);
}

/* The most agents in one level of a breadth-first search that are reached a second time. Like a
   separator's size, it is 0 on a tree, about √n on a mesh and a fraction of n on an expander. */
static size_t widest_front(const proxflow_graph *graph, int32_t *queue, unsigned char *visits) {
  const int32_t *start = graph->row_start;
  /* The ordering sets such hubs aside, so they cost it nothing. */
  const double hub = 10 * sqrt((double)graph->agents);
  size_t head = 0, tail = 0, widest = 0;
  for (int32_t root = 0; (size_t)root < graph->agents; root++) {
    if (visits[root]) continue;
    visits[root] = 1;
    queue[tail++] = root;
    while (head < tail) {
      size_t front = 0;
      for (const size_t level_end = tail; head < level_end; head++) {
        const int32_t i = queue[head];
        visits[i] = 2;
        if (start[i + 1] - start[i] > hub) continue;
        for (int32_t k = start[i]; k < start[i + 1]; k++) {
          const int32_t j = graph->neighbor[k];
          if (visits[j] == 0) queue[tail++] = j;
          front += visits[j] == 1;
          visits[j] = visits[j] ? 2 : 1;
        }
      }
      if (front > widest) widest = front;
    }
  }
  return widest;
}

proxflow_status pf_is_large_expander(const proxflow_graph *graph, bool *expander,
                                     proxflow_error *error) {
  int32_t *queue = PF_NEW(int32_t, graph->agents);
  unsigned char *visits = PF_NEW(unsigned char, graph->agents);
  const bool allocated = queue && visits;
  if (allocated)
    *expander =
        (double)widest_front(graph, queue, visits) > 3000 + 15 * sqrt((double)graph->agents);
  free(queue);
  free(visits);
  return allocated ? PROXFLOW_OK : PF_NO_MEMORY(error);
}
