/* The terms of an agent's cost: f0 is smooth, f1 and f2 each have a prox. A term never changes, and
   any number of agents, problems and threads may share one. */
#ifndef PROXFLOW_TERM_H
#define PROXFLOW_TERM_H

#include <proxflow/status.h>
#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct proxflow_term proxflow_term;

/* One key of a term, as in a problem file. A scalar has depth 0, a vector depth 1 and a list of
   lists depth 2. An unbounded `lower` or `upper` is an infinity or NaN. */
typedef struct proxflow_parameter {
  const char *key;
  int depth;
  const double *values; /* count, row after row */
  size_t count;
  const size_t *row_lengths; /* rows; only at depth 2 */
  size_t rows;
} proxflow_parameter;

/* A term of the catalogue, such as "l1", on vectors of `dimension` numbers. Inputs are copied. */
proxflow_status proxflow_term_create(const char *type, size_t dimension,
                                     const proxflow_parameter *parameters, size_t count,
                                     proxflow_term **term, proxflow_error *error);

/* The sum of smooth terms. */
proxflow_status proxflow_term_sum(const proxflow_term *const *parts, size_t count,
                                  proxflow_term **term, proxflow_error *error);

/* `original` times a positive factor. */
proxflow_status proxflow_term_scaled(const proxflow_term *original, double factor,
                                     proxflow_term **term, proxflow_error *error);

/* Callbacks return 0, or anything else to stop the run. Vectors have `dimension` entries, matrices
   are symmetric with dimension² entries, and outputs never overlap inputs. Callbacks run only on
   the thread that called the library. A derivative left NULL is replaced by differences. */
typedef struct proxflow_smooth_callbacks {
  int (*value)(void *user, size_t dimension, const double *x, double *value);
  int (*gradient)(void *user, size_t dimension, const double *x, double *gradient);
  int (*hessian)(void *user, size_t dimension, const double *x, double *hessian);
  double modulus; /* of strong convexity; 0 if unknown */
  void *user;
} proxflow_smooth_callbacks;

typedef struct proxflow_prox_callbacks {
  int (*value)(void *user, size_t dimension, const double *x, double *value);
  /* out = argmin step·f(p) + ½|p − u|² */
  int (*prox)(void *user, size_t dimension, double step, const double *u, double *out);
  int (*prox_jacobian)(void *user, size_t dimension, double step, const double *u,
                       double *jacobian);
  bool is_set;    /* the indicator of a set, which needs no `value` */
  bool separable; /* each output depends only on the input of the same index */
  void *user;
} proxflow_prox_callbacks;

proxflow_status proxflow_term_custom_smooth(size_t dimension,
                                            const proxflow_smooth_callbacks *callbacks,
                                            proxflow_term **term, proxflow_error *error);
proxflow_status proxflow_term_custom_prox(size_t dimension,
                                          const proxflow_prox_callbacks *callbacks,
                                          proxflow_term **term, proxflow_error *error);

void proxflow_term_free(proxflow_term *term);

#ifdef __cplusplus
}
#endif
#endif
