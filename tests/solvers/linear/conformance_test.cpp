// Every solver against a dense solve, before and after kinks.
#include "tests/solvers/linear/systems.hpp"

namespace conformance_test {

using namespace systems;

struct Case {
  size_t agents, extra_edges, dimension;
  unsigned terms;
};

const Case CASES[] = {{1, 0, 3, L1 | BALL},
                      {2, 0, 1, L1 | BOX},
                      {12, 6, 2, 0},
                      {14, 8, 2, L1 | BOX},
                      {30, 90, 1, L1},
                      {3, 0, 2, L1 | BALL},
                      {10, 5, 3, L1 | BALL},
                      {6, 3, 5, BOX | SEGMENTS | DENSE},
                      {3, 2, 12, BOX | SEGMENTS | ROWS},
                      {2, 0, 48, BOX | SEGMENTS | ROWS},
                      {7, 9, 4, L1 | BALL | DENSE}};

const char *const NAMES[] = {"auto", "split", "coupled", "supernodal", "lowrank", "krylov"};

// A block with entries of size s carries a rounding error of ε·s, and so does an update of size s.
double tolerance(const Case &c, double h) {
  const double largest =
      std::max(h, (c.terms & BALL) ? std::min(h, 1.0) * std::sqrt(h / 1e-15) : 0);
  return 1e-11 + (c.terms ? 2e-15 * largest : 0);
}

TEST(LinearSolvers, MatchADenseSolveBeforeAndAfterKinks) {
  support::Random random(1);
  for (const Case &c : CASES) {
    System system(random_graph(c.agents, c.extra_edges, random), c.dimension, c.terms);
    std::vector<Linear> solvers;
    for (const char *name : NAMES)
      solvers.push_back(create(system, (c.terms & DENSE) && name[0] == 108 ? "auto" : name));
    for (const double h : {1e-6, 1e-2, 1.0, 1e3, 1e6, 1e8, 1e10}) {
      system.set_step(h);
      std::vector<int32_t> kinked;
      for (size_t round = 0; round < 4; round++) {
        const Vector b = system.right_side(random), exact = system.solve_densely(b);
        for (size_t s = 0; s < solvers.size(); s++) {
          const Vector found =
              solve(solvers[s], system, {round == 0, kinked.data(), kinked.size()}, b);
          EXPECT_LE(system.error(found, exact), tolerance(c, h))
              << NAMES[s] << ", case " << &c - CASES << ", h " << h << ", round " << round;
        }
        kinked.clear();
        for (size_t i = random.below(c.agents); i < c.agents && kinked.size() <= round; i += 2) {
          system.kink(i);
          kinked.push_back(static_cast<int32_t>(i));
        }
      }
    }
  }
}

}  // namespace conformance_test
