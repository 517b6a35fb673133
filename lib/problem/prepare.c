/* The defaults for α, γ and the scale, and the ranges in which the theorem holds. */
#include <math.h>

#include "lib/base/error.h"
#include "lib/problem/problem.h"

/* λmax is computed, so a value on the boundary could land on either side by rounding. */
static const double boundary_margin = 1e-12;

proxflow_parameters proxflow_default_parameters(void) {
  return (proxflow_parameters){.alpha = NAN, .gamma = NAN, .scale = NAN, .unchecked = false};
}

const char *proxflow_form_name(proxflow_form form) {
  if (form == PROXFLOW_FORM_PAPER) return "paper";
  return form == PROXFLOW_FORM_INTEGRAL ? "integral" : NULL;
}

double pf_alpha_limit(double lambda_max) {
  return lambda_max > 0 ? (1 - boundary_margin) / lambda_max : INFINITY;
}

double pf_gamma_limit(double alpha, double lambda_max) {
  return 1 - boundary_margin - alpha * lambda_max;
}

static void survey_terms(proxflow_problem *problem) {
  problem->modulus = INFINITY;
  problem->lipschitz = 0;
  problem->term_work = 0;
  problem->calls_back = false;
  for (size_t i = 0; i < problem->agents; i++) {
    const proxflow_term *f0 = problem->terms[PROXFLOW_F0][i];
    problem->modulus = fmin(problem->modulus, pf_term_modulus(f0));
    problem->lipschitz = fmax(problem->lipschitz, pf_term_lipschitz(f0));
    for (size_t slot = 0; slot < 3; slot++) {
      const proxflow_term *term = problem->terms[slot][i];
      const size_t work = pf_term_work(term);
      if (work > problem->term_work) problem->term_work = work;
      if (pf_term_calls_back(term)) problem->calls_back = true;
    }
  }
  problem->modulus = -pf_greatest(problem->partition, -problem->modulus);
  problem->lipschitz = pf_greatest(problem->partition, problem->lipschitz);
  problem->calls_back = pf_any(problem->partition, problem->calls_back);
}

static proxflow_parameters with_defaults(proxflow_parameters chosen, double lambda_max,
                                         double modulus) {
  /* A single agent has λmax = 0, and α then has no effect. */
  if (isnan(chosen.alpha)) chosen.alpha = lambda_max > 0 ? 0.68 / lambda_max : 0.68;
  const double room = 1 - chosen.alpha * lambda_max;
  if (isnan(chosen.gamma)) chosen.gamma = room > 0 ? fmin(0.3, 0.95 * room) : 0.3;
  if (isnan(chosen.scale)) chosen.scale = modulus > 0 && modulus <= 1 ? 2 / modulus : 1;
  return chosen;
}

static proxflow_status check_ranges(const proxflow_parameters *chosen, double lambda_max,
                                    proxflow_error *error) {
  if (!isfinite(chosen->alpha)) return PF_INVALID(error, "alpha must be finite");
  if (!isfinite(chosen->gamma)) return PF_INVALID(error, "gamma must be finite");
  if (!(isfinite(chosen->scale) && chosen->scale > 0))
    return PF_INVALID(error, "scale must be positive and finite, not %g", chosen->scale);
  if (chosen->unchecked) return PROXFLOW_OK;

  const double alpha_limit = pf_alpha_limit(lambda_max);
  if (!(chosen->alpha > 0 && chosen->alpha < alpha_limit))
    return PF_INVALID(error,
                      "alpha = %.10g is outside the theorem's range 0 < alpha < %.10g "
                      "(1/lambda_max); --unchecked accepts it",
                      chosen->alpha, alpha_limit);
  const double gamma_limit = pf_gamma_limit(chosen->alpha, lambda_max);
  if (!(chosen->gamma > 0 && chosen->gamma < gamma_limit))
    return PF_INVALID(error,
                      "gamma = %.10g is outside the theorem's range 0 < gamma < %.10g "
                      "(1 - alpha lambda_max, with alpha = %.10g); --unchecked accepts it",
                      chosen->gamma, gamma_limit, chosen->alpha);
  return PROXFLOW_OK;
}

