/* Terms given by a user's callbacks, with central differences for the derivatives left out. */
#include "lib/terms/run.h"

typedef union callbacks {
  proxflow_smooth_callbacks smooth;
  proxflow_prox_callbacks prox;
} callbacks;

static const callbacks *callbacks_of(const proxflow_term *term) {
  return (const callbacks *)(const void *)term->data;
}

static size_t derived(size_t dimension, size_t rows) {
  (void)dimension, (void)rows;
  return (sizeof(callbacks) + sizeof(double) - 1) / sizeof(double);
}

static proxflow_status judge(int code, size_t count, const double *result) {
  if (code != 0) return PROXFLOW_CALLBACK_FAILED;
  return pf_all_finite(count, result) ? PROXFLOW_OK : PROXFLOW_NOT_FINITE;
}

/* A function of the point to differentiate, with `outputs` results. */
typedef struct probe {
  pf_prox_map *map;
  const proxflow_term *term;
  double step, spacing;
  size_t outputs;
} probe;

/* The derivative as the coordinates `begin` to `end` − 1 move together. `work` holds a point, a
   result, and then what the function needs. `spacing` is relative to each coordinate. */
static proxflow_status difference(const probe *f, const double *x, size_t begin, size_t end,
                                  double *out, double *work) {
  const size_t q = f->term->dimension;
  double *moved = work, *behind = work + q;
  pf_copy(q, x, moved);
  for (int side = -1; side <= 1; side += 2) {
    for (size_t k = begin; k < end; k++) moved[k] = x[k] + side * f->spacing * fmax(fabs(x[k]), 1);
    PF_TRY(f->map(f->term, f->step, moved, NULL, side < 0 ? behind : out, work + 2 * q));
  }
  for (size_t e = 0; e < f->outputs; e++) {
    const size_t k = end - begin > 1 ? e : begin;
    out[e] = (out[e] - behind[e]) / (2 * f->spacing * fmax(fabs(x[k]), 1));
  }
  return PROXFLOW_OK;
}

/* Row k of `out` is the derivative along coordinate k. */
static proxflow_status differences(const probe *f, const double *x, double *out, double *work) {
  for (size_t k = 0; k < f->term->dimension; k++) {
    PF_TRY(difference(f, x, k, k + 1, out + k * f->outputs, work));
  }
  return PROXFLOW_OK;
}

static proxflow_status smooth_value(const proxflow_term *term, const double *x, double *out,
                                    double *work) {
  (void)work;
  const proxflow_smooth_callbacks *user = &callbacks_of(term)->smooth;
  return judge(user->value(user->user, term->dimension, x, out), 1, out);
}

static proxflow_status probe_value(const proxflow_term *term, double step, const double *x,
                                   const int32_t *branch, double *out, double *work) {
  (void)step, (void)branch;
  return smooth_value(term, x, out, work);
}

static proxflow_status gradient(const proxflow_term *term, const double *x, double *out,
                                double *work) {
  const size_t q = term->dimension;
  const proxflow_smooth_callbacks *user = &callbacks_of(term)->smooth;
  if (user->gradient) return judge(user->gradient(user->user, q, x, out), q, out);
  return differences(&(probe){probe_value, term, 0, cbrt(DBL_EPSILON), 1}, x, out, work);
}
PF_DEFINE_GRADIENT_RUN(gradient)

static proxflow_status probe_gradient(const proxflow_term *term, double step, const double *x,
                                      const int32_t *branch, double *out, double *work) {
  (void)step, (void)branch;
  return gradient(term, x, out, work);
}

static proxflow_status add_hessian(const proxflow_term *term, double factor, const double *x,
                                   pf_block *hessian, double *work) {
  const size_t q = term->dimension;
  const proxflow_smooth_callbacks *user = &callbacks_of(term)->smooth;
  double *matrix = work;
  if (user->hessian) {
    PF_TRY(judge(user->hessian(user->user, q, x, matrix), q * q, matrix));
  } else {
    /* A gradient that is itself a difference is noisier, and needs a wider spacing. */
    const double spacing = pow(DBL_EPSILON, user->gradient ? 1.0 / 3 : 2.0 / 9);
    PF_TRY(differences(&(probe){probe_gradient, term, 0, spacing, q}, x, matrix, work + q * q));
  }
  pf_symmetric_part(q, matrix, matrix);
  pf_add_scaled(q * q, factor, matrix, pf_block_dense(hessian));
  return PROXFLOW_OK;
}

static pf_interval curvature(const proxflow_term *term) {
  return (pf_interval){callbacks_of(term)->smooth.modulus, INFINITY};
}

static pf_block_shape smooth_shape(const proxflow_term *term) {
  (void)term;
  return (pf_block_shape){.dense = true};
}

/* A matrix, and room for differences of differences or for its eigenvalues. */
static size_t dense_work(const proxflow_term *term) {
  const size_t q = term->dimension;
  return q * q + 4 * q + pf_eigen_work(q);
}

