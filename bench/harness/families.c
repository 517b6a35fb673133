/* Graph families with one parameter, their size. The random ones are connected almost surely. */
#include <math.h>
#include <string.h>

#include "bench/harness/harness.h"
#include "lib/base/memory.h"
#include "lib/base/suggest.h"

static const char *const families[] = {"path",        "ring",      "grid",        "star",
                                       "complete",    "barbell",   "tree",        "small-world",
                                       "erdos-renyi", "geometric", "preferential"};

const char *pf_family_at(size_t index) {
  return index < PF_COUNT(families) ? families[index] : NULL;
}

static bool is(const char *family, const char *name) {
  return strcmp(family, name) == 0;
}

/* Fractions are written as thousandths with an exponent, which no locale changes. */
proxflow_status pf_family_graph(const char *family, size_t agents, long seed, char *source,
                                size_t size, proxflow_error *error) {
  const char *nearest = pf_nearest_word(family, families, PF_COUNT(families));
  if (!is(family, nearest))
    return PF_INVALID(error, "unknown graph family '%s'; did you mean '%s'?", family, nearest);
  if (agents < 6) return PF_INVALID(error, "a graph family needs at least 6 agents");
  const double n = (double)agents, density = fmin(1, 3 * log(n) / n);
  if (is(family, "grid"))
    snprintf(source, size, "grid:%.0fx%.0f", round(sqrt(n)), round(sqrt(n)));
  else if (is(family, "barbell"))
    snprintf(source, size, "barbell:%zu", agents / 2);
  else if (is(family, "tree"))
    snprintf(source, size, "tree:%zu,%ld", agents, seed);
  else if (is(family, "small-world"))
    snprintf(source, size, "small-world:%zu,4,1e-1,%ld", agents, seed);
  else if (is(family, "erdos-renyi"))
    snprintf(source, size, "erdos-renyi:%zu,%.0fe-6,%ld", agents, ceil(1e6 * density), seed);
  else if (is(family, "geometric"))
    snprintf(source, size, "geometric:%zu,%.0fe-6,%ld", agents, 1e6 * sqrt(density / 2), seed);
  else if (is(family, "preferential"))
    snprintf(source, size, "preferential:%zu,2,%ld", agents, seed);
  else
    snprintf(source, size, "%s:%zu", family, agents);
  return PROXFLOW_OK;
}
