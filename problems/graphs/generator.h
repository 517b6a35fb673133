/* A generator is one file under generators/ and one line in PF_GENERATORS. */
#ifndef PF_PROBLEMS_GRAPHS_GENERATOR_H
#define PF_PROBLEMS_GRAPHS_GENERATOR_H

#include <proxflow/graph_source.h>

#include "lib/base/error.h"
#include "lib/base/random.h"
#include "problems/graphs/arcs.h"
#include "problems/graphs/rules.h"

#ifdef __cplusplus
extern "C" {
#endif

#define PF_GENERATORS(X) \
  X(path)                \
  X(ring)                \
  X(star)                \
  X(complete)            \
  X(grid)                \
  X(tree)                \
  X(barbell)             \
  X(erdos_renyi)         \
  X(geometric)           \
  X(small_world)         \
  X(preferential)

enum { PF_MAX_ARGUMENTS = 4 };

typedef struct pf_argument {
  const char *name;
  double least, most;
  bool whole;
  double fallback; /* for one that may be left out */
} pf_argument;

#define PF_COUNT_ARGUMENT(name, least, fallback) \
  { name, least, PROXFLOW_MAX_AGENTS, true, fallback }
#define PF_SEED_ARGUMENT \
  { "SEED", 0, 9007199254740992.0, true, 1 }

/* What follows from the arguments without building the graph. */
typedef struct pf_outline {
  double agents, edges;        /* for a random graph, the expected number of edges */
  double lambda_2, lambda_max; /* 0 where there is no closed form */
} pf_outline;

typedef struct pf_generator {
  proxflow_graph_kind kind;
  size_t required;
  pf_argument arguments[PF_MAX_ARGUMENTS];
  pf_outline (*outline)(const double *arguments);
  /* Adds the edges to a list whose node count is set. Loops and repeats do no harm. */
  proxflow_status (*make)(const double *arguments, pf_arcs *list, proxflow_error *error);
} pf_generator;

#define PF_DECLARE_GENERATOR(name) extern const pf_generator pf_generator_##name;
PF_GENERATORS(PF_DECLARE_GENERATOR)

/* 2 − 2cos(πk/n): eigenvalue k of a path of n agents, and for even k one of a ring's. */
double pf_path_eigenvalue(double k, double n);

/* Joins each pair of the agents from `first` up to, but not including, `end`. */
proxflow_status pf_add_clique(pf_arcs *list, size_t first, size_t end, proxflow_error *error);

/* Whether `source` has the form of a generator's text, be the name known or not. */
bool pf_looks_like_generator(const char *source);

proxflow_status pf_graph_generate_from_text(const char *source,
                                            const proxflow_graph_options *options, pf_graph_use use,
                                            proxflow_graph **graph, proxflow_error *error);

/* proxflow_graph_generate for any use. */
proxflow_status pf_graph_generate_as(const char *name, const double *arguments, size_t count,
                                     const proxflow_graph_options *options, pf_graph_use use,
                                     proxflow_graph **graph, proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
