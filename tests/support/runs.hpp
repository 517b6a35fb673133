// Runs the flow and keeps everything that it reports.
#pragma once

#include <proxflow/flow.h>
#include <proxflow/methods.h>

#include "lib/base/sundials.h"
#include "tests/support/problems.hpp"

namespace support {

using Flow = Owned<proxflow_flow, proxflow_flow_free>;
using NVector = Owned<_generic_N_Vector, N_VDestroy>;

class Context {
 public:
  Context() {
    pf_context_create(&context_);
  }
  Context(const Context &) = delete;
  Context &operator=(const Context &) = delete;
  ~Context() {
    pf_context_free(&context_);
  }
  operator SUNContext() const {
    return context_;
  }

 private:
  SUNContext context_ = nullptr;
};

inline Flow make_flow(const Problem &problem) {
  proxflow_flow *flow = nullptr;
  proxflow_error error;
  require(proxflow_flow_create(problem.get(), &flow, &error), error);
  return Flow(flow);
}

inline NVector make_vector(const Flow &flow, SUNContext context, const Vector &values = {}) {
  N_Vector vector = nullptr;
  proxflow_error error;
  require(proxflow_flow_vector(flow.get(), context, &vector, &error), error);
  std::copy(values.begin(), values.end(), N_VGetArrayPointer(vector));
  return NVector(vector);
}

inline Vector values_of(const NVector &vector) {
  const double *data = N_VGetArrayPointer(vector.get());
  return {data, data + N_VGetLength(vector.get())};
}

inline Vector velocity(const Flow &flow, const Vector &y) {
  Vector ydot(y.size());
  proxflow_error error;
  require(proxflow_flow_evaluate(flow.get(), 0, y.data(), ydot.data(), y.size(), &error), error);
  return ydot;
}

inline proxflow_settings settings_for(const char *method, double tolerance = 1e-8) {
  proxflow_settings settings = proxflow_default_settings();
  proxflow_error error;
  require(proxflow_method_find(method, &settings.method, &error), error);
  settings.rtol = settings.atol = tolerance;
  settings.threads = 1;
  return settings;
}

struct Outcome {
  proxflow_status status = PROXFLOW_OK;
  proxflow_error error{};
  proxflow_result result{};
  Vector state, times;
  Matrix samples;
  std::vector<proxflow_kink> kinks;
};

inline Outcome run_flow(const Problem &problem, proxflow_settings settings,
                        const Vector &times = {}) {
  Outcome outcome;
  outcome.state.resize(proxflow_problem_state_size(problem.get()));
  settings.times = times.data();
  settings.time_count = times.size();
  settings.user = &outcome;
  settings.on_sample = [](void *user, double t, const double *state) {
    auto *self = static_cast<Outcome *>(user);
    self->times.push_back(t);
    self->samples.emplace_back(state, state + self->state.size());
    return 0;
  };
  settings.on_kink = [](void *user, const proxflow_kink *kink) {
    static_cast<Outcome *>(user)->kinks.push_back(*kink);
    return 0;
  };
  outcome.status = proxflow_run(problem.get(), &settings, outcome.state.data(),
                                outcome.state.size(), &outcome.result, &outcome.error);
  return outcome;
}

inline double largest_difference(const Matrix &a, const Matrix &b) {
  Vector each;
  for (size_t i = 0; i < std::min(a.size(), b.size()); i++)
    each.push_back(largest_difference(a[i], b[i]));
  return largest_difference(each, Vector(std::max(a.size(), b.size())));
}

struct Table {
  Vector times;
  Matrix rows;
};

// A reference file's rows up to the time `end`.
inline Table read_reference(const std::string &name, double end = INFINITY) {
  std::istringstream text(read_file(source_path("problems/reference/" + name)));
  Table table;
  std::string line, cell;
  std::getline(text, line);
  while (std::getline(text, line) && std::stod(line) <= end) {
    std::istringstream cells(line);
    std::getline(cells, cell, ',');
    table.times.push_back(std::stod(cell));
    table.rows.emplace_back();
    while (std::getline(cells, cell, ',')) table.rows.back().push_back(std::stod(cell));
  }
  return table;
}

}  // namespace support
