/* The backends, and the choice among them. */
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

/* The cheapest backend that `name` allows, either for any blocks of the system's shape or for
   diagonal ones. */
pf_choice pf_choose_backend(const char *name, const pf_system *system, const pf_symbolic *symbolic,
                            bool coupled);

#ifdef __cplusplus
}
#endif
#endif
