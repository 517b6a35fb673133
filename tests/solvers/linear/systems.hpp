// Random reduced systems with the blocks that real terms give, and their dense solution.
#pragma once

#include "lib/base/random.h"
#include "solvers/linear/linear.h"
#include "tests/support/support.hpp"

namespace systems {

using support::Vector;
using Graph = support::Owned<proxflow_graph, proxflow_graph_free>;
using Linear = support::Owned<pf_linear, pf_linear_free>;

// Bits for the terms that an agent may hold.
enum Term : unsigned { L1 = 1, BOX = 2, BALL = 4, SEGMENTS = 8, ROWS = 16, DENSE = 32 };

// How large W is along the normal of an active ball.
inline double ball_stiffness(double h) {
  return std::min(h, 1.0) * std::sqrt(h / 1e-15);
}

// A random tree, and `extra` further edges.
inline Graph random_graph(size_t agents, size_t extra, support::Random &random) {
  std::vector<proxflow_edge> edges;
  const auto join = [&](size_t a, size_t b) {
    edges.push_back({a, b, 0.5 + static_cast<double>((a + b) % 4) / 2});
  };
  for (size_t i = 1; i < agents; i++) join(i, random.below(i));
  for (size_t e = 0; e < extra; e++) join(random.below(agents), random.below(agents));
  proxflow_graph *graph = nullptr;
  proxflow_error error;
  support::require(proxflow_graph_create(agents, edges.data(), edges.size(), &graph, &error),
                   error);
  return Graph(graph);
}

// Each block seeds its own numbers, which support::Random is too slow to do.
struct Dice {
  size_t below(size_t bound) {
    return pf_random_below(&state, bound);
  }
  Vector vector(size_t size) {
    Vector values(size);
    for (double &value : values) value = 2 * pf_random_uniform(&state) - 1;
    return values;
  }
  pf_random state;
};

class System {
 public:
  System(Graph graph, size_t dimension, unsigned terms)
      : graph_(std::move(graph)),
        n_(graph_->agents),
        q_(dimension),
        terms_(terms),
        branch_(n_),
        diagonal_(n_ * q_),
        blocks_(n_),
        memory_(n_),
        coupled_(n_) {
    double degree = 1;
    for (size_t i = 0; i < n_; i++) {
      degree = std::max<double>(degree, graph_->row_start[i + 1] - graph_->row_start[i]);
    }
    view = {graph_.get(), n_, q_, 0.2 / degree, 1, diagonal_.data(), coupled_.data(), 0, {}, 1};
    if (terms & (BALL | SEGMENTS | ROWS | DENSE))
      view.shape = {q_ + 3, 4 * q_, (terms & DENSE) != 0};
    set_step(1);
  }

  void set_step(double h) {
    view.h = h;
    for (size_t i = 0; i < n_; i++) build(i);
  }

  void kink(size_t agent) {
    branch_[agent]++;
    build(agent);
  }

  void set_entry(size_t agent, size_t coordinate, double value) {
    blocks_[agent].diagonal[coordinate] = diagonal_[agent * q_ + coordinate] = value;
  }

  // (bx, bv) for a solution of order 1, as a Newton iteration's right-hand sides are.
  Vector right_side(support::Random &random) const {
    const Vector x = random.vector(n_ * q_, -1, 1), v = random.vector(n_ * q_, -1, 1);
    Vector b(2 * n_ * q_), lx(n_ * q_), lv(n_ * q_);
    pf_laplacian(view.graph, q_, x.data(), lx.data());
    pf_laplacian(view.graph, q_, v.data(), lv.data());
    for (size_t k = 0; k < n_ * q_; k++) {
      b[k] = (diagonal_[k] > 1e20 ? diagonal_[k] : 1) * x[k] / (1 + view.h) + x[k] +
             view.alpha * lv[k];
      b[n_ * q_ + k] = (view.alpha * lx[k] - v[k]) / (1 + view.h);
    }
    return b;
  }

  // Gaussian elimination in long double, with partial pivoting.
  Vector solve_densely(const Vector &b) const {
    const size_t size = b.size(), width = size + 1;
    std::vector<long double> matrix = dense_matrix(b);
    long double *a = matrix.data();
    for (size_t j = 0; j < size; j++) {
      size_t best = j;
      for (size_t i = j; i < size; i++)
        best = fabsl(a[i * width + j]) > fabsl(a[best * width + j]) ? i : best;
      if (best != j) std::swap_ranges(a + j * width, a + (j + 1) * width, a + best * width);
      for (size_t i = j + 1; i < size; i++) {
        const long double multiplier = a[i * width + j] / a[j * width + j];
        for (size_t k = j; multiplier != 0 && k < width; k++)
          a[i * width + k] -= multiplier * a[j * width + k];
      }
    }
    Vector solution(size);
    for (size_t j = size; j-- > 0;) {
      const long double value = a[j * width + size] / a[j * width + j];
      for (size_t i = 0; i < j; i++) a[i * width + size] -= a[i * width + j] * value;
      solution[j] = static_cast<double>(value);
    }
    return solution;
  }

  // Relative to the solution's largest entry, and blind to the constant mode of dv.
  double error(Vector found, Vector exact) const {
    for (Vector *y : {&found, &exact}) {
      for (size_t k = 0; k < q_; k++) {
        double mean = 0;
        for (size_t i = n_; i < 2 * n_; i++) mean += (*y)[i * q_ + k] / static_cast<double>(n_);
        for (size_t i = n_; i < 2 * n_; i++) (*y)[i * q_ + k] -= mean;
      }
    }
    return support::largest_difference(found, exact) /
           std::max(1.0, support::largest_difference(exact, Vector(exact.size())));
  }

