/* The proximal augmented Lagrangian of a split, a smooth convex function of the q unknowns:

       φ(w) = Σ_smooth m_j f_j(w) + Σ_others m_j min_p (f_j(p) + |w + t_j y_j − p|² / 2t_j)
              + ½ pull |w − center|²

   m_j counts the places that hold f_j, y_j estimates its subgradient and t_j is its prox step. */
#ifndef PF_SOLVERS_OPTIMUM_LAGRANGIAN_H
#define PF_SOLVERS_OPTIMUM_LAGRANGIAN_H

#include "solvers/optimum/curvature.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_lagrangian {
  const pf_split *split;
  bool domains_only; /* each f_j stands for the indicator of its domain */

  /* The caller's to set. `step` and `multiplier` are indexed by part, and unused for smooth ones.
   */
  double *w, *center, pull;
  double *step, *multiplier;
  double negligible_force; /* Newton stops below it */

  /* At the point last evaluated. */
  double *subgradient; /* per part: ∇f_j(w), or (w + t_j y_j − p_j)/t_j, which is in ∂f_j(p_j) */
  double *nearest;     /* per part that is not smooth: p_j */
  double *balance;     /* Σ m_j subgradient_j */
  double *gradient;    /* of φ */
  double force;        /* Σ m_j |subgradient_j|∞ */
  double noise;        /* about the most that rounding adds to the gradient */

  double stiffness; /* the smooth parts' largest second derivative, at the last Newton step */

  pf_curvature *curvature;
  bool hessian_kept; /* the smooth parts' Hessian is constant, and `curvature` remembers it */
  long double *total;
  double *origin, *direction, *argument, *work;
} pf_lagrangian;

/* Starts with all zero and unit steps. The caller releases it even if this fails. */
proxflow_status pf_lagrangian_init(pf_lagrangian *phi, const pf_split *split, bool domains_only,
                                   proxflow_error *error);
void pf_lagrangian_release(pf_lagrangian *phi);

/* out = the prox of step·f_j at w + step·y. */
proxflow_status pf_lagrangian_prox(pf_lagrangian *phi, size_t part, double step, const double *y,
                                   double *out, proxflow_error *error);

proxflow_status pf_lagrangian_evaluate(pf_lagrangian *phi, proxflow_error *error);

/* Sums the generalised Hessian at w, less the pull, into `curvature`. */
proxflow_status pf_lagrangian_assemble(pf_lagrangian *phi, proxflow_error *error);

/* Moves w by semi-smooth Newton steps until |∇φ|∞ ≤ tolerance·force, the steps fall to the rounding
   of a point of size `length`, or the step budget is spent. It leaves φ evaluated at w. */
proxflow_status pf_lagrangian_minimize(pf_lagrangian *phi, double tolerance, double length,
                                       proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
