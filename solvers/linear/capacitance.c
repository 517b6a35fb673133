#include "solvers/linear/capacitance.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/short.h"

bool pf_buffer_reserve(pf_buffer *buffer, size_t count, size_t size) {
  if (buffer->data && count <= buffer->bytes / size) return true;
  free(buffer->data);
  count += count / 4 + 1;
  buffer->data = calloc(count, size);
  buffer->bytes = count * size;
  return buffer->data;
}

void pf_capacitance_free(pf_capacitance *c) {
  free(c->terms.data);
  free(c->vectors.data);
  free(c->envelope.data);
  free(c->work.data);
  free(c->places.data);
}

/* An empty span if the term adds nothing. */
static pf_rank_one span_of(const pf_block *block, size_t r) {
  pf_rank_one term = {.coefficient = block->coefficient[r]};
  if (isinf(1 / term.coefficient) || block->start[r] == block->start[r + 1]) return term;
  int32_t low = INT32_MAX, high = 0;
  for (int32_t e = block->start[r]; e < block->start[r + 1]; e++) {
    low = block->index[e] < low ? block->index[e] : low;
    high = block->index[e] > high ? block->index[e] : high;
  }
  term.begin = (size_t)low;
  term.end = (size_t)high + 1;
  return term;
}

/* Terms are sorted by their end, and those that span everything follow all others. */
static size_t bin_of(const pf_capacitance *c, const pf_rank_one *term) {
  return term->end - (term->end - term->begin < c->dimension);
}

/* Leaves in `place` where each bin begins, and returns the terms' total span. */
static size_t count_terms(pf_capacitance *c, const pf_system *system, size_t *place) {
  size_t span = 0;
  memset(place, 0, (c->dimension + 2) * sizeof *place);
  for (size_t i = 0; i < system->agents; i++) {
    for (size_t r = 0; system->coupled[i] && r < system->coupled[i]->rank; r++) {
      const pf_rank_one term = span_of(system->coupled[i], r);
      if (term.end > 0) place[bin_of(c, &term) + 1]++;
      span += term.end - term.begin;
    }
  }
  for (size_t k = 0; k <= c->dimension; k++) place[k + 1] += place[k];
  c->rank = place[c->dimension + 1];
  return span;
}

/* Leaves in `place` where each bin ends. */
static void file_terms(pf_capacitance *c, const pf_system *system, size_t *place) {
  pf_rank_one *terms = c->terms.data;
  double *vectors = c->vectors.data;
  size_t used = 0;
  for (size_t i = 0; i < system->agents; i++) {
    const pf_block *block = system->coupled[i];
    for (size_t r = 0; block && r < block->rank; r++) {
      pf_rank_one term = span_of(block, r);
      if (term.end == 0) continue;
      term.agent = i;
      term.member = c->members;
      term.u = used;
      memset(vectors + used, 0, (term.end - term.begin) * sizeof *vectors);
      for (int32_t e = block->start[r]; e < block->start[r + 1]; e++) {
        vectors[used + (size_t)block->index[e] - term.begin] = block->value[e];
      }
      used += term.end - term.begin;
      terms[place[bin_of(c, &term)]++] = term;
    }
    c->members += block != NULL;
  }
}

bool pf_capacitance_collect(pf_capacitance *c, const pf_system *system) {
  c->dimension = system->dimension;
  c->rank = c->members = 0;
  if (system->coupled_count == 0) return true;
  if (!pf_buffer_reserve(&c->places, c->dimension + 2, sizeof(size_t))) return false;
  size_t *place = c->places.data;
  const size_t span = count_terms(c, system, place);
  if (!pf_buffer_reserve(&c->terms, c->rank, sizeof(pf_rank_one)) ||
      !pf_buffer_reserve(&c->vectors, span, sizeof(double))) {
    return false;
  }
  file_terms(c, system, place);
  size_t entries = 0;
  for (size_t s = 0; s < c->rank; s++) {
    pf_rank_one *term = (pf_rank_one *)c->terms.data + s;
    term->first = term->begin ? place[term->begin - 1] : 0;
    term->row = entries;
    entries += s + 1 - term->first;
  }
  return pf_buffer_reserve(&c->envelope, entries, sizeof(double)) &&
         pf_buffer_reserve(&c->work, c->rank + c->members * c->dimension, sizeof(double));
}

/* `image` receives G times the term's vector. */
PF_INLINE void form_row(const pf_capacitance *c, size_t s, const double *inverse, double *image,
                        double *row) {
  const pf_rank_one *terms = c->terms.data, *term = terms + s;
  const double *vectors = c->vectors.data, *u = vectors + term->u;
  const size_t q = c->dimension;
  for (size_t m = 0; m < c->members; m++) {
    const double *g = inverse + (term->member * c->members + m) * q;
#pragma omp simd
    for (size_t k = term->begin; k < term->end; k++) image[m * q + k] = g[k] * u[k - term->begin];
  }
  for (const pf_rank_one *other = terms + term->first; other <= term; other++) {
    const size_t begin = other->begin > term->begin ? other->begin : term->begin;
    *row++ = pf_short_dot(other->end - begin, vectors + other->u + (begin - other->begin),
                          image + other->member * q + begin);
  }
  row[-1] += 1 / term->coefficient;
}

/* Row by row. Each ends with the reciprocal of its pivot. */
PF_KERNEL bool pf_capacitance_factor(pf_capacitance *c, const double *inverse) {
  const pf_rank_one *terms = c->terms.data;
  double *envelope = c->envelope.data, *scaled = c->work.data;
  for (size_t s = 0; s < c->rank; s++) {
    const size_t first = terms[s].first;
    double *row = envelope + terms[s].row;
    form_row(c, s, inverse, scaled + c->rank, row);
    for (size_t r = first; r < s; r++) {
      const size_t from = terms[r].first > first ? terms[r].first : first;
      const double *earlier = envelope + terms[r].row + (from - terms[r].first);
      scaled[r] = row[r - first] - pf_short_dot(r - from, earlier, scaled + from);
      row[r - first] = scaled[r] * earlier[r - from];
    }
    const double pivot = row[s - first] - pf_short_dot(s - first, row, scaled + first);
    if (!(isfinite(pivot) && (terms[s].coefficient > 0 ? pivot > 0 : pivot < 0))) return false;
    row[s - first] = 1 / pivot;
  }
  return true;
}

PF_KERNEL void pf_capacitance_correct(pf_capacitance *c, const double *x, double *b) {
  const pf_rank_one *terms = c->terms.data;
  const double *envelope = c->envelope.data, *vectors = c->vectors.data;
  double *y = c->work.data;
  for (size_t s = 0; s < c->rank; s++) {
    const pf_rank_one *t = terms + s;
    y[s] = pf_short_dot(t->end - t->begin, vectors + t->u, x + t->agent * c->dimension + t->begin) -
           pf_short_dot(s - t->first, envelope + t->row, y + t->first);
  }
  for (size_t s = 0; s < c->rank; s++) y[s] *= envelope[terms[s].row + s - terms[s].first];
  for (size_t s = c->rank; s-- > 0;) {
    const pf_rank_one *t = terms + s;
    pf_short_add(s - t->first, -y[s], envelope + t->row, y + t->first);
    pf_short_add(t->end - t->begin, -y[s], vectors + t->u, b + t->agent * c->dimension + t->begin);
  }
}