  pf_system view;

 private:
  void add_term(pf_block &block, double coefficient, size_t first, const Vector &u) {
    int32_t used = block.start[block.rank];
    for (size_t k = 0; k < u.size(); k++, used++) {
      block.index[used] = static_cast<int32_t>(first + k);
      block.value[used] = u[k];
    }
    block.coefficient[block.rank++] = coefficient;
    block.start[block.rank] = used;
  }

  void add_segments(pf_block &block, Dice &random) {
    for (size_t first = 0, length = 0; first < q_; first += length) {
      length = 1 + random.below(std::min<size_t>(q_ - first, 6));
      if (length == 1) continue;
      for (size_t k = first; k < first + length; k++) block.diagonal[k] += 0.3 * view.h;
      add_term(block, -0.3 * view.h, first,
               Vector(length, 1 / std::sqrt(static_cast<double>(length))));
    }
  }

  void build(size_t i) {
    Dice fixed{{i}}, random{{1000003 * (branch_[i] + 1) + i}};
    pf_block &block = blocks_[i];
    memory_[i].resize(pf_block_bytes(q_, view.shape) / sizeof(double));
    pf_block_place(&block, q_, view.shape, memory_[i].data());
    const double h = view.h, curvature = 1 + 2 * pf_random_uniform(&fixed.state);
    for (size_t k = 0; k < q_; k++) {
      block.diagonal[k] = 1 / h + curvature;
      if ((terms_ & L1) && random.below(3) == 0) block.diagonal[k] += 0.3 * h;
      if ((terms_ & BOX) && random.below(5) == 0) block.diagonal[k] = 1e30;
    }
    for (int r = 0; (terms_ & ROWS) && r < 2; r++) add_term(block, 2, 0, fixed.vector(q_));
    if ((terms_ & BALL) && random.below(3) == 0) {
      add_term(block, ball_stiffness(h) / static_cast<double>(q_), 0, random.vector(q_));
    }
    if (terms_ & SEGMENTS) add_segments(block, random);
    if (terms_ & DENSE) {
      const Vector a = fixed.vector(q_), b = fixed.vector(q_);
      block.has_dense = true;
      for (size_t k = 0; k < q_ * q_; k++)
        block.dense[k] = a[k / q_] * a[k % q_] + b[k / q_] * b[k % q_];
    }
    std::copy_n(block.diagonal, q_, &diagonal_[i * q_]);
    view.coupled_count -= coupled_[i] != nullptr;
    coupled_[i] = block.rank > 0 || block.has_dense ? &block : nullptr;
    view.coupled_count += coupled_[i] != nullptr;
  }

  // With `b` as a last column.
  std::vector<long double> dense_matrix(const Vector &b) const {
    const size_t half = n_ * q_, width = 2 * half + 1;
    std::vector<long double> a(2 * half * width);
    const auto add_laplacian = [&](size_t i, size_t j, long double value) {
      for (size_t row = i * q_, column = j * q_; row < (i + 1) * q_; row++, column++) {
        a[row * width + column] += value;
        a[row * width + half + column] += value;
        a[(half + row) * width + column] += value;
      }
    };
    for (size_t i = 0; i < n_; i++) {
      for (int32_t e = graph_->row_start[i]; e < graph_->row_start[i + 1]; e++) {
        const long double weight = static_cast<long double>(view.alpha) * graph_->weight[e];
        add_laplacian(i, i, weight);
        add_laplacian(i, static_cast<size_t>(graph_->neighbor[e]), -weight);
      }
      add_block(blocks_[i], &a[i * q_ * (width + 1)], width);
    }
    for (size_t k = half; k < 2 * half; k++) a[k * (width + 1)] = -1.0L / view.h;
    for (size_t k = 0; k < 2 * half; k++) a[k * width + 2 * half] = b[k];
    return a;
  }

  void add_block(const pf_block &block, long double *a, size_t width) const {
    for (size_t k = 0; k < q_; k++) a[k * width + k] += block.diagonal[k];
    for (size_t k = 0; block.has_dense && k < q_ * q_; k++)
      a[k / q_ * width + k % q_] += block.dense[k];
    for (size_t r = 0; r < block.rank; r++) {
      for (int32_t e = block.start[r]; e < block.start[r + 1]; e++) {
        for (int32_t f = block.start[r]; f < block.start[r + 1]; f++) {
          a[block.index[e] * width + block.index[f]] +=
              static_cast<long double>(block.coefficient[r]) * block.value[e] * block.value[f];
        }
      }
    }
  }

  Graph graph_;
  size_t n_, q_;
  unsigned terms_;
  std::vector<size_t> branch_;
  Vector diagonal_;
  std::vector<pf_block> blocks_;
  std::vector<Vector> memory_;
  std::vector<const pf_block *> coupled_;
};

inline Linear create(const System &system, const char *name) {
  pf_linear *linear = nullptr;
  proxflow_error error;
  support::require(pf_linear_create(&system.view, name, &linear, &error), error);
  return Linear(linear);
}

inline Vector solve(const Linear &linear, const System &system, pf_change change, Vector b,
                    const pf_accuracy *accuracy = nullptr) {
  proxflow_error error;
  support::require(pf_linear_solve(linear.get(), &system.view, change, accuracy, b.data(),
                                   b.data() + b.size() / 2, &error),
                   error);
  return b;
}

inline constexpr pf_change EVERYTHING = {true, nullptr, 0};

}  // namespace systems