static const pf_term_type_table custom_smooth = {
    .name = "custom_smooth",
    .kind = PROXFLOW_TERM_SMOOTH,
    .traits = PF_CALLS_BACK,
    .derived = derived,
    .work = dense_work,
    .shape = smooth_shape,
    .value = smooth_value,
    .gradient = gradient,
    .gradient_run = gradient_run,
    .add_hessian = add_hessian,
    .curvature = curvature,
};

static proxflow_status penalty_value(const proxflow_term *term, const double *x, double *out,
                                     double *work) {
  (void)work;
  const proxflow_prox_callbacks *user = &callbacks_of(term)->prox;
  return judge(user->value(user->user, term->dimension, x, out), 1, out);
}

static proxflow_status prox(const proxflow_term *term, double step, const double *u,
                            const int32_t *branch, double *out, double *work) {
  (void)branch, (void)work;
  const proxflow_prox_callbacks *user = &callbacks_of(term)->prox;
  return judge(user->prox(user->user, term->dimension, step, u, out), term->dimension, out);
}
PF_DEFINE_PROX_RUN(prox)

static proxflow_status jacobian(const proxflow_term *term, double step, const double *u,
                                const int32_t *branch, pf_block *out, double *work) {
  (void)branch;
  const size_t q = term->dimension;
  const proxflow_prox_callbacks *user = &callbacks_of(term)->prox;
  /* A narrow spacing seldom straddles a kink. */
  const probe f = {prox, term, step, sqrt(DBL_EPSILON), q};
  double *matrix = work;
  if (user->prox_jacobian) {
    PF_TRY(judge(user->prox_jacobian(user->user, q, step, u, matrix), q * q, matrix));
    for (size_t k = 0; k < q; k++) out->diagonal[k] = matrix[k * q + k];
  } else if (user->separable) {
    PF_TRY(difference(&f, u, 0, q, out->diagonal, work));
  } else {
    PF_TRY(differences(&f, u, matrix, work + q * q));
  }
  if (!user->separable) return pf_spectral_form(matrix, out, work + q * q);
  for (size_t k = 0; k < q; k++) out->diagonal[k] = pf_min(pf_max(out->diagonal[k], 0), 1);
  return PROXFLOW_OK;
}

static pf_block_shape prox_shape(const proxflow_term *term) {
  return callbacks_of(term)->prox.separable ? (pf_block_shape){0} : pf_full_rank_shape(term);
}

static size_t prox_work(const proxflow_term *term) {
  const proxflow_prox_callbacks *user = &callbacks_of(term)->prox;
  return user->separable && !user->prox_jacobian ? 2 * (size_t)term->dimension : dense_work(term);
}

static const pf_term_type_table custom_prox = {
    .name = "custom_prox",
    .kind = PROXFLOW_TERM_PENALTY,
    .traits = PF_CALLS_BACK,
    .derived = derived,
    .work = prox_work,
    .shape = prox_shape,
    .value = penalty_value,
    .prox = prox,
    .prox_run = prox_run,
    .jacobian = jacobian,
};

static proxflow_status wrap(const pf_term_type_table *type, size_t dimension, bool dense,
                            callbacks user, proxflow_term **term, proxflow_error *error) {
  PF_TRY(pf_check_dimension(dimension, error));
  if (dense && dimension > INT32_MAX / dimension) {
    return PF_INVALID(error, "the dimension %zu is too large for a dense derivative", dimension);
  }
  *term = pf_term_allocate(type, dimension, 0, derived(0, 0));
  if (!*term) return PF_NO_MEMORY(error);
  memcpy((*term)->data, &user, sizeof user);
  return PROXFLOW_OK;
}

proxflow_status proxflow_term_custom_smooth(size_t dimension,
                                            const proxflow_smooth_callbacks *callbacks,
                                            proxflow_term **term, proxflow_error *error) {
  PF_REQUIRE(term, error);
  *term = NULL;
  PF_REQUIRE(callbacks, error);
  PF_REQUIRE(callbacks->value, error);
  if (!(callbacks->modulus >= 0) || isinf(callbacks->modulus)) {
    return PF_INVALID(error, "the modulus must be finite and not negative, not %g",
                      callbacks->modulus);
  }
  return wrap(&custom_smooth, dimension, true, (union callbacks){.smooth = *callbacks}, term,
              error);
}

proxflow_status proxflow_term_custom_prox(size_t dimension,
                                          const proxflow_prox_callbacks *callbacks,
                                          proxflow_term **term, proxflow_error *error) {
  PF_REQUIRE(term, error);
  *term = NULL;
  PF_REQUIRE(callbacks, error);
  PF_REQUIRE(callbacks->prox, error);
  if (!callbacks->is_set) PF_REQUIRE(callbacks->value, error);
  const bool dense = !callbacks->separable || callbacks->prox_jacobian;
  PF_TRY(wrap(&custom_prox, dimension, dense, (union callbacks){.prox = *callbacks}, term, error));
  if (callbacks->is_set) (*term)->traits |= PF_SET;
  return PROXFLOW_OK;
}
