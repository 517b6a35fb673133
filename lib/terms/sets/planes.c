#include "lib/terms/sets/planes.h"

#include "lib/terms/pieces.h"

/* A result far smaller than u is mostly rounding error, so it is projected again until it keeps
   its size. Each such pass gains about 15 of the 630 decades that a double spans. */
void pf_project_on_planes(size_t count, size_t dimension, const double *normals,
                          const double *offsets, const double *u, double *out) {
  pf_copy(dimension, u, out);
  double size = pf_largest_magnitude(dimension, u);
  for (int pass = 0; pass < 64; pass++) {
    for (size_t r = 0; r < count; r++) {
      const double *normal = normals + r * dimension;
      pf_add_scaled(dimension, offsets[r] - pf_dot(dimension, normal, out), normal, out);
    }
    const double before = size;
    size = pf_largest_magnitude(dimension, out);
    if (size >= before / 64) return;
  }
}

/* The derived part, all for the unit normal. */
enum { LOWER, UPPER, NORMAL };

size_t pf_band_derived(size_t dimension, size_t rows) {
  (void)rows;
  return NORMAL + dimension;
}

proxflow_status pf_band_prepare(proxflow_term *term, double lower, double upper,
                                proxflow_error *error) {
  const double *normal = pf_key(term, PF_OWN_KEY), norm = pf_norm(term->dimension, normal);
  if (norm == 0) return PF_INVALID(error, "\"normal\" must not be zero");
  double *band = pf_derived(term);
  band[LOWER] = lower / norm;
  band[UPPER] = upper / norm;
  if (isinf(norm) || band[LOWER] == INFINITY || band[UPPER] == -INFINITY) {
    return PF_INVALID(error, "dividing by the length of \"normal\" overflows");
  }
  for (size_t k = 0; k < term->dimension; k++) band[NORMAL + k] = normal[k] / norm;
  return PROXFLOW_OK;
}

/* A band of no width is a plane, with no inside and no kink. */
static int32_t side_of(const proxflow_term *term, const double *u, const int32_t *frozen) {
  const double *band = pf_derived(term);
  if (band[LOWER] == band[UPPER]) return 1;
  if (frozen) return *frozen;
  return pf_side(pf_dot(term->dimension, band + NORMAL, u), band[LOWER], band[UPPER]);
}

proxflow_status pf_band_prox(const proxflow_term *term, double step, const double *u,
                             const int32_t *branch, double *out, double *work) {
  (void)step, (void)work;
  const double *band = pf_derived(term);
  const int32_t side = side_of(term, u, branch);
  pf_project_on_planes(side != 0, term->dimension, band + NORMAL, band + (side < 0 ? LOWER : UPPER),
                       u, out);
  return PROXFLOW_OK;
}

proxflow_status pf_band_prox_run(const pf_run *run) {
  return pf_run_prox(pf_band_prox, run);
}

proxflow_status pf_band_jacobian(const proxflow_term *term, double step, const double *u,
                                 const int32_t *branch, pf_block *out, double *work) {
  (void)step, (void)work;
  pf_block_reset(out, 1);
  if (side_of(term, u, branch)) pf_block_add_outer(out, -1, 1, pf_derived(term) + NORMAL);
  return PROXFLOW_OK;
}

void pf_band_branch(const proxflow_term *term, double step, const double *u, int32_t *branch,
                    double *work) {
  (void)step, (void)work;
  *branch = side_of(term, u, NULL);
}

void pf_band_margins(const proxflow_term *term, double step, const double *u, const int32_t *branch,
                     double *margin, double *work) {
  (void)step, (void)work;
  const double *band = pf_derived(term), along = pf_dot(term->dimension, band + NORMAL, u);
  *margin =
      band[LOWER] == band[UPPER] ? 1 : pf_side_margin(along, band[LOWER], band[UPPER], *branch);
}
