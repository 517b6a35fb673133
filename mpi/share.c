/* From a rank's rows to its problem, its ghosts and its messages. The graph is undirected, so each
   rank can tell by itself what its peers expect of it. */
#include "lib/base/memory.h"
#include "mpi/rows.h"

/* A rank above an agent's number: sorting puts them in the order of the messages. */
typedef uint64_t address;

static address address_of(int32_t rank, int32_t number) {
  return (uint64_t)rank << 32U | (uint32_t)number;
}

typedef struct builder {
  pf_ranks *ranks;
  const pf_rank_rows *rows;
  size_t cut;             /* edges that leave */
  int32_t *agent, *row;   /* each the inverse of the other */
  address *ghosts, *sent; /* cut at first */
  size_t sent_count;
  proxflow_graph *graph;
} builder;

static int by_address(const void *left, const void *right) {
  const address a = *(const address *)left, b = *(const address *)right;
  return (a > b) - (a < b);
}

static int by_number(const void *left, const void *right) {
  return *(const int32_t *)left - *(const int32_t *)right;
}

static size_t sort_distinct(address *list, size_t count) {
  qsort(list, count, sizeof *list, by_address);
  size_t kept = 0;
  for (size_t j = 0; j < count; j++) {
    if (kept == 0 || list[j] != list[kept - 1]) list[kept++] = list[j];
  }
  return kept;
}

static int32_t agent_of(const builder *b, int32_t number) {
  const pf_rank_rows *rows = b->rows;
  const size_t guess = (size_t)(number - rows->number[0]);
  if (guess < rows->count && rows->number[guess] == number) return b->agent[guess];
  const int32_t *found = bsearch(&number, rows->number, rows->count, sizeof number, by_number);
  return b->agent[found - rows->number];
}

static size_t leaving(const builder *b, size_t r) {
  size_t count = 0;
  for (int32_t e = b->rows->start[r]; e < b->rows->start[r + 1]; e++)
    count += b->rows->links[e].rank != b->ranks->partition.share.rank;
  return count;
}

static void order_agents(builder *b) {
  pf_partition *partition = &b->ranks->partition;
  const pf_rank_rows *rows = b->rows;
  size_t next[2] = {0, partition->interior}, listed = 0;
  for (size_t r = 0; r < rows->count; r++) {
    const size_t i = next[leaving(b, r) > 0]++;
    b->agent[r] = (int32_t)i;
    b->row[i] = (int32_t)r;
    partition->number[i] = (size_t)rows->number[r];
    for (int32_t e = rows->start[r]; e < rows->start[r + 1]; e++) {
      const pf_link *link = &rows->links[e];
      if (link->rank == partition->share.rank) continue;
      b->ghosts[listed] = address_of(link->rank, link->number);
      b->sent[listed++] = address_of(link->rank, rows->number[r]);
    }
  }
  partition->share.ghosts = sort_distinct(b->ghosts, b->cut);
  b->sent_count = sort_distinct(b->sent, b->cut);
}

/* Interior neighbours come first, which keeps each row ascending. */
static void fill_own_edges(builder *b) {
  const pf_partition *partition = &b->ranks->partition;
  proxflow_graph *graph = b->graph;
  int32_t used = 0;
  graph->unit_weights = true;
  for (size_t i = 0; i < graph->agents; i++) {
    const int32_t *start = b->rows->start + b->row[i];
    for (int boundary = 0; boundary < 2; boundary++) {
      for (int32_t e = start[0]; e < start[1]; e++) {
        const pf_link *link = &b->rows->links[e];
        if (link->rank != partition->share.rank) continue;
        const int32_t j = agent_of(b, link->number);
        if (((size_t)j >= partition->interior) != boundary) continue;
        graph->unit_weights &= link->weight == 1;
        graph->neighbor[used] = j;
        graph->weight[used++] = link->weight;
      }
    }
    graph->row_start[i + 1] = used;
  }
}

static void fill_cut_edges(builder *b) {
  pf_partition *partition = &b->ranks->partition;
  int32_t used = 0;
  for (size_t i = partition->interior; i < b->rows->count; i++) {
    const int32_t *start = b->rows->start + b->row[i];
    for (int32_t e = start[0]; e < start[1]; e++) {
      const pf_link *link = &b->rows->links[e];
      if (link->rank == partition->share.rank) continue;
      const address key = address_of(link->rank, link->number);
      const address *ghost =
          bsearch(&key, b->ghosts, partition->share.ghosts, sizeof key, by_address);
      partition->cut_ghost[used] = (int32_t)(ghost - b->ghosts);
      partition->cut_weight[used++] = link->weight;
    }
    partition->cut_start[i - partition->interior + 1] = used;
  }
}

