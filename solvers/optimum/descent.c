/* Semi-smooth Newton on the augmented Lagrangian. The line search reads only slopes, which stay
   meaningful long after differences of values have drowned in rounding. */
#include <float.h>
#include <string.h>

#include "lib/base/error.h"
#include "solvers/optimum/lagrangian.h"

enum { MOST_STEPS = 80, MOST_TRIALS = 100, LONGEST_STEP = 8 };

typedef struct trial {
  double at, slope;
} trial;

/* Moves to origin − at·direction, and takes the slope of φ along that line. */
static proxflow_status try_point(pf_lagrangian *phi, trial *point, proxflow_error *error) {
  const size_t q = phi->split->dimension;
  for (size_t k = 0; k < q; k++) phi->w[k] = phi->origin[k] - point->at * phi->direction[k];
  const proxflow_status status = pf_lagrangian_evaluate(phi, error);
  /* An overflow far along the line only means that the step is too long. */
  point->slope = status == PROXFLOW_OK ? -pf_dot(q, phi->gradient, phi->direction) : INFINITY;
  return status == PROXFLOW_NOT_FINITE ? PROXFLOW_OK : status;
}

static bool is_settled(const pf_lagrangian *phi, double tolerance) {
  const double slope = pf_largest(phi->split->dimension, phi->gradient);
  return slope <= tolerance * phi->force || phi->force < phi->negligible_force;
}

/* The slope rises along the line. Looks for its zero by secants, and bisects whenever three of them
   have not halved the bracket. `resolution` is the smallest change of `at` worth making. */
static proxflow_status search_line(pf_lagrangian *phi, double resolution, proxflow_error *error) {
  const double fall = pf_dot(phi->split->dimension, phi->gradient, phi->direction);
  const double blur = phi->noise / 4 * pf_largest(phi->split->dimension, phi->direction);
  trial last = {0, -fall}, now = {1, 0};
  double low = 0, high = LONGEST_STEP, width = high;
  for (int count = 0; count < MOST_TRIALS; count++) {
    PF_TRY(try_point(phi, &now, error));
    const bool level = now.slope <= fmax(1e-3 * fall, blur) && -now.slope <= fmax(0.1 * fall, blur);
    if (level || (isfinite(now.slope) && is_settled(phi, DBL_EPSILON))) return PROXFLOW_OK;
    *(now.slope < 0 ? &low : &high) = now.at;
    if (fmin(high, 2 * now.at) - low <= resolution || low >= LONGEST_STEP / 2.0) break;
    double next = now.at - now.slope * (now.at - last.at) / (now.slope - last.slope);
    if (high == LONGEST_STEP) next = 2 * low;
    if (count % 3 == 2 && high - low > 0.5 * width) next = NAN;
    if (count % 3 == 2) width = high - low;
    if (!(next > low && next < high)) next = low > 0 ? (low + high) / 2 : high / 4;
    last = now;
    now.at = next;
  }
  return isfinite(now.slope) ? PROXFLOW_OK : pf_lagrangian_evaluate(phi, error);
}

proxflow_status pf_lagrangian_minimize(pf_lagrangian *phi, double tolerance, double length,
                                       proxflow_error *error) {
  const size_t q = phi->split->dimension;
  double previous = INFINITY;
  PF_TRY(pf_lagrangian_evaluate(phi, error));
  for (int count = 0; count < MOST_STEPS; count++) {
    const double slope = pf_largest(q, phi->gradient);
    if (is_settled(phi, count > 0 ? fmax(tolerance, DBL_EPSILON) : 0)) break;
    PF_TRY(pf_lagrangian_assemble(phi, error));
    if (!pf_curvature_solve(phi->curvature, phi->pull, phi->gradient, phi->direction)) {
      return PF_FAIL(error, PROXFLOW_NOT_FINITE, "the second derivatives are not finite");
    }
    const double rounding = DBL_EPSILON * fmax(length, pf_largest(q, phi->w));
    memcpy(phi->origin, phi->w, q * sizeof(double));
    PF_TRY(search_line(phi, 2 * rounding / pf_largest(q, phi->direction), error));

    /* Tiny steps or slopes that no longer shrink are noise. */
    if (slope <= 4 * phi->noise && pf_largest(q, phi->gradient) > slope / 2) break;
    const double moved = pf_largest_gap(q, phi->w, phi->origin);
    if (moved <= 2 * rounding || (moved <= 1e4 * rounding && moved > previous / 2)) break;
    previous = moved;
  }
  return PROXFLOW_OK;
}
