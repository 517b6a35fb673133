#include "mpi/rows.h"

#include "lib/base/memory.h"

proxflow_status pf_rank_rows_allocate(pf_rank_rows *rows, size_t count, size_t links,
                                      proxflow_error *error) {
  if (links > INT32_MAX)
    return PF_INVALID(error, "%zu agents are too many for one rank; use more ranks", count);
  *rows = (pf_rank_rows){count, PF_NEW(int32_t, count), PF_NEW(int32_t, count + 1),
                         PF_NEW(pf_link, links)};
  return rows->number && rows->start && rows->links ? PROXFLOW_OK : PF_NO_MEMORY(error);
}

void pf_rank_rows_release(pf_rank_rows *rows) {
  free(rows->number);
  free(rows->start);
  free(rows->links);
  *rows = (pf_rank_rows){0};
}

proxflow_status pf_check_rank_count(const proxflow_share *share, proxflow_error *error) {
  if ((size_t)share->ranks <= share->agents) return PROXFLOW_OK;
  return PF_INVALID(error, "there are %d ranks for %zu agents; each rank needs at least one",
                    share->ranks, share->agents);
}
