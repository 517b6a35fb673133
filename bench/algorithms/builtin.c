#include "bench/algorithms/builtin.h"

#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/base/suggest.h"

static const proxflow_algorithm *const algorithms[] = {
    &pf_algorithm_flow, &pf_algorithm_subgradient, &pf_algorithm_pg_extra,
    &pf_algorithm_nids, &pf_algorithm_admm,        &pf_algorithm_pd3o,
};

const proxflow_algorithm *proxflow_algorithm_at(size_t index) {
  return index < PF_COUNT(algorithms) ? algorithms[index] : NULL;
}

proxflow_status proxflow_algorithm_find(const char *name, const proxflow_algorithm **algorithm,
                                        proxflow_error *error) {
  PF_REQUIRE(name, error);
  PF_REQUIRE(algorithm, error);
  const char *names[PF_COUNT(algorithms)];
  for (size_t i = 0; i < PF_COUNT(algorithms); i++) {
    *algorithm = algorithms[i];
    names[i] = algorithms[i]->name;
    if (strcmp(name, names[i]) == 0) return PROXFLOW_OK;
  }
  *algorithm = NULL;
  return PF_INVALID(error, "unknown algorithm '%s'; did you mean '%s'?", name,
                    pf_nearest_word(name, names, PF_COUNT(names)));
}
