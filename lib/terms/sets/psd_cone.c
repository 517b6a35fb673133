#include "lib/terms/run.h"

static size_t order_of(const proxflow_term *term) {
  return (size_t)lround(sqrt(term->dimension));
}

static proxflow_status prepare(proxflow_term *term, proxflow_error *error) {
  if (order_of(term) * order_of(term) == term->dimension) return PROXFLOW_OK;
  return PF_INVALID(error, "the dimension must be a square number, not %zu",
                    pf_term_dimension(term));
}

static size_t work_size(const proxflow_term *term) {
  return term->dimension + order_of(term) + pf_eigen_work(order_of(term));
}

/* Leaves the eigenvectors of u's symmetric part in `work`, followed by the eigenvalues. */
static proxflow_status decompose(size_t m, const double *u, double *work) {
  pf_symmetric_part(m, u, work);
  return pf_eigen(m, work, work + m * m, work + m * m + m);
}

static proxflow_status prox(const proxflow_term *term, double step, const double *u,
                            const int32_t *branch, double *out, double *work) {
  (void)step, (void)branch;
  const size_t m = order_of(term);
  const double *values = work + m * m;
  PF_TRY(decompose(m, u, work));
  pf_fill(m * m, 0, out);
  for (size_t i = m; i-- > 0 && values[i] > 0;) {
    const double *v = work + i * m;
    for (size_t r = 0; r < m; r++) pf_add_scaled(m, values[i] * v[r], v, out + r * m);
  }
  pf_symmetric_part(m, values[0] >= 0 ? u : out, out);
  return PROXFLOW_OK;
}
PF_DEFINE_PROX_RUN(prox)

/* Each v_i v_jᵀ + v_j v_iᵀ is an eigenvector, for the divided difference of max(λ, 0). */
static proxflow_status jacobian(const proxflow_term *term, double step, const double *u,
                                const int32_t *branch, pf_block *out, double *work) {
  (void)step, (void)branch;
  const size_t m = order_of(term);
  const double *values = work + m * m;
  PF_TRY(decompose(m, u, work));
  for (size_t i = m; i-- > 0 && values[i] > 0;) {
    for (size_t j = 0; j <= i; j++) {
      const double *v = work + i * m, *w = work + j * m, norm = i == j ? 2 : sqrt(2);
      pf_block_open(out, values[j] > 0 ? 1 : values[i] / (values[i] - values[j]));
      for (size_t r = 0; r < m; r++) {
        for (size_t c = 0; c < m; c++)
          pf_block_push(out, r * m + c, (v[r] * w[c] + w[r] * v[c]) / norm);
      }
    }
  }
  return PROXFLOW_OK;
}

static pf_block_shape shape(const proxflow_term *term) {
  const size_t rank = (term->dimension + order_of(term)) / 2;
  return (pf_block_shape){.rank = rank, .entries = rank * term->dimension};
}

const pf_term_type_table pf_psd_cone_type = {
    .name = "psd_cone",
    .summary = "x as a square matrix is symmetric and positive semidefinite",
    .kind = PROXFLOW_TERM_SET,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER)},
    .prepare = prepare,
    .work = work_size,
    .shape = shape,
    .prox = prox,
    .prox_run = prox_run,
    .jacobian = jacobian,
};