/* The integral form conserves Σw, and rests at the minimiser only if that is zero. */
static proxflow_status check_integral_start(const proxflow_problem *problem,
                                            proxflow_error *error) {
  const size_t q = problem->dimension;
  const double *w = problem->start + 2 * problem->agents * q;
  for (size_t k = 0; k < q; k++) {
    double sum = 0, size = 0;
    for (size_t i = 0; i < problem->agents; i++) {
      sum += w[i * q + k];
      size += fabs(w[i * q + k]);
    }
    if (fabs(sum) > 1e-12 * size)
      return PF_INVALID(
          error,
          "the integral flow needs the agents' v0 to sum to zero, but coordinate %zu sums to %g", k,
          sum);
  }
  return PROXFLOW_OK;
}

static proxflow_status choose_form(const proxflow_problem *problem, proxflow_parameters *chosen,
                                   proxflow_error *error) {
  if ((unsigned)chosen->flow > PROXFLOW_FORM_INTEGRAL)
    return PF_INVALID(error, "unknown form of the flow");
  if (chosen->flow == PROXFLOW_FORM_DEFAULT)
    chosen->flow = problem->topology ? PROXFLOW_FORM_INTEGRAL : PROXFLOW_FORM_PAPER;
  if (chosen->flow == PROXFLOW_FORM_INTEGRAL && problem->partition)
    return PF_INVALID(error, "the integral flow does not work over MPI");
  if (chosen->flow == PROXFLOW_FORM_INTEGRAL) return check_integral_start(problem, error);
  if (!problem->topology || chosen->unchecked) return PROXFLOW_OK;
  return PF_INVALID(error,
                    "the paper's flow need not converge on a %s graph; use the integral flow, or "
                    "--unchecked to see what it does",
                    problem->topology->directed ? "directed" : "switching");
}

proxflow_status proxflow_problem_prepare(proxflow_problem *problem,
                                         const proxflow_parameters *parameters,
                                         proxflow_error *error) {
  PF_REQUIRE(problem, error);
  if (isnan(problem->lambda_max)) {
    double lambda_max = NAN;
    PF_TRY(problem->topology ? pf_topology_lambda_max(problem->topology, &lambda_max, error)
                             : proxflow_graph_lambda_max(problem->graph, &lambda_max, error));
    problem->lambda_max = lambda_max;
  }
  survey_terms(problem);
  const proxflow_parameters requested = parameters ? *parameters : proxflow_default_parameters();
  proxflow_parameters chosen = with_defaults(requested, problem->lambda_max, problem->modulus);
  PF_TRY(check_ranges(&chosen, problem->lambda_max, error));
  PF_TRY(choose_form(problem, &chosen, error));

  problem->requested = requested;
  problem->alpha = chosen.alpha;
  problem->gamma = chosen.gamma;
  problem->scale = chosen.scale;
  problem->unchecked = chosen.unchecked;
  problem->flow = chosen.flow;
  problem->prepared = true;
  return PROXFLOW_OK;
}

proxflow_parameters proxflow_problem_parameters(const proxflow_problem *problem) {
  if (!problem || !problem->prepared) return proxflow_default_parameters();
  return (proxflow_parameters){problem->alpha, problem->gamma, problem->scale, problem->unchecked,
                               problem->flow};
}

proxflow_status pf_share_check(const proxflow_problem *problem, proxflow_error *error) {
  if (!problem) return PF_INVALID(error, "the problem is NULL");
  if (!problem->prepared)
    return PF_INVALID(error,
                      "the problem is not prepared: call proxflow_problem_prepare after setting "
                      "the last term");
  return PROXFLOW_OK;
}

proxflow_status pf_problem_check(const proxflow_problem *problem, proxflow_error *error) {
  PF_TRY(pf_share_check(problem, error));
  if (!problem->partition) return PROXFLOW_OK;
  return PF_INVALID(error, "this needs the whole problem, and so does not work over MPI");
}
