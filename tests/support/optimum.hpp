// The optimum of a problem, and an independent check of it. A failure throws its message.
#pragma once

#include <proxflow/optimum.h>

#include "tests/support/problems.hpp"

namespace support {

using Optimum = Owned<proxflow_optimum, proxflow_optimum_free>;

inline Optimum optimum_of(const Problem &problem) {
  proxflow_optimum *optimum = nullptr;
  proxflow_error error{};
  require(proxflow_optimum_compute(problem.get(), &optimum, &error), error);
  return Optimum(optimum);
}

inline Vector minimizer_of(const Problem &problem, const Optimum &optimum) {
  const double *w = proxflow_optimum_minimizer(optimum.get());
  return {w, w + proxflow_problem_dimension(problem.get())};
}

inline Vector equilibrium_of(const Problem &problem, const Optimum &optimum) {
  Vector state(proxflow_problem_state_size(problem.get()));
  proxflow_error error{};
  require(proxflow_optimum_equilibrium(optimum.get(), state.data(), state.size(), &error), error);
  return state;
}

}  // namespace support
