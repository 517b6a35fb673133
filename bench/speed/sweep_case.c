/* The sweep's problems. All sets share one point, and the smooth terms pull away from it, so that
   constraints are active and kinks are many. */
#include <math.h>
#include <string.h>

#include "bench/speed/speed.h"
#include "lib/base/memory.h"
#include "lib/base/random.h"

enum { Q = 4 }; /* at most; terms on matrices take exactly this */

typedef struct key {
  const char *name;
  int depth;
  double values[Q * Q]; /* the first q, or the leading q by q, are used */
} key;

typedef struct recipe {
  const char *type;
  key keys[3];
  double inner[Q]; /* a point well inside the domain, when that is not everywhere */
  bool square;     /* needs q = 4 */
  bool flat;       /* a set with no interior, so every agent gets the same */
} recipe;

#define SPD \
  { 2, 0.5, 0, 0.3, 0.5, 1, 0.2, 0, 0, 0.2, 3, 0.4, 0.3, 0, 0.4, 1.5 }

static const recipe proximable[] = {
    {.type = "zero"},
    {.type = "l1"},
    {.type = "l2"},
    {.type = "linf"},
    {.type = "positive_part"},
    {.type = "max"},
    {.type = "tv1d"},
    {.type = "elastic_net", .keys = {{"l1", 0, {1}}, {"l2", 0, {0.5}}}},
    {.type = "huber", .keys = {{"delta", 0, {0.5}}}},
    {.type = "hinge", .keys = {{"labels", 1, {1, -1, -1, 1}}}},
    {.type = "group_l2", .keys = {{"groups", 2, {0, 1, 2, 3}}}, .square = true},
    {.type = "nuclear", .keys = {{"rows", 0, {2}}}, .square = true},
    {.type = "log_barrier", .inner = {1, 1, 1, 1}},
    {.type = "ball", .keys = {{"radius", 0, {1}}}},
    {.type = "l1_ball", .keys = {{"radius", 0, {1.5}}}},
    {.type = "box", .keys = {{"lower", 0, {-0.7}}, {"upper", 1, {0.5, 1, 2, 0.6}}}},
    {.type = "nonnegative", .inner = {0.5, 0.5, 0.5, 0.5}},
    {.type = "halfspace", .keys = {{"normal", 1, {1, -2, 0.5, 1}}, {"offset", 0, {1}}}},
    {.type = "slab",
     .keys = {{"normal", 1, {2, 1, -1, 0.5}}, {"lower", 0, {-1}}, {"upper", 0, {1}}}},
    {.type = "ellipsoid", .keys = {{"Q", 2, SPD}}},
    {.type = "monotone", .inner = {0, 0.5, 1, 1.5}},
    {.type = "second_order_cone", .inner = {1.5, 0, 0, 0}},
    {.type = "psd_cone", .inner = {1, 0, 0, 1}, .square = true, .flat = true},
    {.type = "simplex", .inner = {0.25, 0.25, 0.25, 0.25}, .square = true, .flat = true},
    {.type = "affine", .keys = {{"A", 2, {1, 1, 2, 2}}, {"b", 0, {0}}}, .flat = true},
};

/* Each is added to a quadratic, which makes f0 strongly convex. */
static const recipe smooth[] = {
    {.type = "zero"},
    {.type = "quadratic_form", .keys = {{"Q", 2, SPD}}},
    {.type = "least_squares", .keys = {{"A", 2, SPD}, {"b", 1, {1, 0, -1, 2}}}},
    {.type = "logistic", .keys = {{"A", 2, SPD}, {"b", 1, {1, -1, -1, 1}}}},
    {.type = "pseudo_huber", .keys = {{"delta", 0, {0.5}}}},
    {.type = "log_sum_exp"},
};

static const recipe quadratic = {.type = "quadratic"};

typedef struct draw {
  pf_random random;
  size_t q;
  const recipe *terms[3];
  double common[Q], pull[Q];
} draw;

static double uniform(draw *d, double low, double high) {
  return low + (high - low) * pf_random_uniform(&d->random);
}

/* The leading q by q of a matrix; `groups` and the rank-one `A` of an affine set are two pairs. */
static proxflow_parameter parameter_of(const recipe *r, const key *k, size_t q, double *values,
                                       size_t *lengths) {
  if (k->depth < 2)
    return (proxflow_parameter){k->name, k->depth, k->values, k->depth ? q : 1, NULL, 0};
  const bool groups = strcmp(k->name, "groups") == 0;
  const size_t rows = groups ? 2 : r->flat ? 1 : q, width = groups ? 2 : q;
  for (size_t i = 0; i < rows; i++) {
    lengths[i] = width;
    memcpy(values + i * width, k->values + i * (groups ? 2 : Q), width * sizeof *values);
  }
  return (proxflow_parameter){k->name, 2, values, rows * width, lengths, rows};
}

