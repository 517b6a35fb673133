#pragma once

#include "tests/support/optimum.hpp"

namespace loading {

using namespace support;

struct Loaded {
  Problem problem;
  std::string message, notices;
};

inline Loaded from_json(const std::string &json, const std::string &path = "p.json",
                        proxflow_load_options options = proxflow_default_load_options()) {
  Loaded loaded;
  options.notifier = {[](void *user, const char *text) {
                        static_cast<std::string *>(user)->append(text).append("\n");
                      },
                      &loaded.notices};
  proxflow_problem *problem = nullptr;
  proxflow_error error{};
  proxflow_problem_from_json(json.data(), json.size(), path.c_str(), &options, &problem, &error);
  loaded.problem.reset(problem);
  loaded.message = error.message;
  return loaded;
}

inline Vector parameter(const proxflow_term *term, const char *key) {
  const proxflow_parameter found = proxflow_term_parameter(term, key);
  return {found.values, found.values + found.count};
}

inline Vector minimizer(const Problem &problem, double *objective = nullptr) {
  const Optimum optimum = optimum_of(problem);
  if (objective) *objective = proxflow_optimum_objective(optimum.get());
  return minimizer_of(problem, optimum);
}

}  // namespace loading
