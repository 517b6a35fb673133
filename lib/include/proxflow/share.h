/* A problem whose agents are spread over processes, as <proxflow/mpi.h> makes them. Each rank's
   proxflow_problem and states then hold its own agents only. These calls reach the whole, and work
   on an ordinary problem too, which is rank 0 of 1. */
#ifndef PROXFLOW_SHARE_H
#define PROXFLOW_SHARE_H

#include <proxflow/problem.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct proxflow_share {
  int rank, ranks;
  size_t agents, edges; /* of the whole network */
  size_t ghosts;        /* agents of other ranks that this one's are joined to */
  size_t peers;         /* the ranks that hold them */
} proxflow_share;

proxflow_share proxflow_problem_share(const proxflow_problem *problem);

/* The number in the whole network of this rank's `agent`. */
size_t proxflow_problem_agent_number(const proxflow_problem *problem, size_t agent);

/* Collective. Rank 0 receives the whole state in the serial order; others ignore `whole`. */
proxflow_status proxflow_state_gather(const proxflow_problem *problem, const double *state,
                                      size_t size, double *whole, size_t whole_size,
                                      proxflow_error *error);

/* Collective. Every rank receives the mean of all x_i, which is `dimension` numbers. */
proxflow_status proxflow_state_mean(const proxflow_problem *problem, const double *state,
                                    size_t size, double *mean, size_t dimension,
                                    proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
