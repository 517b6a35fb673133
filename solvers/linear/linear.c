#include "solvers/linear/linear.h"

#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "solvers/linear/symbolic.h"
#include "solvers/linear/table.h"

typedef struct slot {
  pf_choice choice;
  void *state;
} slot;

struct pf_linear {
  pf_symbolic symbolic;
  slot slots[2]; /* for diagonal blocks and for coupled ones */
  slot *active;
  bool factored;
  pf_linear_counts counts;
};

static proxflow_status choose(pf_linear *linear, const pf_system *system, const char *name,
                              proxflow_error *error) {
  PF_TRY(pf_symbolic_analyze(system->graph, &linear->symbolic, error));
  for (int coupled = 0; coupled < 2; coupled++) {
    linear->slots[coupled].choice = pf_choose_backend(name, system, &linear->symbolic, coupled);
    if (!linear->slots[coupled].choice.backend) {
      return PF_INVALID(error, "the linear solver \"%s\" cannot serve this problem",
                        name ? name : "auto");
    }
  }
  linear->active = &linear->slots[0];
  return PROXFLOW_OK;
}

proxflow_status pf_linear_create(const pf_system *system, const char *name, pf_linear **linear,
                                 proxflow_error *error) {
  *linear = NULL;
  PF_TRY(pf_linear_check_name(name, error));
  if (name && strcmp(name, "auto") == 0) name = NULL;
  pf_linear *made = PF_NEW(pf_linear, 1);
  if (!made) return PF_NO_MEMORY(error);
  const proxflow_status status = choose(made, system, name, error);
  if (status == PROXFLOW_OK) {
    *linear = made;
  } else {
    pf_linear_free(made);
  }
  return status;
}

void pf_linear_free(pf_linear *linear) {
  if (!linear) return;
  for (size_t s = 0; s < PF_COUNT(linear->slots); s++) {
    if (linear->slots[s].state) linear->slots[s].choice.backend->destroy(linear->slots[s].state);
  }
  pf_symbolic_free(&linear->symbolic);
  free(linear);
}

proxflow_status pf_linear_solve(pf_linear *linear, const pf_system *system, pf_change change,
                                const pf_accuracy *accuracy, double *bx, double *bv,
                                proxflow_error *error) {
  (void)accuracy;
  const bool distinct = linear->slots[0].choice.backend != linear->slots[1].choice.backend;
  slot *s = &linear->slots[distinct && system->coupled_count > 0];
  const pf_backend *backend = s->choice.backend;
  if (!s->state) PF_TRY(backend->create(system, &linear->symbolic, &s->state, error));
  if (s != linear->active || change.everything) linear->factored = false;
  linear->active = s;
  if (linear->factored && change.count > 0) {
    linear->factored =
        backend->update && backend->update(s->state, system, change.agents, change.count);
    if (linear->factored) linear->counts.updates += (long)change.count;
  }
  if (!linear->factored) {
    linear->counts.factorizations++;
    PF_TRY(backend->factor(s->state, system, error));
    linear->factored = true;
  }
  linear->counts.solves++;
  return backend->solve(s->state, bx, bv, error);
}

const char *pf_linear_name(const pf_linear *linear) {
  return linear->active->choice.backend->name;
}

pf_linear_counts pf_linear_counted(const pf_linear *linear) {
  return linear->counts;
}

double pf_linear_factor_cost(const pf_linear *linear) {
  return linear->active->choice.costs.factor;
}

double pf_linear_solve_cost(const pf_linear *linear) {
  return linear->active->choice.costs.solve;
}
