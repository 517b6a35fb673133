/* Grids, paths and rings, of which no rank sees more than its own rows. */
#include <ctype.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/memory.h"
#include "mpi/rows.h"
#include "problems/graphs/generator.h"

/* A path or ring is one row. */
typedef struct lattice {
  size_t columns, agents;
  bool closed;
  pf_outline outline;
} lattice;

static const char *read_count(const char *text, double *count) {
  for (*count = 0; isdigit((unsigned char)*text); text++) *count = 10 * *count + (*text - '0');
  return *count >= 1 && *count <= PROXFLOW_MAX_AGENTS ? text : NULL;
}

static bool parse(const char *source, lattice *shape) {
  const pf_generator *const kinds[] = {&pf_generator_grid, &pf_generator_path, &pf_generator_ring};
  for (size_t k = 0; k < PF_COUNT(kinds); k++) {
    const size_t length = strlen(kinds[k]->kind.name);
    if (strncmp(source, kinds[k]->kind.name, length) != 0 || source[length] != ':') continue;
    double sizes[PF_MAX_ARGUMENTS] = {0};
    const bool grid = kinds[k] == &pf_generator_grid;
    const char *rest = read_count(source + length + 1, &sizes[0]);
    if (rest && grid && *rest == 'x') rest = read_count(rest + 1, &sizes[1]);
    if (!rest || *rest) return false;
    const pf_outline outline = kinds[k]->outline(sizes);
    if (outline.agents < 3 || outline.agents > PROXFLOW_MAX_AGENTS) return false;
    *shape = (lattice){(size_t)(sizes[1] > 0 ? sizes[1] : sizes[0]), (size_t)outline.agents,
                       kinds[k] == &pf_generator_ring, outline};
    return true;
  }
  return false;
}

/* In ascending order. */
static size_t neighbors(const lattice *shape, size_t i, size_t found[4]) {
  size_t count = 0;
  if (shape->closed && i + 1 == shape->agents) found[count++] = 0;
  if (i >= shape->columns) found[count++] = i - shape->columns;
  if (i % shape->columns != 0) found[count++] = i - 1;
  if ((i + 1) % shape->columns != 0) found[count++] = i + 1;
  if (i + shape->columns < shape->agents) found[count++] = i + shape->columns;
  if (shape->closed && i == 0) found[count++] = shape->agents - 1;
  return count;
}

static size_t first_of(const proxflow_share *share, int rank) {
  return ((size_t)rank * share->agents + (size_t)share->ranks - 1) / (size_t)share->ranks;
}

proxflow_status pf_generate_rows(pf_ranks *ranks, const char *source, pf_rank_rows *rows,
                                 bool *made, proxflow_error *error) {
  pf_partition *partition = &ranks->partition;
  proxflow_share *share = &partition->share;
  lattice shape = {0};
  /* A file of that name wins over the generator. */
  const bool known = parse(source, &shape) && (share->rank > 0 || access(source, F_OK) != 0);
  *made = !pf_any(partition, !known) && known;
  if (!*made) return PROXFLOW_OK;
  share->agents = shape.agents;
  share->edges = (size_t)shape.outline.edges;
  ranks->lambda_2 = shape.outline.lambda_2;
  ranks->lambda_max = shape.outline.lambda_max;
  PF_TRY(pf_check_rank_count(share, error));

  const size_t first = first_of(share, share->rank),
               count = first_of(share, share->rank + 1) - first;
  PF_TRY(pf_agree(partition, pf_rank_rows_allocate(rows, count, 4 * count, error), error));
  int32_t used = 0;
  for (size_t r = 0; r < count; r++) {
    size_t found[4];
    const size_t degree = neighbors(&shape, first + r, found);
    for (size_t j = 0; j < degree; j++)
      rows->links[used++] = (pf_link){(int32_t)found[j], pf_rank_by_number(share, found[j]), 1};
    rows->number[r] = (int32_t)(first + r);
    rows->start[r + 1] = used;
  }
  return PROXFLOW_OK;
}
