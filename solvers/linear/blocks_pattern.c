#include "solvers/linear/blocks_pattern.h"

#include <math.h>

#include "lib/base/memory.h"
#include "lib/base/parallel.h"

typedef struct node {
  int32_t part, band, height, count, position;
} node;

/* Sorting by height only within bands of the postorder keeps a large factor's vectors in cache. */
enum { BAND = 4096 };

static int by_schedule(const void *left, const void *right) {
  const node *a = left, *b = right;
  if (a->part != b->part) return a->part - b->part;
  if (a->band != b->band) return a->band - b->band;
  if (a->height != b->height) return a->height - b->height;
  return a->count != b->count ? a->count - b->count : a->position - b->position;
}

/* A column's work in the solves, and in the factorisation that one solve in three needs. */
static double work_of(int32_t count) {
  return 2 + count + count * (double)count / 8;
}

/* Subtrees with at most `limit` of work go, in postorder, to the part whose turn it is. Returns the
   work of the busiest part and of the top together. */
static double deal(node *nodes, const pf_symbolic *symbolic, const double *load, double limit,
                   int32_t n, int parts) {
  double below = 0, given = 0, busiest = 0, work[PF_MAX_THREADS + 1] = {0};
  for (int32_t j = 0; j < n; j++) below += load[j] <= limit ? work_of(symbolic->count[j]) : 0;
  for (int32_t j = n - 1; j >= 0; j--) {
    const int32_t parent = symbolic->parent[j];
    if (load[j] > limit) {
      nodes[j].part = parts;
    } else if (parent >= 0 && load[parent] <= limit) {
      nodes[j].part = nodes[parent].part;
    } else {
      nodes[j].part = (int32_t)((given + load[j] / 2) / below * parts);
      given += load[j];
    }
    work[nodes[j].part] += work_of(symbolic->count[j]);
  }
  for (int part = 0; part < parts; part++) busiest = fmax(busiest, work[part]);
  return busiest + work[parts];
}

/* Large subtrees leave little at the top, and small ones balance better, so several limits are
 * tried. */
static bool assign_parts(node *nodes, const pf_symbolic *symbolic, int32_t n, int parts) {
  double *load = PF_NEW(double, (size_t)n), total = 0;
  if (!load) return false;
  for (int32_t j = 0; j < n; j++) {
    total += work_of(symbolic->count[j]);
    load[j] += work_of(symbolic->count[j]);
    if (symbolic->parent[j] >= 0) load[symbolic->parent[j]] += load[j];
  }
  double best_limit = total, shortest = INFINITY;
  for (int trial = 0; trial < 24; trial++) {
    const double limit = 1.3 * total / parts * pow(0.85, trial);
    const double span = deal(nodes, symbolic, load, limit, n, parts);
    if (span >= shortest) continue;
    shortest = span;
    best_limit = limit;
  }
  deal(nodes, symbolic, load, best_limit, n, parts);
  free(load);
  return true;
}

/* Fills in the order, and `rank`, which maps a position of the analysis to its column. */
static bool schedule(pf_blocks_pattern *self, const pf_symbolic *symbolic, int32_t *rank) {
  const int32_t n = self->size;
  node *nodes = PF_NEW(node, (size_t)n);
  if (!nodes || (self->parts > 1 && !assign_parts(nodes, symbolic, n, self->parts))) {
    free(nodes);
    return false;
  }
  for (int32_t j = 0; j < n; j++) {
    const int32_t parent = symbolic->parent[j];
    nodes[j].band = j / BAND;
    nodes[j].count = symbolic->count[j];
    nodes[j].position = j;
    if (parent >= 0 && nodes[parent].height <= nodes[j].height)
      nodes[parent].height = nodes[j].height + 1;
  }
  qsort(nodes, (size_t)n, sizeof(node), by_schedule);
  for (int32_t c = 0; c < n; c++) {
    rank[nodes[c].position] = c;
    self->agent[c] = symbolic->order[nodes[c].position];
    self->column[self->agent[c]] = c;
    self->start[c + 1] = self->start[c] + nodes[c].count;
    for (int part = nodes[c].part; part < self->parts; part++) self->part_start[part + 1] = c + 1;
  }
  free(nodes);
  return true;
}

/* Row r of the factor is the union of the tree paths from its earlier neighbours up to r. Going
   through the rows in order leaves every column sorted. */
static void fill_rows(pf_blocks_pattern *self, const pf_symbolic *symbolic, const int32_t *rank,
                      int32_t *next) {
  int32_t used = 0;
  for (int32_t r = 0; r < self->size; r++) {
    const int32_t j = symbolic->position[self->agent[r]];
    self->row[self->start[r]] = r;
    self->laplacian[self->start[r]] = symbolic->degree[j];
    next[r] = self->start[r] + 1;
    for (int32_t e = symbolic->row_start[j]; e < symbolic->row_later[j]; e++) {
      const int32_t neighbor = symbolic->neighbor[e];
      for (int32_t k = neighbor; self->row[next[rank[k]] - 1] != r; k = symbolic->parent[k]) {
        self->row[next[rank[k]]++] = r;
        used++;
      }
      self->laplacian[next[rank[neighbor]] - 1] = -symbolic->weight[e];
    }
    self->left_start[r + 1] = used;
  }
  for (int32_t r = 0; r < self->size; r++) next[r] = self->left_start[r];
  for (int32_t c = 0; c < self->size; c++) {
    for (int32_t p = self->start[c] + 1; p < self->start[c + 1]; p++) {
      self->left[next[self->row[p]]++] = (struct pf_left_entry){c, p};
    }
  }
}

bool pf_blocks_pattern_init(pf_blocks_pattern *self, const pf_symbolic *symbolic, size_t agents,
                            int parts) {
  const size_t entries = (size_t)symbolic->entries;
  *self = (pf_blocks_pattern){.size = (int32_t)agents,
                              .agent = PF_NEW(int32_t, agents),
                              .column = PF_NEW(int32_t, agents),
                              .start = PF_NEW(int32_t, agents + 1),
                              .row = PF_NEW(int32_t, entries),
                              .laplacian = PF_NEW(double, entries),
                              .left_start = PF_NEW(int32_t, agents + 1),
                              .left = PF_NEW(struct pf_left_entry, entries - agents),
                              .parts = parts,
                              .part_start = PF_NEW(int32_t, (size_t)parts + 1)};
  int32_t *rank = PF_NEW(int32_t, 2 * agents);
  const bool ok = rank && self->agent && self->column && self->start && self->row &&
                  self->laplacian && self->left_start && self->left && self->part_start &&
                  schedule(self, symbolic, rank);
  if (ok) fill_rows(self, symbolic, rank, rank + agents);
  free(rank);
  return ok;
}

void pf_blocks_pattern_release(pf_blocks_pattern *self) {
  free(self->agent);
  free(self->column);
  free(self->start);
  free(self->row);
  free(self->laplacian);
  free(self->left_start);
  free(self->left);
  free(self->part_start);
}
