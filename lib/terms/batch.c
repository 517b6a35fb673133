#include "lib/terms/batch.h"

#include "lib/base/memory.h"
#include "lib/terms/packing.h"

typedef struct stretch {
  size_t begin, end;
  const pf_term_type_table *type;
  pf_column columns[2];
} stretch;

struct pf_batch {
  const proxflow_term *const *terms;
  size_t dimension, count;
  double scale;
  double *packed; /* every column that varies */
  stretch stretches[];
};

static size_t column_width(const pf_batch *batch, const pf_packing *packing, size_t column) {
  return column == 1 && packing->second_per_agent ? 1 : batch->dimension;
}

static bool varies(const pf_batch *batch, const stretch *part, size_t column) {
  const pf_packing *packing = part->type->packing;
  const size_t width = column_width(batch, packing, column);
  for (size_t i = part->begin; i < part->end; i++) {
    for (size_t k = 0; k < width; k++) {
      const double entry = packing->entry(batch->terms[i], batch->scale, column, k);
      if (entry != part->columns[column].constant) return true;
    }
  }
  return false;
}

/* Returns how many numbers the column takes, and writes them unless `room` is NULL. */
static size_t pack_column(const pf_batch *batch, stretch *part, size_t column, double *room) {
  const pf_packing *packing = part->type->packing;
  if (!packing || !packing->entry) return 0;
  const proxflow_term *const *terms = batch->terms + part->begin;
  const size_t width = column_width(batch, packing, column), agents = part->end - part->begin;
  part->columns[column] = (pf_column){.constant = packing->entry(*terms, batch->scale, column, 0)};
  if (!varies(batch, part, column)) return 0;
  part->columns[column].values = room;
  for (size_t i = 0; room && i < agents; i++) {
    for (size_t k = 0; k < width; k++) *room++ = packing->entry(terms[i], batch->scale, column, k);
  }
  return agents * width;
}

static size_t pack(pf_batch *batch, double *room) {
  size_t used = 0;
  for (size_t s = 0; s < batch->count; s++) {
    for (size_t column = 0; column < 2; column++) {
      used += pack_column(batch, &batch->stretches[s], column, room ? room + used : NULL);
    }
  }
  return used;
}

proxflow_status pf_batch_create(const proxflow_term *const *terms, size_t agents, double scale,
                                pf_batch **batch, proxflow_error *error) {
  *batch = NULL;
  size_t count = 0;
  for (size_t i = 0; i < agents; i++) count += i == 0 || terms[i]->type != terms[i - 1]->type;
  pf_batch *made = calloc(1, sizeof *made + count * sizeof(stretch));
  if (!made) return PF_NO_MEMORY(error);
  made->terms = terms;
  made->dimension = agents ? terms[0]->dimension : 0;
  made->scale = scale;
  for (size_t begin = 0, end = 0; begin < agents; begin = end) {
    while (end < agents && terms[end]->type == terms[begin]->type) end++;
    made->stretches[made->count++] =
        (stretch){.begin = begin, .end = end, .type = terms[begin]->type};
  }
  made->packed = PF_NEW(double, pack(made, NULL));
  if (!made->packed) {
    free(made);
    return PF_NO_MEMORY(error);
  }
  pack(made, made->packed);
  *batch = made;
  return PROXFLOW_OK;
}

void pf_batch_free(pf_batch *batch) {
  if (batch) free(batch->packed);
  free(batch);
}

static const stretch *stretch_of(const pf_batch *batch, size_t agent) {
  size_t low = 0, high = batch->count;
  while (high - low > 1) {
    const size_t middle = low + (high - low) / 2;
    *(batch->stretches[middle].begin <= agent ? &low : &high) = middle;
  }
  return &batch->stretches[low];
}

PF_INLINE pf_column column_from(const pf_batch *batch, const stretch *part, size_t column,
                                size_t agent) {
  pf_column rest = part->columns[column];
  if (rest.values) {
    rest.values += (agent - part->begin) * column_width(batch, part->type->packing, column);
  }
  return rest;
}

PF_INLINE bool run_packed(const pf_batch *batch, const stretch *part, bool prox, size_t agent,
                          const pf_run *run) {
  const pf_packing *packing = part->type->packing;
  if (!packing || !(prox ? packing->prox : packing->gradient)) return false;
  const pf_packed_run packed = {.agents = run->count,
                                .dimension = batch->dimension,
                                .first = column_from(batch, part, 0, agent),
                                .second = column_from(batch, part, 1, agent),
                                .in = run->in,
                                .out = run->out,
                                .slope = run->slope};
  return prox ? packing->prox(&packed) : packing->gradient(&packed);
}

PF_INLINE proxflow_status sweep(const pf_batch *batch, bool prox, size_t agent, size_t end,
                                pf_run run, size_t *failed) {
  size_t within = 0;
  run.failed = &within;
  run.scale = batch->scale;
  for (const stretch *part = stretch_of(batch, agent); agent < end; part++) {
    run.terms = batch->terms + agent;
    run.count = (part->end < end ? part->end : end) - agent;
    if (!run_packed(batch, part, prox, agent, &run)) {
      const proxflow_status status =
          prox ? part->type->prox_run(&run) : part->type->gradient_run(&run);
      if (status != PROXFLOW_OK) {
        if (failed) *failed = agent + within;
        return status;
      }
    }
    agent += run.count;
    run.in += run.count * batch->dimension;
    run.out += run.count * batch->dimension;
    if (run.slope) run.slope += run.count * batch->dimension;
  }
  return PROXFLOW_OK;
}

proxflow_status pf_batch_gradient(const pf_batch *batch, size_t begin, size_t end, const double *x,
                                  double *gradient, double *work, size_t *failed) {
  return sweep(batch, false, begin, end, (pf_run){.in = x, .out = gradient, .work = work}, failed);
}

proxflow_status pf_batch_prox(const pf_batch *batch, size_t begin, size_t end, const double *u,
                              double *out, double *slope, double *work, size_t *failed) {
  const pf_run run = {.in = u, .out = out, .slope = slope, .work = work};
  return sweep(batch, true, begin, end, run, failed);
}
