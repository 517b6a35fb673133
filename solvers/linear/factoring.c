#include "solvers/linear/factoring.h"

#include "lib/base/error.h"
#include "solvers/linear/symbolic.h"

proxflow_status pf_factoring_analyze(pf_factoring *f, const pf_system *system,
                                     proxflow_error *error) {
  pf_system any = *system;
  any.coupled_count = f->chosen_for = system->agents;
  const proxflow_status status = pf_symbolic_analyze(system->graph, &f->symbolic, error);
  if (status != PROXFLOW_OK) {
    pf_symbolic_free(&f->symbolic);
    return status;
  }
  f->slots[0].choice = pf_choose_backend(f->name, &any, &f->symbolic, false);
  f->slots[1].choice = pf_choose_backend(f->name, &any, &f->symbolic, true);
  f->analyzed = true;
  return PROXFLOW_OK;
}

static void release(pf_factoring *f, pf_slot *slot) {
  if (slot->state) slot->choice.backend->destroy(slot->state);
  slot->state = NULL;
  if (f->factored == slot) f->factored = NULL;
}

void pf_factoring_free(pf_factoring *f) {
  release(f, &f->slots[0]);
  release(f, &f->slots[1]);
  pf_symbolic_free(&f->symbolic);
  *f = (pf_factoring){.name = f->name};
}

/* The low-rank backend's cost depends on how many agents are coupled, so the choice is made again
   whenever their number has halved or doubled. */
pf_slot *pf_factoring_slot(pf_factoring *f, const pf_system *system) {
  const size_t coupled = system->coupled_count;
  if (coupled == 0) return &f->slots[0];
  pf_slot *slot = &f->slots[1];
  if (2 * coupled < f->chosen_for || coupled > 2 * f->chosen_for) {
    const pf_choice choice = pf_choose_backend(f->name, system, &f->symbolic, true);
    if (choice.backend != slot->choice.backend) release(f, slot);
    slot->choice = choice;
    f->chosen_for = coupled;
  }
  return slot;
}

proxflow_status pf_factoring_solve(pf_factoring *f, const pf_system *system, pf_change change,
                                   double *bx, double *bv, pf_linear_counts *counts,
                                   proxflow_error *error) {
  pf_slot *slot = pf_factoring_slot(f, system);
  const pf_backend *backend = slot->choice.backend;
  if (!backend) return PF_NO_MEMORY(error);
  /* A backend that serves both kinds of block keeps one factor. */
  if (f->slots[0].choice.backend == f->slots[1].choice.backend) slot = &f->slots[0];
  bool current = f->factored == slot && !change.everything;
  f->factored = NULL;
  if (!slot->state) PF_TRY(backend->create(system, &f->symbolic, &slot->state, error));
  if (current && change.count > 0) {
    current = backend->update && backend->update(slot->state, system, change.agents, change.count);
    if (current) counts->updates += (long)change.count;
  }
  if (!current) {
    counts->factorizations++;
    PF_TRY(backend->factor(slot->state, system, error));
  }
  f->factored = slot;
  return backend->solve(slot->state, bx, bv, error);
}
