/* Points are sorted into cubes at least as wide as the radius, so that only neighbouring cubes need
   comparing. A cube's number packs its three indices, each from 1. */
#include "problems/graphs/nearby.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "lib/base/error.h"

enum { BITS = 21, ROWS = 5 };

static int by_cell(const void *left, const void *right) {
  const pf_point *a = left, *b = right;
  if (a->cell != b->cell) return a->cell < b->cell ? -1 : 1;
  return (a->node > b->node) - (a->node < b->node);
}

/* An index advances at each point that lies beyond the current slab, so empty space uses none, and
   one far point cannot crowd the rest into one cube. Indices past the last share it. */
static void index_axis(pf_point *points, size_t count, double width) {
  const uint64_t last = (UINT64_C(1) << BITS) - 2;
  uint64_t index = 1;
  double start = points[0].at[0];
  for (pf_point *p = points; p < points + count; p++) {
    const double first = p->at[0];
    if (first - start > width && index < last) {
      index++;
      start = first;
    }
    p->cell = p->cell << BITS | index;
    /* The next axis comes to the front; three turns restore the order. */
    p->at[0] = p->at[1];
    p->at[1] = p->at[2];
    p->at[2] = first;
  }
}

static int by_first_axis(const void *left, const void *right) {
  const double a = ((const pf_point *)left)->at[0], b = ((const pf_point *)right)->at[0];
  return (a > b) - (a < b);
}

static bool within(const pf_point *a, const pf_point *b, double reach) {
  double square = 0;
  for (size_t c = 0; c < PF_AXES; c++) {
    const double gap = (a->at[c] - b->at[c]) / reach;
    square += gap * gap;
  }
  return square <= 1;
}

/* Adds the close pairs among sorted points to `list`, or only counts them if that is NULL. */
static proxflow_status sweep(const pf_point *points, size_t count, double reach, pf_arcs *list,
                             proxflow_error *error) {
  /* The rows of three cubes that come no earlier than a point's own. */
  const uint64_t y = UINT64_C(1) << BITS, x = y << BITS, rows[ROWS] = {0, y, x - y, x, x + y};
  size_t begin[ROWS] = {0}, pairs = 0;
  for (size_t i = 0; i < count; i++)
    for (size_t r = 0; r < ROWS; r++) {
      const uint64_t middle = points[i].cell + rows[r];
      while (begin[r] < count && (begin[r] <= i || points[begin[r]].cell < middle - 1)) begin[r]++;
      for (size_t j = begin[r]; j < count && points[j].cell <= middle + 1; j++) {
        if (!within(&points[i], &points[j], reach)) continue;
        if (++pairs > PROXFLOW_MAX_EDGES)
          return PF_INVALID(error, "the radius joins more pairs than the limit of %d edges",
                            PROXFLOW_MAX_EDGES);
        if (list) PF_TRY(pf_arcs_add(list, points[i].node, points[j].node, 1, error));
      }
    }
  return PROXFLOW_OK;
}

proxflow_status pf_join_nearby(pf_point *points, size_t count, double radius, pf_arcs *list,
                               proxflow_error *error) {
  if (count == 0) return PROXFLOW_OK;
  /* Points written as 0.1 apart must be joined by a radius of 0.1. */
  const double reach = fmin(radius * (1 + 1e-9), DBL_MAX);
  for (size_t i = 0; i < count; i++) points[i].cell = 0;
  for (size_t c = 0; c < PF_AXES; c++) {
    qsort(points, count, sizeof *points, by_first_axis);
    index_axis(points, count, reach);
  }
  qsort(points, count, sizeof *points, by_cell);

  /* Counting first refuses a radius that is far too large before it has filled the memory. */
  PF_TRY(sweep(points, count, reach, NULL, error));
  return sweep(points, count, reach, list, error);
}