/* Its centre puts the recipe's inner point within `jitter` of `at`. */
static proxflow_status make_term(draw *d, const recipe *r, const double *at, double jitter,
                                 proxflow_term **term, proxflow_error *error) {
  double center[Q], values[Q * Q];
  size_t lengths[Q], count = 2;
  const double weight = uniform(d, 0.6, 2);
  for (size_t j = 0; j < d->q; j++)
    center[j] = at[j] - r->inner[j] + (r->flat ? 0 : uniform(d, -jitter, jitter));
  proxflow_parameter parameters[2 + PF_COUNT(r->keys)] = {{"center", 1, center, d->q, NULL, 0},
                                                          {"weight", 0, &weight, 1, NULL, 0}};
  for (const key *k = r->keys; k < r->keys + PF_COUNT(r->keys) && k->name; k++)
    parameters[count++] = parameter_of(r, k, d->q, values, lengths);
  return proxflow_term_create(r->type, d->q, parameters, count, term, error);
}

static bool has_domain(const recipe *r) {
  for (const recipe *set = proximable; set <= r; set++)
    if (strcmp(set->type, "log_barrier") == 0) return true;
  return false;
}

static proxflow_status make_slot(draw *d, proxflow_slot slot, proxflow_term **term,
                                 proxflow_error *error) {
  const recipe *r = d->terms[slot];
  if (slot != PROXFLOW_F0) return make_term(d, r, d->common, has_domain(r) ? 0.2 : 2, term, error);
  proxflow_term *parts[2] = {NULL, NULL};
  proxflow_status status = make_term(d, &quadratic, d->pull, 2, &parts[0], error);
  if (status == PROXFLOW_OK) status = make_term(d, r, d->pull, 2, &parts[1], error);
  if (status == PROXFLOW_OK)
    status = proxflow_term_sum((const proxflow_term *const *)parts, 2, term, error);
  proxflow_term_free(parts[0]);
  proxflow_term_free(parts[1]);
  return status;
}

static proxflow_status fill(draw *d, proxflow_problem *problem, proxflow_error *error) {
  for (size_t i = 0; i < proxflow_problem_agents(problem); i++) {
    for (int slot = PROXFLOW_F0; slot <= PROXFLOW_F2; slot++) {
      proxflow_term *term;
      PF_TRY(make_slot(d, (proxflow_slot)slot, &term, error));
      const proxflow_status status =
          proxflow_problem_set_term(problem, i, (proxflow_slot)slot, term, error);
      proxflow_term_free(term);
      PF_TRY(status);
    }
    double start[Q];
    for (size_t j = 0; j < d->q; j++) start[j] = uniform(d, -5, 5);
    PF_TRY(proxflow_problem_set_start(problem, i, PROXFLOW_X, start, d->q, error));
  }
  return proxflow_problem_prepare(problem, NULL, error);
}

static draw draw_terms(long seed) {
  draw d = {.random = {(uint64_t)seed}};
  d.terms[PROXFLOW_F0] = &smooth[pf_random_below(&d.random, PF_COUNT(smooth))];
  d.terms[PROXFLOW_F1] = &proximable[pf_random_below(&d.random, PF_COUNT(proximable))];
  d.terms[PROXFLOW_F2] = &proximable[pf_random_below(&d.random, PF_COUNT(proximable))];
  d.q = 2 + pf_random_below(&d.random, Q - 1);
  if (d.terms[PROXFLOW_F1]->square || d.terms[PROXFLOW_F2]->square) d.q = Q;
  for (size_t j = 0; j < Q; j++) {
    d.common[j] = uniform(&d, -1, 1);
    d.pull[j] = uniform(&d, -3, 3);
  }
  return d;
}

static void describe(const draw *d, const char *graph, char *text, size_t size) {
  snprintf(text, size, "%s, q = %zu, %s / %s / %s", graph, d->q,
           d->terms[0] == smooth ? quadratic.type : d->terms[0]->type, d->terms[1]->type,
           d->terms[2]->type);
}

/* A failure frees the problem. */
static proxflow_status complete(draw *d, proxflow_problem **problem, proxflow_error *error) {
  const proxflow_status status = fill(d, *problem, error);
  if (status == PROXFLOW_OK) return status;
  proxflow_problem_free(*problem);
  *problem = NULL;
  return status;
}

proxflow_status pf_sweep_case(long seed, proxflow_problem **problem, char *text, size_t size,
                              proxflow_error *error) {
  draw d = draw_terms(seed);
  size_t families = 1;
  while (pf_family_at(families)) families++;
  char source[96];
  PF_TRY(pf_family_graph(pf_family_at((size_t)seed % families),
                         (size_t)(8 * exp2(uniform(&d, 0, 3))), seed, source, sizeof source,
                         error));
  describe(&d, source, text, size);
  const proxflow_graph_options options = {.largest_component = true};
  proxflow_graph *graph;
  PF_TRY(proxflow_graph_load(source, &options, &graph, error));
  *problem = NULL;
  const proxflow_status status = proxflow_problem_create(graph, d.q, problem, error);
  proxflow_graph_free(graph);
  PF_TRY(status);
  return complete(&d, problem, error);
}

proxflow_status pf_sweep_case_on(long seed, const proxflow_topology *topology, const char *name,
                                 proxflow_problem **problem, char *text, size_t size,
                                 proxflow_error *error) {
  draw d = draw_terms(seed);
  describe(&d, name, text, size);
  PF_TRY(proxflow_problem_create_on(topology, d.q, problem, error));
  return complete(&d, problem, error);
}
