/* The equations are rewritten once with orthonormal rows, so dependent ones do no harm. */
#include "lib/base/memory.h"
#include "lib/terms/sets/planes.h"

enum { MATRIX = PF_OWN_KEY, TARGET };

/* Equations that disagree by more than this, relative to the solution's size, have no solution. */
#define CONSISTENT 1e-10

/* The derived part: the rank, then room for an offset and a normal per possible equation. */
static size_t derived(size_t dimension, size_t rows) {
  return 1 + pf_fewer(rows, dimension) * (1 + dimension);
}

static size_t rank_of(const proxflow_term *term) {
  return (size_t)pf_derived(term)[0];
}

static double *offsets_of(const proxflow_term *term) {
  return pf_derived(term) + 1;
}

static double *normals_of(const proxflow_term *term) {
  return offsets_of(term) + pf_fewer(term->rows, term->dimension);
}

static proxflow_status empty(proxflow_error *error) {
  return PF_INVALID(error, "the set is empty: no x solves the equations of \"A\" and \"b\"");
}

/* Rows of length 1 make the rank independent of each equation's units. */
static proxflow_status balance(const proxflow_term *term, double *matrix, double *target,
                               proxflow_error *error) {
  const size_t q = term->dimension;
  for (size_t r = 0; r < term->rows; r++) {
    const double *row = pf_key(term, MATRIX) + r * q, norm = pf_norm(q, row);
    if (norm == 0 && pf_key(term, TARGET)[r] == 0) continue;
    target[r] = pf_key(term, TARGET)[r] / norm;
    if (!isfinite(target[r])) return empty(error);
    for (size_t k = 0; k < q; k++) matrix[r * q + k] = row[k] / norm;
  }
  return PROXFLOW_OK;
}

static proxflow_status orthonormalize(proxflow_term *term, double *room, proxflow_error *error) {
  const size_t q = term->dimension, m = term->rows, k = pf_fewer(m, q);
  double *matrix = room, *target = matrix + m * q, *offsets = offsets_of(term);
  const pf_singular s = {m, q, false, target + m, target + m + k, normals_of(term)};
  PF_TRY(balance(term, matrix, target, error));
  const proxflow_status status = pf_decompose_singular(matrix, &s, s.left + m * k);
  if (status != PROXFLOW_OK) return PF_FAIL(error, status, "LAPACK could not decompose \"A\"");
  size_t rank = 0;
  while (rank < k && s.values[rank] > 8 * (double)(m + q) * DBL_EPSILON * s.values[0]) rank++;
  pf_derived(term)[0] = (double)rank;
  pf_multiply_transposed(m, k, s.left, target, offsets);
  for (size_t r = 0; r < m; r++) target[r] -= pf_dot(rank, s.left + r * k, offsets);
  for (size_t i = 0; i < rank; i++) offsets[i] /= s.values[i];
  const bool solvable = pf_largest_magnitude(m, target) <= CONSISTENT * pf_norm(rank, offsets);
  return solvable ? PROXFLOW_OK : empty(error);
}

static proxflow_status prepare(proxflow_term *term, proxflow_error *error) {
  const size_t q = term->dimension, m = term->rows, k = pf_fewer(m, q);
  pf_derived(term)[0] = 0;
  if (m == 0) return PROXFLOW_OK;
  double *room = pf_allocate(m * q + m + k + m * k + pf_singular_work(m, q), sizeof(double));
  if (!room) return PF_NO_MEMORY(error);
  const proxflow_status status = orthonormalize(term, room, error);
  free(room);
  return status;
}

static proxflow_status prox(const proxflow_term *term, double step, const double *u,
                            const int32_t *branch, double *out, double *work) {
  (void)step, (void)branch, (void)work;
  pf_project_on_planes(rank_of(term), term->dimension, normals_of(term), offsets_of(term), u, out);
  return PROXFLOW_OK;
}
PF_DEFINE_PROX_RUN(prox)

static proxflow_status jacobian(const proxflow_term *term, double step, const double *u,
                                const int32_t *branch, pf_block *out, double *work) {
  (void)step, (void)u, (void)branch, (void)work;
  pf_block_reset(out, 1);
  for (size_t r = 0; r < rank_of(term); r++) {
    pf_block_add_outer(out, -1, 1, normals_of(term) + r * term->dimension);
  }
  return PROXFLOW_OK;
}

static pf_block_shape shape(const proxflow_term *term) {
  return (pf_block_shape){.rank = rank_of(term), .entries = rank_of(term) * term->dimension};
}

const pf_term_type_table pf_affine_type = {
    .name = "affine",
    .summary = "Ax = b",
    .kind = PROXFLOW_TERM_SET,
    .traits = PF_PIECEWISE_LINEAR,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER),
             {"A", PROXFLOW_KEY_MATRIX, PROXFLOW_RANGE_FINITE, PF_REQUIRED},
             {"b", PROXFLOW_KEY_PER_ROW, PROXFLOW_RANGE_FINITE, 0}},
    .derived = derived,
    .prepare = prepare,
    .shape = shape,
    .prox = prox,
    .prox_run = prox_run,
    .jacobian = jacobian,
};
