#include "lib/vector/vector.h"

#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdint.h>
#include <stdlib.h>

#include "lib/base/parallel.h"
#include "lib/vector/kernels.h"
#include "lib/vector/short_vector.h"

/* The serial content comes first, so the stock operations and macros keep working. */
typedef struct content {
  struct _N_VectorContent_Serial serial;
  int threads;
} content;

/* Fused operations go tile by tile, so that their shared operand stays in the first-level cache. */
enum { TILE = 1024 };

typedef struct operation operation;
struct operation {
  double (*apply)(const operation *op, size_t at, size_t count); /* returns a partial sum */
  double a, b;
  N_Vector x, y, z;
  int terms;
  const double *c;
  N_Vector *xs, *zs;
  size_t part_size;
  double *sums;
};

static double *at_index(N_Vector vector, size_t index) {
  return NV_DATA_S(vector) + index;
}

static void run_share(void *context, int part, int parts) {
  const operation *op = context;
  const pf_range share = pf_share(op->part_size, part, parts);
  double sum = 0;
  for (size_t block = 0; block < 3; block++) {
    sum += op->apply(op, block * op->part_size + share.begin, share.end - share.begin);
  }
  op->sums[part] = sum;
}

static double run(operation *op, N_Vector like) {
  const size_t length = (size_t)NV_LENGTH_S(like);
  const int threads = ((const content *)like->content)->threads;
  if (threads == 1) return op->apply(op, 0, length);
  double sums[PF_MAX_THREADS], sum = 0;
  op->part_size = length / 3;
  op->sums = sums;
  pf_parallel(threads, run_share, op);
  op->sums = NULL;
  for (int part = 0; part < threads; part++) sum += sums[part];
  return sum;
}

static double apply_linear_sum(const operation *op, size_t at, size_t count) {
  pf_kernel_linear_sum(count, op->a, at_index(op->x, at), op->b, at_index(op->y, at),
                       at_index(op->z, at));
  return 0;
}

static void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
  run(&(operation){.apply = apply_linear_sum, .a = a, .x = x, .b = b, .y = y, .z = z}, z);
}

static double apply_fill(const operation *op, size_t at, size_t count) {
  pf_kernel_fill(count, op->a, at_index(op->z, at));
  return 0;
}

static void fill(double a, N_Vector z) {
  run(&(operation){.apply = apply_fill, .a = a, .z = z}, z);
}

static double apply_scale_each(const operation *op, size_t at, size_t count) {
  for (int j = 0; j < op->terms; j++) {
    pf_kernel_scale(count, op->c[j], at_index(op->xs[j], at), at_index(op->zs[j], at));
  }
  return 0;
}

static int scale_each(int terms, double *c, N_Vector *xs, N_Vector *zs) {
  run(&(operation){.apply = apply_scale_each, .terms = terms, .c = c, .xs = xs, .zs = zs}, zs[0]);
  return 0;
}

static void scale(double a, N_Vector x, N_Vector z) {
  scale_each(1, &a, &x, &z);
}

static double apply_combination(const operation *op, size_t at, size_t count) {
  for (const size_t end = at + count; at < end; at += TILE) {
    const size_t tile = end - at < TILE ? end - at : TILE;
    double *z = at_index(op->z, at);
    pf_kernel_scale(tile, op->c[0], at_index(op->xs[0], at), z);
    for (int j = 1; j < op->terms; j++) {
      pf_kernel_linear_sum(tile, op->c[j], at_index(op->xs[j], at), 1, z, z);
    }
  }
  return 0;
}

static int combination(int terms, double *c, N_Vector *xs, N_Vector z) {
  run(&(operation){.apply = apply_combination, .terms = terms, .c = c, .xs = xs, .z = z}, z);
  return 0;
}

