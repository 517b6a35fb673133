// The flow's Jacobian as a dense matrix, and a dense solve to hold the sparse ones against.
#pragma once

#include <sunmatrix/sunmatrix_sparse.h>

#include "tests/support/runs.hpp"

namespace support {

inline Matrix dense_jacobian(const Flow &flow, const Vector &y) {
  const Context context;
  SUNMatrix made = nullptr;
  proxflow_error error;
  require(proxflow_flow_matrix(flow.get(), context, &made, &error), error);
  const Owned<_generic_SUNMatrix, SUNMatDestroy> sparse(made);
  const NVector state = make_vector(flow, context, y);
  EXPECT_EQ(proxflow_jacobian(0, state.get(), nullptr, made, flow.get(), nullptr, nullptr, nullptr),
            0);
  const sunindextype *start = SM_INDEXPTRS_S(made), *column = SM_INDEXVALS_S(made);
  Matrix dense(y.size(), Vector(y.size()));
  for (size_t row = 0; row < y.size(); row++) {
    EXPECT_TRUE(std::is_sorted(column + start[row], column + start[row + 1]));
    for (sunindextype e = start[row]; e < start[row + 1]; e++)
      dense[row][column[e]] += SM_DATA_S(made)[e];
  }
  return dense;
}

// (I − hJ)⁻¹r, by elimination with partial pivoting in extended precision.
inline Vector solve_densely(const Matrix &jacobian, double h, const Vector &r) {
  const size_t n = r.size();
  std::vector<std::vector<long double>> a(n, std::vector<long double>(n + 1));
  for (size_t i = 0; i < n; i++) {
    for (size_t j = 0; j < n; j++)
      a[i][j] = (i == j) - static_cast<long double>(h) * jacobian[i][j];
    a[i][n] = r[i];
  }
  for (size_t k = 0; k < n; k++) {
    for (size_t i = k + 1; i < n; i++) {
      if (std::abs(a[i][k]) > std::abs(a[k][k])) std::swap(a[i], a[k]);
    }
    for (size_t i = 0; i < n; i++) {
      long double *row = a[i].data();
      const long double *pivot = a[k].data(), factor = row[k] / pivot[k];
      for (size_t j = k; i != k && factor != 0 && j <= n; j++) row[j] -= factor * pivot[j];
    }
  }
  Vector x(n);
  for (size_t i = 0; i < n; i++) x[i] = static_cast<double>(a[i][n] / a[i][i]);
  return x;
}

// Central differences, which are exact to rounding wherever no kink lies within the step.
inline Vector difference_along(const Flow &flow, const Vector &y, const Vector &direction) {
  const double step = 1e-5;
  Vector ahead = y, behind = y;
  for (size_t i = 0; i < y.size(); i++) {
    ahead[i] += step * direction[i];
    behind[i] -= step * direction[i];
  }
  Vector slope = velocity(flow, ahead);
  const Vector other = velocity(flow, behind);
  for (size_t i = 0; i < y.size(); i++) slope[i] = (slope[i] - other[i]) / (2 * step);
  return slope;
}

// A random problem in which some agents have a dense Hessian, and proxes of higher rank.
inline Problem coupled_problem(uint64_t seed, size_t agents, size_t q) {
  Problem problem = random_problem(seed, agents, q);
  Random random(seed);
  for (size_t i = 0; i < agents; i += 2) {
    Matrix form(q);
    for (size_t k = 0; k < q; k++) {
      form[k] = random.vector(q, -0.2, 0.2);
      form[k][k] += 1;
    }
    set_term(problem, i, PROXFLOW_F0,
             make_term("quadratic_form", q, {{"Q", form}, {"b", random.vector(q, -1, 1)}}));
    set_term(problem, i, i % 4 ? PROXFLOW_F1 : PROXFLOW_F2, make_term(i % 3 ? "l2" : "tv1d", q));
  }
  prepare(problem);
  return problem;
}

}  // namespace support
