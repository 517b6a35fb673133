#include "lib/terms/run.h"

enum { ROWS = PF_OWN_KEY };

static proxflow_status prepare(proxflow_term *term, proxflow_error *error) {
  const double rows = pf_number(term, ROWS);
  if (rows >= 1 && fmod(term->dimension, rows) == 0) return PROXFLOW_OK;
  return PF_INVALID(error, "\"rows\" is %g, but must divide the dimension, %zu", rows,
                    pf_term_dimension(term));
}

static pf_singular sides(const proxflow_term *term) {
  const size_t rows = (size_t)pf_number(term, ROWS);
  return (pf_singular){.rows = rows, .columns = term->dimension / rows};
}

static size_t work_size(const proxflow_term *term) {
  const size_t m = sides(term).rows, n = sides(term).columns;
  return m * n + pf_fewer(m, n) + m * m + n * n + pf_singular_work(m, n);
}

static proxflow_status decompose(const double *x, bool vectors, pf_singular *s, double *work) {
  const size_t m = s->rows, n = s->columns;
  s->values = work + m * n;
  double *left = s->values + pf_fewer(m, n), *right = left + m * m;
  s->left = vectors ? left : NULL;
  s->right = vectors ? right : NULL;
  pf_copy(m * n, x, work);
  return pf_decompose_singular(work, s, right + n * n);
}

static proxflow_status value(const proxflow_term *term, const double *x, double *out,
                             double *work) {
  pf_singular s = sides(term);
  PF_TRY(decompose(x, false, &s, work));
  *out = 0;
  for (size_t i = 0; i < pf_fewer(s.rows, s.columns); i++) *out += s.values[i];
  return PROXFLOW_OK;
}

static proxflow_status prox(const proxflow_term *term, double step, const double *u,
                            const int32_t *branch, double *out, double *work) {
  (void)branch;
  pf_copy(term->dimension, u, out);
  if (step == 0) return PROXFLOW_OK;
  pf_singular s = sides(term);
  const size_t k = pf_fewer(s.rows, s.columns), n = s.columns;
  PF_TRY(decompose(u, true, &s, work));
  pf_fill(term->dimension, 0, out);
  for (size_t i = 0; i < k && s.values[i] > step; i++) {
    for (size_t r = 0; r < s.rows; r++) {
      pf_add_scaled(n, (s.values[i] - step) * s.left[r * k + i], s.right + i * n, out + r * n);
    }
  }
  return PROXFLOW_OK;
}
PF_DEFINE_PROX_RUN(prox)

/* Adds the eigenvector l_i r_jᵀ + mirror·l_j r_iᵀ, normalised, for singular vectors l and r. */
static void add_direction(const pf_singular *s, size_t i, size_t j, double mirror,
                          double eigenvalue, pf_block *out) {
  const size_t m = s->rows, n = s->columns;
  pf_block_open(out, eigenvalue);
  for (size_t r = 0; r < m; r++) {
    for (size_t c = 0; c < n; c++) {
      double entry = s->left[r * m + i] * s->right[j * n + c];
      if (mirror != 0)
        entry = (entry + mirror * s->left[r * m + j] * s->right[i * n + c]) / sqrt(2);
      pf_block_push(out, r * n + c, entry);
    }
  }
}

/* With f the shrunk singular values σ, the eigenvalues are the divided differences
   (f_i ∓ f_j)/(σ_i ∓ σ_j), and f_i/σ_i along the longer side. */
static proxflow_status jacobian(const proxflow_term *term, double step, const double *u,
                                const int32_t *branch, pf_block *out, double *work) {
  (void)branch;
  pf_block_reset(out, step == 0);
  if (step == 0) return PROXFLOW_OK;
  pf_singular s = sides(term);
  s.full = true;
  PF_TRY(decompose(u, true, &s, work));
  const size_t k = pf_fewer(s.rows, s.columns);
  for (size_t i = 0; i < k && s.values[i] > step; i++) {
    const double a = s.values[i], shrunk = a - step;
    add_direction(&s, i, i, 0, 1, out);
    for (size_t j = i + 1; j < k; j++) {
      const double b = s.values[j];
      add_direction(&s, i, j, 1, b > step ? 1 : shrunk / (a - b), out);
      add_direction(&s, i, j, -1, (shrunk + pf_max(b - step, 0)) / (a + b), out);
    }
    for (size_t j = k; j < s.columns; j++) add_direction(&s, i, j, 0, shrunk / a, out);
    for (size_t j = k; j < s.rows; j++) add_direction(&s, j, i, 0, shrunk / a, out);
  }
  return PROXFLOW_OK;
}

const pf_term_type_table pf_nuclear_type = {
    .name = "nuclear",
    .summary = "the sum of the singular values of x as a matrix, stored row after row",
    .kind = PROXFLOW_TERM_PENALTY,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER),
             {"rows", PROXFLOW_KEY_NUMBER, PROXFLOW_RANGE_WHOLE, PF_REQUIRED}},
    .prepare = prepare,
    .work = work_size,
    .shape = pf_full_rank_shape,
    .value = value,
    .prox = prox,
    .prox_run = prox_run,
    .jacobian = jacobian,
};
