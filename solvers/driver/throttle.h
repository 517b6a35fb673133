/* Keeps threads from costing time on a busy machine. A step has dozens of barriers, and each waits
   a whole time slice for a thread that has lost its processor. When the process gets less processor
   time than its threads should, their parts run one after another for a while. The parts stay the
   same, and so do the results. */
#ifndef PF_SOLVERS_DRIVER_THROTTLE_H
#define PF_SOLVERS_DRIVER_THROTTLE_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_throttle {
  int threads;
  bool serial;
  double since, cpu_since; /* the start of the current spell */
  double rest;             /* the length of the next serial one */
} pf_throttle;

/* How many threads the next step may really use. */
int pf_throttle_threads(pf_throttle *self);

#ifdef __cplusplus
}
#endif
#endif
