#include "solvers/linear/table.h"

#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/base/suggest.h"
#include "solvers/linear/blocks.h"
#include "solvers/linear/direct.h"
#include "solvers/linear/linear.h"
#include "solvers/linear/lowrank.h"

/* Each name that a user may give, with its backend for diagonal blocks and for coupled ones. */
static const struct {
  const char *name;
  const pf_backend *backend[2];
} SOLVERS[] = {
    {"auto", {NULL, NULL}},
    {"blocks", {&pf_backend_blocks, &pf_backend_blocks}},
    {"split", {&pf_backend_split, &pf_backend_coupled}},
    {"coupled", {&pf_backend_coupled, &pf_backend_coupled}},
    {"supernodal", {&pf_backend_supernodal_split, &pf_backend_supernodal}},
    {"lowrank", {&pf_backend_lowrank, &pf_backend_lowrank}},
};

proxflow_status pf_linear_check_name(const char *name, proxflow_error *error) {
  const char *names[PF_COUNT(SOLVERS)];
  for (size_t s = 0; s < PF_COUNT(SOLVERS); s++) {
    names[s] = SOLVERS[s].name;
    if (!name || strcmp(name, names[s]) == 0) return PROXFLOW_OK;
  }
  return PF_INVALID(error, "unknown linear solver \"%s\"; did you mean \"%s\"?", name,
                    pf_nearest_word(name, names, PF_COUNT(SOLVERS)));
}

/* On a typical run h changes on one call in four, and about one block does on each. */
static double cost_per_call(const pf_backend_costs *costs) {
  return costs->solve + costs->factor / 4 + costs->update;
}

pf_choice pf_choose_backend(const char *name, const pf_system *system, const pf_symbolic *symbolic,
                            bool coupled) {
  pf_system seen = *system;
  if (!coupled) seen.shape = (pf_block_shape){0};
  pf_choice best = {0};
  for (size_t s = 0; s < PF_COUNT(SOLVERS); s++) {
    pf_choice next = {.backend = SOLVERS[s].backend[coupled]};
    if (!next.backend || (name && strcmp(name, SOLVERS[s].name) != 0)) continue;
    if (!next.backend->estimate(&seen, symbolic, &next.costs)) continue;
    if (!best.backend || cost_per_call(&next.costs) < cost_per_call(&best.costs)) best = next;
  }
  return best;
}
