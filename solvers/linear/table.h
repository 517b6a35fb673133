/* The direct backends, and the choice among them. */
#ifndef PF_SOLVERS_LINEAR_TABLE_H
#define PF_SOLVERS_LINEAR_TABLE_H

#include "solvers/linear/backend.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_choice {
  const pf_backend *backend; /* NULL if none can serve */
  pf_backend_costs costs;
} pf_choice;

/* The table's own copy of a name, or NULL for an unknown one. NULL stands for `auto`. */
const char *pf_solver_named(const char *name);

/* The cheapest backend that `name` allows, either for any blocks of the system's shape or for
   diagonal ones. `auto` leaves out those that would not fit in memory. */
pf_choice pf_choose_backend(const char *name, const pf_system *system, const pf_symbolic *symbolic,
                            bool coupled);

/* The seconds of a call in which `changed` blocks differ, with a share of a factorisation. */
double pf_cost_per_call(const pf_backend_costs *costs, size_t changed);

#ifdef __cplusplus
}
#endif
#endif
