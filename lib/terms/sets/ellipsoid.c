/* Along the axes of Q, with eigenvalues λ, the projection of y is y/(1 + μλ) for one number μ. */
#include "lib/base/memory.h"
#include "lib/terms/run.h"

enum { MATRIX = PF_OWN_KEY };

/* The derived part: the eigenvalues in ascending order, then the axes as rows. */
static size_t derived(size_t dimension, size_t rows) {
  return dimension + dimension * rows;
}

static double *axes_of(const proxflow_term *term) {
  return pf_derived(term) + term->dimension;
}

static double largest_eigenvalue(const proxflow_term *term) {
  return pf_derived(term)[term->dimension - 1];
}

static proxflow_status prepare(proxflow_term *term, proxflow_error *error) {
  const size_t q = term->dimension;
  double *values = pf_derived(term), *work = PF_NEW(double, pf_eigen_work(q));
  if (!work) return PF_NO_MEMORY(error);
  pf_symmetric_part(q, pf_key(term, MATRIX), axes_of(term));
  const proxflow_status status = pf_eigen(q, axes_of(term), values, work);
  free(work);
  if (status != PROXFLOW_OK) return PF_FAIL(error, status, "LAPACK could not decompose \"Q\"");
  if (values[0] < -pf_eigen_noise(q, values)) {
    return PF_INVALID(error, "the set is not convex: \"Q\" has the eigenvalue %g", values[0]);
  }
  for (size_t k = 0; k < q; k++) values[k] = pf_max(values[k], 0);
  return PROXFLOW_OK;
}

static size_t work_size(const proxflow_term *term) {
  const size_t q = term->dimension;
  return 3 * q + q * q + pf_eigen_work(q);
}

/* √(p·Qp) for the point p that μ gives. `parts` gets the vector with that norm. */
static double gauge(const proxflow_term *term, const double *y, double mu, double *parts) {
  const double *lambda = pf_derived(term);
  for (size_t k = 0; k < term->dimension; k++) {
    parts[k] = sqrt(lambda[k]) * (y[k] / (1 + mu * lambda[k]));
  }
  return pf_norm(term->dimension, parts);
}

/* Leaves u along the axes at the start of `work`, and returns its gauge. */
static double rotate(const proxflow_term *term, const double *u, double *work) {
  pf_multiply(term->dimension, term->dimension, axes_of(term), u, work);
  return gauge(term, work, 0, work + term->dimension);
}

static bool is_outside(double size, const int32_t *branch) {
  return branch ? *branch && size > 0 : size > 1;
}

/* Newton's method on 1/gauge, which is concave in μ and so converges from the left. Only a frozen
   branch, continued inside, starts on the right, and must then keep clear of the pole. */
static double multiplier(const proxflow_term *term, const double *y, double *parts) {
  const double *lambda = pf_derived(term), pole = -1 / largest_eigenvalue(term);
  double mu = 0;
  for (int iteration = 0; iteration < 200; iteration++) {
    const double size = gauge(term, y, mu, parts);
    double rate = 0;
    for (size_t k = 0; k < term->dimension; k++) {
      rate += (parts[k] / size) * (parts[k] / size) * (lambda[k] / (1 + mu * lambda[k]));
    }
    mu = pf_max(mu + (size - 1) / rate, (mu + pole) / 2);
    if (!(fabs(size - 1) > 16 * DBL_EPSILON)) break;
  }
  return mu;
}

static proxflow_status prox(const proxflow_term *term, double step, const double *u,
                            const int32_t *branch, double *out, double *work) {
  (void)step;
  const size_t q = term->dimension;
  pf_copy(q, u, out);
  if (!is_outside(rotate(term, u, work), branch)) return PROXFLOW_OK;
  const double mu = multiplier(term, work, work + q);
  for (size_t k = 0; k < q; k++) work[k] /= 1 + mu * pf_derived(term)[k];
  pf_multiply_transposed(q, q, axes_of(term), work, out);
  return PROXFLOW_OK;
}
PF_DEFINE_PROX_RUN(prox)

static void add_outer(size_t q, double coefficient, const double *vector, double *matrix) {
  for (size_t k = 0; k < q; k++) pf_add_scaled(q, coefficient * vector[k], vector, matrix + k * q);
}

/* S(I − e eᵀ)S, where S = (I + μQ)^−½ and e is the unit vector along SQp. */
static proxflow_status jacobian(const proxflow_term *term, double step, const double *u,
                                const int32_t *branch, pf_block *out, double *work) {
  (void)step;
  const size_t q = term->dimension;
  const double *lambda = pf_derived(term);
  pf_block_reset(out, 1);
  if (!is_outside(rotate(term, u, work), branch)) return PROXFLOW_OK;
  double *e = work, *normal = work + q, *matrix = work + 2 * q;
  const double mu = multiplier(term, work, normal);
  pf_fill(q * q, 0, matrix);
  for (size_t k = 0; k < q; k++) {
    const double damping = 1 / (1 + mu * lambda[k]);
    add_outer(q, damping, axes_of(term) + k * q, matrix);
    e[k] = sqrt(damping) * (lambda[k] * (damping * e[k]));
  }
  const double norm = pf_norm(q, e);
  for (size_t k = 0; k < q; k++) e[k] = e[k] / norm / sqrt(1 + mu * lambda[k]);
  pf_multiply_transposed(q, q, axes_of(term), e, normal);
  add_outer(q, -1, normal, matrix);
  return pf_spectral_form(matrix, out, matrix + q * q);
}

static void find_branch(const proxflow_term *term, double step, const double *u, int32_t *branch,
                        double *work) {
  (void)step;
  *branch = is_outside(rotate(term, u, work), NULL);
}

/* The shortest semi-axis turns the gauge into a length. */
static void margins(const proxflow_term *term, double step, const double *u, const int32_t *branch,
                    double *margin, double *work) {
  (void)step;
  const double largest = largest_eigenvalue(term);
  const double excess = (rotate(term, u, work) - 1) / (largest > 0 ? sqrt(largest) : 1);
  *margin = *branch ? excess : -excess;
}

const pf_term_type_table pf_ellipsoid_type = {
    .name = "ellipsoid",
    .summary = "x.Qx <= 1",
    .kind = PROXFLOW_TERM_SET,
    .traits = PF_BRANCH_0_IS_INSIDE,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER),
             {"Q", PROXFLOW_KEY_SQUARE, PROXFLOW_RANGE_FINITE, PF_REQUIRED}},
    .derived = derived,
    .prepare = prepare,
    .work = work_size,
    .shape = pf_full_rank_shape,
    .prox = prox,
    .prox_run = prox_run,
    .jacobian = jacobian,
    .switches = pf_one,
    .branch = find_branch,
    .margins = margins,
};