static double apply_add_to_each(const operation *op, size_t at, size_t count) {
  for (const size_t end = at + count; at < end; at += TILE) {
    const size_t tile = end - at < TILE ? end - at : TILE;
    for (int j = 0; j < op->terms; j++) {
      pf_kernel_linear_sum(tile, op->c[j], at_index(op->x, at), 1, at_index(op->xs[j], at),
                           at_index(op->zs[j], at));
    }
  }
  return 0;
}

static int add_to_each(int terms, double *c, N_Vector x, N_Vector *ys, N_Vector *zs) {
  run(&(operation){.apply = apply_add_to_each, .terms = terms, .c = c, .x = x, .xs = ys, .zs = zs},
      x);
  return 0;
}

static double apply_weighted_squares(const operation *op, size_t at, size_t count) {
  return pf_kernel_weighted_squares(count, at_index(op->x, at), at_index(op->y, at));
}

static double weighted_squares(N_Vector x, N_Vector weights) {
  return run(&(operation){.apply = apply_weighted_squares, .x = x, .y = weights}, x);
}

static double rms_norm(N_Vector x, N_Vector weights) {
  return sqrt(weighted_squares(x, weights) / (double)NV_LENGTH_S(x));
}

static double apply_dot(const operation *op, size_t at, size_t count) {
  return pf_kernel_dot(count, at_index(op->x, at), at_index(op->y, at));
}

static double dot(N_Vector x, N_Vector y) {
  return run(&(operation){.apply = apply_dot, .x = x, .y = y}, x);
}

static double apply_error_weights(const operation *op, size_t at, size_t count) {
  pf_kernel_error_weights(count, op->a, op->b, at_index(op->y, at), at_index(op->z, at));
  return 0;
}

void pf_vector_error_weights(double rtol, double atol, N_Vector y, N_Vector weights) {
  run(&(operation){.apply = apply_error_weights, .a = rtol, .b = atol, .y = y, .z = weights}, y);
}

double *pf_aligned_doubles(size_t count) {
  if (count > SIZE_MAX / sizeof(double) - 8) return NULL;
  return aligned_alloc(64, (count / 8 + 1) * 64);
}

/* Each of these two takes a vector over, and destroys it on failure. */
static N_Vector with_threads(N_Vector vector, int threads) {
  content *wider = vector ? realloc(vector->content, sizeof(content)) : NULL;
  if (!wider) {
    N_VDestroy(vector);
    return NULL;
  }
  wider->threads = threads;
  vector->content = wider;
  return vector;
}

static N_Vector with_data(N_Vector vector) {
  double *data = vector ? pf_aligned_doubles((size_t)NV_LENGTH_S(vector)) : NULL;
  if (!data) {
    N_VDestroy(vector);
    return NULL;
  }
  NV_DATA_S(vector) = data;
  NV_OWN_DATA_S(vector) = SUNTRUE;
  return vector;
}

static N_Vector clone_empty(N_Vector like) {
  return with_threads(N_VCloneEmpty_Serial(like), ((const content *)like->content)->threads);
}

static N_Vector clone(N_Vector like) {
  return with_data(clone_empty(like));
}

N_Vector pf_vector_create(size_t part_size, int threads, SUNContext context) {
  N_Vector vector =
      with_data(with_threads(N_VNewEmpty_Serial((sunindextype)(3 * part_size), context), threads));
  if (!vector) return NULL;
  N_Vector_Ops ops = vector->ops;
  ops->nvclone = clone;
  ops->nvcloneempty = clone_empty;
  ops->nvlinearsum = linear_sum;
  ops->nvconst = fill;
  ops->nvscale = scale;
  ops->nvdotprod = dot;
  ops->nvwrmsnorm = rms_norm;
  ops->nvwsqrsumlocal = weighted_squares;
  ops->nvlinearcombination = combination;
  ops->nvscaleaddmulti = add_to_each;
  ops->nvscalevectorarray = scale_each;
  if (3 * part_size <= PF_SHORT_VECTOR) pf_use_short_operations(ops);
  return vector;
}
