/* One rank's rows of the whole graph, which is all that its share is built from. */
#ifndef PF_MPI_ROWS_H
#define PF_MPI_ROWS_H

#include "mpi/ranks.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_link {
  int32_t number, rank; /* of the agent at the other end */
  double weight;
} pf_link;

typedef struct pf_rank_rows {
  size_t count;
  int32_t *number; /* ascending */
  int32_t *start;  /* count + 1 */
  pf_link *links;
} pf_rank_rows;

proxflow_status pf_rank_rows_allocate(pf_rank_rows *rows, size_t count, size_t links,
                                      proxflow_error *error);
void pf_rank_rows_release(pf_rank_rows *rows);

/* The next two are collective, and also fill in the whole's sizes and eigenvalues. */

/* Where `source` is a grid, path or ring, each rank makes a run of consecutive agents, and
   `*made` is set. Anything else, a mistake included, is left for proxflow_graph_load. */
proxflow_status pf_generate_rows(pf_ranks *ranks, const char *source, pf_rank_rows *rows,
                                 bool *made, proxflow_error *error);

/* Rank 0 partitions its `graph` with METIS, and sends each rank its rows. */
proxflow_status pf_scatter_rows(pf_ranks *ranks, const proxflow_graph *graph, pf_rank_rows *rows,
                                proxflow_error *error);

/* Collective. A problem with no terms yet. On success it owns `ranks`. */
proxflow_status pf_share_create(pf_ranks *ranks, const pf_rank_rows *rows, size_t dimension,
                                proxflow_problem **problem, proxflow_error *error);

/* Refuses more ranks than agents. */
proxflow_status pf_check_rank_count(const proxflow_share *share, proxflow_error *error);

/* The rank of an agent, when each has an equal run of them. */
static inline int32_t pf_rank_by_number(const proxflow_share *share, size_t number) {
  return (int32_t)(number * (size_t)share->ranks / share->agents);
}

#ifdef __cplusplus
}
#endif
#endif
