// Owning handles and builders for graphs, terms and problems. A failure throws its message.
#pragma once

#include <proxflow/load.h>

#include <initializer_list>
#include <set>
#include <utility>

#include "tests/support/support.hpp"

namespace support {

using Graph = Owned<proxflow_graph, proxflow_graph_free>;
using Term = Owned<proxflow_term, proxflow_term_free>;
using Problem = Owned<proxflow_problem, proxflow_problem_free>;
using Matrix = std::vector<Vector>;

// One key of a term: {"radius", 8}, {"center", Vector{1, 2}} or {"A", Matrix{{1, 0}, {0, 1}}}.
struct Key {
  Key(const char *key, double value) : name(key), values{value} {}
  Key(const char *key, Vector vector) : name(key), depth(1), values(std::move(vector)) {}
  Key(const char *key, const Matrix &rows) : name(key), depth(2) {
    for (const Vector &row : rows) {
      values.insert(values.end(), row.begin(), row.end());
      row_lengths.push_back(row.size());
    }
  }
  const char *name;
  int depth = 0;
  Vector values;
  std::vector<size_t> row_lengths;
};

inline Term make_term(const char *type, size_t dimension, const std::vector<Key> &keys = {}) {
  std::vector<proxflow_parameter> parameters;
  parameters.reserve(keys.size());
  for (const Key &key : keys)
    parameters.push_back({key.name, key.depth, key.values.data(), key.values.size(),
                          key.row_lengths.data(), key.row_lengths.size()});
  proxflow_term *term = nullptr;
  proxflow_error error{};
  require(proxflow_term_create(type, dimension, parameters.data(), keys.size(), &term, &error),
          error);
  return Term(term);
}

inline Graph make_graph(size_t agents, const std::vector<proxflow_edge> &edges) {
  proxflow_graph *graph = nullptr;
  proxflow_error error{};
  require(proxflow_graph_create(agents, edges.data(), edges.size(), &graph, &error), error);
  return Graph(graph);
}

// All terms are zero, and it is not yet prepared.
inline Problem make_problem(const Graph &graph, size_t dimension) {
  proxflow_problem *problem = nullptr;
  proxflow_error error{};
  require(proxflow_problem_create(graph.get(), dimension, &problem, &error), error);
  return Problem(problem);
}

inline void set_term(const Problem &problem, size_t agent, proxflow_slot slot, const Term &term) {
  proxflow_error error{};
  require(proxflow_problem_set_term(problem.get(), agent, slot, term.get(), &error), error);
}

inline void set_start(const Problem &problem, size_t agent, proxflow_part part,
                      const Vector &values) {
  proxflow_error error{};
  require(
      proxflow_problem_set_start(problem.get(), agent, part, values.data(), values.size(), &error),
      error);
}

inline void prepare(const Problem &problem,
                    const proxflow_parameters &parameters = proxflow_default_parameters()) {
  proxflow_error error{};
  require(proxflow_problem_prepare(problem.get(), &parameters, &error), error);
}

inline Vector start_of(const Problem &problem) {
  const double *start = proxflow_problem_start(problem.get());
  return {start, start + proxflow_problem_state_size(problem.get())};
}

inline Problem load_problem(const std::string &source, const proxflow_load_options &options) {
  proxflow_problem *problem = nullptr;
  proxflow_error error{};
  require(proxflow_problem_load(source.c_str(), &options, &problem, &error), error);
  return Problem(problem);
}

// A built-in or a file; `graph` replaces its graph.
inline Problem load_problem(const std::string &source, const std::string &graph = "",
                            proxflow_weights weights = PROXFLOW_WEIGHTS_DEFAULT) {
  proxflow_load_options options = proxflow_default_load_options();
  options.graph = graph.empty() ? nullptr : graph.c_str();
  options.graph_options.weights = weights;
  return load_problem(source, options);
}

// A random tree and up to as many edges again, with weights from 0.5 to 2.
inline Graph random_graph(Random &random, size_t agents) {
  std::set<std::pair<size_t, size_t>> pairs;
  for (size_t i = 1; i < agents; i++) pairs.emplace(random.below(i), i);
  for (size_t extra = random.below(agents); extra > 0; extra--) {
    const size_t a = random.below(agents), b = random.below(agents);
    if (a != b) pairs.emplace(std::min(a, b), std::max(a, b));
  }
  std::vector<proxflow_edge> edges;
  edges.reserve(pairs.size());
  for (const auto &[from, to] : pairs) edges.push_back({from, to, random.uniform(0.5, 2)});
  return make_graph(agents, edges);
}

// zero, l1, box or ball. Each set holds `inside` at least 0.1 from its boundary.
inline Term random_prox_term(Random &random, const Vector &inside, bool separable = false) {
  const size_t q = inside.size();
  const size_t kind = random.below(separable ? 3 : 4);
  if (kind == 0) return make_term("zero", q);
  if (kind == 1)
    return make_term("l1", q,
                     {{"center", random.vector(q, -2, 2)}, {"weight", random.uniform(0.2, 2)}});
  if (kind == 2) {
    Vector lower = inside, upper = inside;
    for (double &bound : lower) bound -= random.uniform(0.1, 2);
    for (double &bound : upper) bound += random.uniform(0.1, 2);
    return make_term("box", q, {{"lower", lower}, {"upper", upper}});
  }
  Vector center = random.vector(q, -2, 2);
  double distance = 0;
  for (size_t k = 0; k < q; k++) distance = std::hypot(distance, center[k] - inside[k]);
  return make_term("ball", q, {{"center", center}, {"radius", distance + random.uniform(0.1, 1)}});
}

// A prepared, strictly feasible problem with random x0, z0 and v0. The quadratics pull away from
// the sets' common point, so most seeds have active constraints. `separable` leaves out balls.
inline Problem random_problem(uint64_t seed, size_t agents, size_t dimension,
                              bool separable = false) {
  Random random(seed);
  Problem problem = make_problem(random_graph(random, agents), dimension);
  const Vector inside = random.vector(dimension, -1, 1), pull = random.vector(dimension, -3, 3);
  for (size_t i = 0; i < agents; i++) {
    Vector center = pull;
    for (double &entry : center) entry += random.uniform(-2, 2);
    set_term(problem, i, PROXFLOW_F0,
             make_term("quadratic", dimension,
                       {{"center", center}, {"weight", random.uniform(0.6, 2)}}));
    for (const proxflow_slot slot : {PROXFLOW_F1, PROXFLOW_F2})
      set_term(problem, i, slot, random_prox_term(random, inside, separable));
    set_start(problem, i, PROXFLOW_X, random.vector(dimension, -4, 4));
    for (const proxflow_part part : {PROXFLOW_Z, PROXFLOW_V})
      set_start(problem, i, part, random.vector(dimension, -1, 1));
  }
  prepare(problem);
  return problem;
}

}  // namespace support
