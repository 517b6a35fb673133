#include "lib/base/lapack.h"
#include "lib/graph/eigen.h"
#include "lib/graph/sums.h"
#include "tests/support/graphs.hpp"

namespace spectrum_test {

using namespace support::graphs;
using support::Vector;

void expect_spectrum(const Graph &graph, double lambda_2, double lambda_max) {
  const Vector found = spectrum(graph);
  EXPECT_NEAR(found[0] / lambda_2, 1, 1e-12) << graph->agents << " agents";
  EXPECT_NEAR(found[1] / lambda_max, 1, 1e-12) << graph->agents << " agents";
}

Vector dense_spectrum(size_t n, const Edges &edges) {
  Vector matrix(n * n), values(n), work(8 * n);
  for (const auto &[i, j, weight] : edges) {
    matrix[i * n + j] = matrix[j * n + i] = -weight;
    matrix[i * n + i] += weight;
    matrix[j * n + j] += weight;
  }
  const int size = static_cast<int>(n), work_size = 8 * size;
  int info = 0;
  dsyev_("N", "L", &size, matrix.data(), &size, values.data(), work.data(), &work_size, &info, 1,
         1);
  return values;
}

double path_eigenvalue(size_t k, size_t n) {
  return 4 * std::pow(std::sin(M_PI / 2 * static_cast<double>(k) / static_cast<double>(n)), 2);
}

// A product of paths with the given weights, whose eigenvalues are sums of theirs.
Graph lattice(size_t side, const Vector &weights) {
  size_t n = 1;
  for (size_t axis = 0; axis < weights.size(); axis++) n *= side;
  Edges edges;
  for (size_t axis = 0, stride = 1; axis < weights.size(); axis++, stride *= side)
    for (size_t i = 0; i < n; i++)
      if (i / stride % side + 1 < side) edges.push_back({i, i + stride, weights[axis]});
  return create(n, edges);
}

support::Owned<pf_grounded, pf_grounded_free> grounded(const Graph &graph) {
  pf_grounded *solver = nullptr;
  proxflow_error error;
  support::require(pf_grounded_create(graph.get(), &solver, &error), error);
  return support::Owned<pf_grounded, pf_grounded_free>(solver);
}

TEST(Spectrum, MatchesDenseOnRandomGraphs) {
  support::Random random(1);
  for (size_t trial = 0; trial < 150; trial++) {
    const size_t n = 2 + random.below(trial < 50 ? 5 : 60);
    const double density = random.uniform(0, 1), spread = static_cast<double>(trial % 3);
    Edges edges;
    for (size_t i = 1; i < n; i++)
      for (size_t j = 0, parent = random.below(i); j < i; j++)
        if (j == parent || random.uniform(0, 1) < std::pow(density, 3))
          edges.push_back({i, j, std::pow(10, random.uniform(-spread, spread))});
    const Graph graph = create(n, edges);
    const Vector expected = dense_spectrum(n, edges), found = spectrum(graph);
    // The dense values are themselves only good to rounding in the largest.
    EXPECT_NEAR(found[0], expected[1], 1e-12 * expected[1] + 1e-14 * expected.back()) << trial;
    EXPECT_NEAR(found[1] / expected.back(), 1, 1e-12) << trial;
    double minimum = 0;
    ASSERT_EQ(pf_minimize_rayleigh(graph.get(), grounded(graph).get(), &minimum, nullptr),
              PROXFLOW_OK);
    EXPECT_NEAR(minimum / found[0], 1, 1e-11) << trial;
  }
}

TEST(Spectrum, ResolvesALongPathAtAnyScale) {
  for (const double weight : {1.0, 0.3, 1e-200, 1e200}) {
    const size_t n = weight == 0.3 ? 20000 : 500;
    expect_spectrum(lattice(n, {weight}), weight * path_eigenvalue(1, n),
                    weight * path_eigenvalue(n - 1, n));
  }
}

TEST(Spectrum, SeparatesTheClusterOfAWheel) {
  const size_t rim = 5000;
  Edges edges;
  for (size_t i = 0; i < rim; i++) edges.insert(edges.end(), {{i, (i + 1) % rim, 1}, {i, rim, 1}});
  expect_spectrum(create(rim + 1, edges), 1 + path_eigenvalue(2, rim), rim + 1);
}

TEST(Spectrum, KeepsTheDigitsOfAVeryLightBridge) {
  for (const double bridge : {1e-6, 1e-14, 1e-18}) {
    // On a path with weights 1, b, 1, the antisymmetric modes solve λ² − 2(1 + b)λ + 2b = 0.
    const double largest = 1 + bridge + std::hypot(1, bridge);
    expect_spectrum(create(4, {{0, 1, 1}, {1, 2, bridge}, {2, 3, 1}}), 2 * bridge / largest,
                    largest);
  }
}

TEST(Spectrum, IteratesWhereAFactorWouldFillIn) {
  const Graph graph = lattice(4, {1, 1.001, 2, 3, 4, 5});
  EXPECT_FALSE(pf_grounded_is_direct(grounded(graph).get()));
  expect_spectrum(graph, path_eigenvalue(1, 4), 16.001 * path_eigenvalue(3, 4));
}

TEST(Spectrum, IteratesOnAnExpanderWithALongThinPart) {
  const Graph core = lattice(4, Vector(6, 1));
  Edges edges = edges_of(core);
  const size_t n = core->agents + 3000;
  for (size_t i = core->agents; i < n; i++)
    edges.insert(edges.end(), {{i, i - 1, 1}, {i, i - 2, 1}});
  const Graph graph = create(n, edges);
  const auto solver = grounded(graph);
  ASSERT_FALSE(pf_grounded_is_direct(solver.get()));
  // Inverse iteration is a second way to the same number.
  Vector x = support::Random(5).vector(n, -1, 1), u(n);
  double quotient = 0;
  for (int step = 0; step < 12; step++) {
    ASSERT_EQ(pf_grounded_solve(solver.get(), 1, x.data(), u.data(), nullptr), PROXFLOW_OK);
    quotient = pf_agents_dot(n, x.data(), u.data()) / pf_agents_dot(n, u.data(), u.data());
    x = u;
  }
  EXPECT_NEAR(spectrum(graph)[0] / quotient, 1, 1e-12);
}

TEST(Spectrum, IsZeroWhereItShouldBe) {
  EXPECT_EQ(spectrum(create(1, {})), (Vector{0, 0}));
  const Vector split = spectrum(create(5, {{0, 1, 1}, {2, 3, 4}}));
  EXPECT_EQ(split[0], 0);
  EXPECT_NEAR(split[1], 8, 1e-14);
}

TEST(Grounded, RecoversTheSolutionWithMeanZero) {
  support::Random random(2);
  for (const Graph &graph :
       {lattice(1, {1}), lattice(2, {3}), lattice(30, {1, 64}), lattice(4, {1, 1, 2, 3, 4, 5})}) {
    // Whole numbers make b exact, and opposite pairs make the mean zero.
    const size_t n = graph->agents;
    Vector expected(2 * n), b(2 * n);
    for (size_t k = 0; k + 3 < 2 * n; k += 4)
      for (size_t c = 0; c < 2; c++) {
        expected[k + c] = static_cast<double>(random.below(100));
        expected[k + 2 + c] = -expected[k + c];
      }
    pf_laplacian(graph.get(), 2, expected.data(), b.data());
    for (double &entry : b) entry += 8;
    ASSERT_EQ(pf_laplacian_solve(graph.get(), 2, b.data(), b.data(), nullptr), PROXFLOW_OK);
    EXPECT_LT(support::largest_difference(b, expected), 1e-11) << n;
  }
}

TEST(Grounded, RefusesWhatHasNoSolution) {
  Vector b = {1, NAN};
  EXPECT_EQ(pf_laplacian_solve(create(2, {}).get(), 1, b.data(), b.data(), nullptr),
            PROXFLOW_INVALID_INPUT);
  EXPECT_EQ(pf_laplacian_solve(lattice(2, {1}).get(), 1, b.data(), b.data(), nullptr),
            PROXFLOW_NOT_FINITE);
}

}  // namespace spectrum_test
