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

/* What a breadth-first search knows of an agent. THIN is DONE, in a level of few agents. */
enum { UNSEEN, QUEUED, DONE, THIN };
enum { THIN_LEVEL = 256 };

/* Queues the level after `level`, and returns how many of its agents are reached a second time. */
static size_t advance(const proxflow_graph *graph, const int32_t *level, size_t size,
                      int32_t **tail, unsigned char *state) {
  const int32_t *start = graph->row_start;
  /* The ordering sets such hubs aside, so they cost it nothing. */
  const double hub = 10 * sqrt((double)graph->agents);
  size_t front = 0;
  for (size_t a = 0; a < size; a++) state[level[a]] = size <= THIN_LEVEL ? THIN : DONE;
  for (size_t a = 0; a < size; a++) {
    const int32_t i = level[a];
    if (start[i + 1] - start[i] > hub) continue;
    for (int32_t k = start[i]; k < start[i + 1]; k++) {
      const int32_t j = graph->neighbor[k];
      if (state[j] == UNSEEN) *(*tail)++ = j;
      front += state[j] == QUEUED;
      if (state[j] < DONE) state[j]++;
    }
  }
  return front;
}

/* Each agent's final state, or NULL. Like a separator's size, `widest_front` is 0 on a tree, about
   √n on a mesh and a fraction of n on an expander. */
static unsigned char *search(const proxflow_graph *graph, size_t *widest_front) {
  int32_t *queue = PF_NEW(int32_t, graph->agents), *tail = queue;
  unsigned char *state = queue ? PF_NEW(unsigned char, graph->agents) : NULL;
  *widest_front = 0;
  for (int32_t root = 0; state && (size_t)root < graph->agents; root++) {
    if (state[root] != UNSEEN) continue;
    const int32_t *level = tail;
    for (*tail++ = root; level < tail;) {
      const size_t size = (size_t)(tail - level), front = advance(graph, level, size, &tail, state);
      if (front > *widest_front) *widest_front = front;
      level += size;
    }
  }
  free(queue);
  return state;
}

proxflow_status pf_skeleton(const proxflow_graph *graph, bool **kept, proxflow_error *error) {
  size_t front = 0, count = 0;
  unsigned char *state = search(graph, &front);
  entry *entries = PF_NEW(entry, graph->edges);
  int32_t *sets = pf_sets_create(graph->agents);
  *kept = state && entries && sets ? PF_NEW(bool, 2 * graph->edges) : NULL;
  if (*kept) {
    for (int32_t i = 0; (size_t)i < graph->agents; i++)
      for (int32_t k = graph->row_start[i]; k < graph->row_start[i + 1]; k++)
        if (graph->neighbor[k] < i) entries[count++] = (entry){graph->weight[k], i, k};
    if (!graph->unit_weights) qsort(entries, count, sizeof *entries, heavier_first);
    for (const entry *e = entries; e < entries + count; e++) {
      const int32_t i = e->row, j = graph->neighbor[e->index];
      (*kept)[e->index] = pf_sets_join(sets, i, j) || (state[i] == THIN && state[j] == THIN);
    }
  }
  free(state);
  free(entries);
  free(sets);
  return *kept ? PROXFLOW_OK : PF_NO_MEMORY(error);
}

proxflow_status pf_is_large_expander(const proxflow_graph *graph, bool *expander,
                                     proxflow_error *error) {
  size_t front = 0;
  unsigned char *state = search(graph, &front);
  if (!state) return PF_NO_MEMORY(error);
  free(state);
  *expander = (double)front > 3000 + 15 * sqrt((double)graph->agents);
  return PROXFLOW_OK;
}
