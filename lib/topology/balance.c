/* Σw is conserved, and the flow's limit is the minimiser, only if the columns of L sum to zero.
   With πᵀL = 0 and π > 0 those of diag(π)L do, and such a π exists when every arc lies on a cycle.
 */
#include <klu.h>
#include <math.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/topology/digraph.h"

/* Imbalances, relative to an agent's degree: what counts as none, and what a repair may leave. */
#define BALANCED 1e-14
#define REPAIRED 1e-10

typedef struct workspace {
  int32_t *head;  /* the first agent of each one's component */
  int32_t *other; /* the same through the reversed arcs */
  int32_t *queue;
  double *heard, *pi;
} workspace;

static double imbalance(const proxflow_graph *graph, double *heard) {
  for (size_t i = 0; i < graph->agents; i++) heard[i] = 0;
  for (size_t e = 0; e < graph->edges; e++) heard[graph->neighbor[e]] += graph->weight[e];
  double worst = 0;
  for (size_t i = 0; i < graph->agents; i++) {
    const double hears = pf_graph_degree(graph, i);
    if (hears != heard[i]) worst = fmax(worst, fabs(hears - heard[i]) / (hears + heard[i]));
  }
  return worst;
}

/* Labels each agent with the first one that reaches it, among those not reached before. */
static void label(const proxflow_graph *graph, int32_t *head, int32_t *queue) {
  const int32_t n = (int32_t)graph->agents;
  for (int32_t i = 0; i < n; i++) head[i] = -1;
  for (int32_t first = 0; first < n; first++) {
    if (head[first] >= 0) continue;
    int32_t size = 0;
    queue[size++] = head[first] = first;
    for (int32_t next = 0; next < size; next++) {
      for (int32_t e = graph->row_start[queue[next]]; e < graph->row_start[queue[next] + 1]; e++) {
        const int32_t j = graph->neighbor[e];
        if (head[j] >= 0) continue;
        head[j] = first;
        queue[size++] = j;
      }
    }
  }
}

/* Every arc lies on a cycle exactly when both directions give the same labels. */
static proxflow_status check_cycles(const proxflow_graph *graph, const workspace *work,
                                    proxflow_error *error) {
  const double one = 1;
  proxflow_graph *reversed;
  PF_TRY(pf_digraph_combine(&graph, 1, NULL, &one, &reversed, error));
  label(graph, work->head, work->queue);
  label(reversed, work->other, work->queue);
  proxflow_graph_free(reversed);
  size_t odd = graph->agents;
  int32_t first = INT32_MAX; /* the earliest search to differ saw the whole of its component */
  for (size_t i = 0; i < graph->agents; i++) {
    const int32_t earlier = work->head[i] < work->other[i] ? work->head[i] : work->other[i];
    if (work->head[i] == work->other[i] || earlier >= first) continue;
    first = earlier;
    odd = i;
  }
  if (odd == graph->agents) return PROXFLOW_OK;
  const bool first_hears = work->head[odd] == first;
  return PF_INVALID(error,
                    "the directed graph is not strongly connected: agent %zu never hears from "
                    "agent %zu, not even through others",
                    first_hears ? odd : (size_t)first, first_hears ? (size_t)first : odd);
}

/* Lᵀπ = 0, with π = 1 at each head in place of its equation. The rows of L are the columns of Lᵀ.
 */
static proxflow_status null_vector(const proxflow_graph *graph, const workspace *work,
                                   proxflow_error *error) {
  const int32_t n = (int32_t)graph->agents;
  int32_t *start = PF_NEW(int32_t, graph->agents + 1),
          *row = PF_NEW(int32_t, graph->agents + graph->edges);
  double *value = PF_NEW(double, graph->agents + graph->edges);
  klu_common common;
  klu_defaults(&common);
  common.status = KLU_OUT_OF_MEMORY;
  if (start && row && value) {
    for (int32_t i = 0, used = 0; i < n; start[++i] = used) {
      work->pi[i] = work->head[i] == i;
      row[used] = i;
      value[used++] = work->head[i] == i ? 1 : pf_graph_degree(graph, (size_t)i);
      for (int32_t e = graph->row_start[i]; e < graph->row_start[i + 1]; e++) {
        if (graph->neighbor[e] == work->head[i]) continue;
        row[used] = graph->neighbor[e];
        value[used++] = -graph->weight[e];
      }
    }
    klu_symbolic *symbolic = klu_analyze(n, start, row, &common);
    klu_numeric *numeric = symbolic ? klu_factor(start, row, value, symbolic, &common) : NULL;
    if (numeric) klu_solve(symbolic, numeric, n, 1, work->pi, &common);
    klu_free_numeric(&numeric, &common);
    klu_free_symbolic(&symbolic, &common);
  }
  free(start);
  free(row);
  free(value);
  /* After any other failure π is wrong, which the caller sees in the imbalance. */
  return common.status == KLU_OUT_OF_MEMORY ? PF_NO_MEMORY(error) : PROXFLOW_OK;
}

static proxflow_status repair(proxflow_graph *graph, const workspace *work, proxflow_error *error) {
  PF_TRY(check_cycles(graph, work, error));
  PF_TRY(null_vector(graph, work, error));
  double *total = work->heard;
  int32_t *members = work->other;
  for (size_t i = 0; i < graph->agents; i++) {
    total[i] = 0;
    members[i] = 0;
    total[work->head[i]] += work->pi[i];
    members[work->head[i]]++;
  }
  bool positive = true;
  for (size_t i = 0; i < graph->agents; i++) {
    const double factor = work->pi[i] * members[work->head[i]] / total[work->head[i]]; /* mean 1 */
    positive &= factor > 1e-12;
    for (int32_t e = graph->row_start[i]; e < graph->row_start[i + 1]; e++)
      graph->weight[e] *= factor;
  }
  if (positive && imbalance(graph, work->heard) <= REPAIRED) return PROXFLOW_OK;
  return PF_INVALID(error,
                    "the directed graph is too lopsided to balance: its left null vector spans "
                    "more than double precision can hold");
}

proxflow_status pf_digraph_balance(proxflow_graph *graph, bool *changed, proxflow_error *error) {
  const size_t n = graph->agents;
  int32_t *labels = PF_NEW(int32_t, 3 * n);
  double *numbers = PF_NEW(double, 2 * n);
  proxflow_status status = labels && numbers ? PROXFLOW_OK : PF_NO_MEMORY(error);
  *changed = status == PROXFLOW_OK && imbalance(graph, numbers) > BALANCED;
  if (*changed)
    status = repair(graph, &(workspace){labels, labels + n, labels + 2 * n, numbers, numbers + n},
                    error);
  free(labels);
  free(numbers);
  return status;
}