static proxflow_status plan_messages(builder *b, proxflow_error *error) {
  pf_ranks *ranks = b->ranks;
  pf_partition *partition = &ranks->partition;
  const size_t ghosts = partition->share.ghosts, width = 2 * ranks->dimension;
  if (width * ghosts > INT32_MAX) return PF_INVALID(error, "the halo is too large for MPI");
  partition->ghost_number = PF_NEW(size_t, ghosts);
  partition->halo = PF_NEW(double, width *ghosts);
  ranks->sent = PF_NEW(int32_t, b->sent_count);
  ranks->outbox = PF_NEW(double, width * b->sent_count);
  ranks->peers = PF_NEW(pf_peer, (size_t)partition->share.ranks);
  ranks->requests = PF_NEW(MPI_Request, 2 * (size_t)partition->share.ranks);
  if (!partition->ghost_number || !partition->halo || !ranks->sent || !ranks->outbox ||
      !ranks->peers || !ranks->requests)
    return PF_NO_MEMORY(error);
  for (size_t g = 0, s = 0; g < ghosts;) {
    const address rank = b->ghosts[g] >> 32U;
    pf_peer *peer = &ranks->peers[partition->share.peers++];
    *peer = (pf_peer){.rank = (int)rank, .first_sent = s, .first_ghost = g};
    for (; g < ghosts && b->ghosts[g] >> 32U == rank; g++, peer->ghosts++)
      partition->ghost_number[g] = (uint32_t)b->ghosts[g];
    for (; s < b->sent_count && b->sent[s] >> 32U == rank; s++, peer->sent++)
      ranks->sent[s] = agent_of(b, (int32_t)(uint32_t)b->sent[s]);
  }
  return PROXFLOW_OK;
}

static proxflow_status build(builder *b, proxflow_problem **problem, proxflow_error *error) {
  pf_partition *partition = &b->ranks->partition;
  const size_t n = b->rows->count, q = b->ranks->dimension;
  if (sizeof(sunindextype) < 8 && partition->share.agents > INT32_MAX / 3 / q)
    return PF_INVALID(error, "the state is too long for this SUNDIALS, whose indices have 32 bits");
  for (size_t r = 0; r < n; r++) {
    const size_t count = leaving(b, r);
    b->cut += count;
    partition->interior += count == 0;
  }
  b->agent = PF_NEW(int32_t, n);
  b->row = PF_NEW(int32_t, n);
  b->ghosts = PF_NEW(address, b->cut);
  b->sent = PF_NEW(address, b->cut);
  b->graph = pf_graph_allocate(n, ((size_t)b->rows->start[n] - b->cut) / 2);
  partition->number = PF_NEW(size_t, n);
  partition->cut_start = PF_NEW(int32_t, n - partition->interior + 1);
  partition->cut_ghost = PF_NEW(int32_t, b->cut);
  partition->cut_weight = PF_NEW(double, b->cut);
  if (!b->agent || !b->row || !b->ghosts || !b->sent || !b->graph || !partition->number ||
      !partition->cut_start || !partition->cut_ghost || !partition->cut_weight)
    return PF_NO_MEMORY(error);
  order_agents(b);
  fill_own_edges(b);
  fill_cut_edges(b);
  PF_TRY(plan_messages(b, error));
  return pf_problem_create(b->graph, q, problem, error);
}

proxflow_status pf_share_create(pf_ranks *ranks, const pf_rank_rows *rows, size_t dimension,
                                proxflow_problem **problem, proxflow_error *error) {
  ranks->agents = rows->count;
  ranks->dimension = dimension;
  builder b = {.ranks = ranks, .rows = rows};
  proxflow_problem *made = NULL;
  const proxflow_status status = pf_agree(&ranks->partition, build(&b, &made, error), error);
  free(b.agent);
  free(b.row);
  free(b.ghosts);
  free(b.sent);
  proxflow_graph_free(b.graph);
  if (status != PROXFLOW_OK) {
    proxflow_problem_free(made);
    return status;
  }
  made->partition = &ranks->partition;
  made->lambda_max = ranks->lambda_max;
  *problem = made;
  return PROXFLOW_OK;
}
