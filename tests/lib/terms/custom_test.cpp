// Callbacks that wrap built-in terms, which then are the answers.
#include "tests/lib/terms/subject.hpp"

namespace terms_custom {

using namespace terms_test;

struct User {
  Subject model;
  int code = 0;
  double poison = 0;
};

int deliver(void *user, const Vector &result, double *out) {
  std::copy(result.begin(), result.end(), out);
  out[0] += static_cast<User *>(user)->poison;
  return static_cast<User *>(user)->code;
}

const Subject &model(void *user) {
  return static_cast<User *>(user)->model;
}

int value(void *user, size_t q, const double *x, double *out) {
  return deliver(user, {model(user).value({x, x + q})}, out);
}

int gradient(void *user, size_t q, const double *x, double *out) {
  return deliver(user, model(user).gradient({x, x + q}), out);
}

int hessian(void *user, size_t q, const double *x, double *out) {
  return deliver(user, model(user).hessian({x, x + q}).expand(), out);
}

int prox(void *user, size_t q, double step, const double *u, double *out) {
  EXPECT_NE(u, out);
  return deliver(user, model(user).prox(step, {u, u + q}), out);
}

int jacobian(void *user, size_t q, double step, const double *u, double *out) {
  return deliver(user, model(user).jacobian(step, {u, u + q}).expand(), out);
}

// `derivatives` tells how many the callbacks supply.
Term smooth_term(User &user, int derivatives) {
  const proxflow_smooth_callbacks callbacks = {value, derivatives > 0 ? gradient : nullptr,
                                               derivatives > 1 ? hessian : nullptr, 0.25, &user};
  proxflow_term *term = nullptr;
  succeed(proxflow_term_custom_smooth(user.model.q, &callbacks, &term, nullptr));
  return Term(term);
}

Term prox_term(User &user, int derivatives) {
  const proxflow_term *inner = user.model.term.get();
  const bool is_set = pf_term_is_set(inner);
  const proxflow_prox_callbacks callbacks = {is_set ? nullptr : value,         prox,
                                             derivatives ? jacobian : nullptr, is_set,
                                             pf_term_shape(inner).rank == 0,   &user};
  proxflow_term *term = nullptr;
  succeed(proxflow_term_custom_prox(user.model.q, &callbacks, &term, nullptr));
  return Term(term);
}

TEST(CustomTerms, MissingSmoothDerivativesAreDifferenced) {
  for (const size_t q : {1, 3})
    for (const int derivatives : {0, 1, 2}) {
      User user{Subject("logistic", q,
                        {{"A", Matrix{Vector(q, 0.7), Random(q).vector(q, -1, 1)}}, {"b", 1}})};
      const Subject custom(scaled(smooth_term(user, derivatives), 2));
      const Vector x = Random(8).vector(q, -2, 2);
      EXPECT_EQ(custom.value(x), 2 * user.model.value(x));
      EXPECT_LE(largest_difference(custom.gradient(x), times(2, user.model.gradient(x))),
                derivatives ? 0 : 1e-9);
      EXPECT_LE(
          largest_difference(custom.hessian(x).expand(), times(2, user.model.hessian(x).expand())),
          derivatives ? 1e-9 : 1e-6);
      EXPECT_EQ(pf_term_modulus(custom.term.get()), 0.5);
      EXPECT_TRUE(pf_term_calls_back(custom.term.get()));
    }
}

TEST(CustomTerms, ProxJacobiansBecomeSpectral) {
  Random random(9);
  for (const char *type : {"l1", "huber", "l2", "ball", "simplex", "tv1d", "second_order_cone"})
    for (const int derivatives : {0, 1}) {
      User user{Subject(type, 5)};
      const Subject custom(scaled(prox_term(user, derivatives), 2));
      Vector u = random.vector(5, -3, 3);
      const Block block = custom.jacobian(0.4, u);
      EXPECT_EQ(spectral_fault(custom, block), "") << type;
      EXPECT_LE(largest_difference(block.expand(), user.model.jacobian(0.8, u).expand()),
                derivatives ? 1e-14 : 1e-7)
          << type;
      EXPECT_EQ(custom.value(u), 2 * user.model.value(u)) << type;
      const Vector expected = user.model.prox(0.8, u);
      succeed(pf_term_prox(custom.term.get(), 0.4, u.data(), nullptr, u.data(), custom.work()));
      EXPECT_EQ(u, expected) << type;
    }
}

TEST(CustomTerms, FailuresNameTheirCauseAndAgent) {
  for (const bool poisoned : {false, true})
    for (const int derivatives : {0, 2}) {
      User good{Subject("quadratic", 2)},
          bad{Subject("quadratic", 2), poisoned ? 0 : -3, poisoned ? NAN : 0};
      const Subject smooth(smooth_term(bad, derivatives)), rough(prox_term(bad, derivatives));
      const Term fine_smooth = smooth_term(good, 2), fine_rough = prox_term(good, 1);
      const proxflow_term *terms[] = {good.model.term.get(), fine_smooth.get(), smooth.term.get(),
                                      good.model.term.get(), fine_rough.get(),  rough.term.get()};
      pf_batch *made = nullptr;
      succeed(pf_batch_create(terms, 6, 1, &made, nullptr));
      const Owned<pf_batch, pf_batch_free> batch(made);
      Vector x(6, 1), out(6), work(100);
      Block curvature(smooth.term.get()), slope(rough.term.get());
      size_t smooth_agent = 0, rough_agent = 0;
      const std::vector<proxflow_status> statuses = {
          proxflow_term_value(smooth.term.get(), 2, x.data(), out.data(), nullptr),
          proxflow_term_value(rough.term.get(), 2, x.data(), out.data(), nullptr),
          pf_term_hessian(smooth.term.get(), x.data(), &curvature.raw, work.data()),
          pf_term_prox_jacobian(rough.term.get(), 1, x.data(), nullptr, &slope.raw, work.data()),
          pf_batch_gradient(made, 0, 3, x.data(), out.data(), work.data(), &smooth_agent),
          pf_batch_prox(made, 3, 6, x.data(), out.data(), nullptr, work.data(), &rough_agent)};
      EXPECT_EQ(statuses,
                std::vector(6, poisoned ? PROXFLOW_NOT_FINITE : PROXFLOW_CALLBACK_FAILED));
      EXPECT_EQ(smooth_agent, 2U);
      EXPECT_EQ(rough_agent, 5U);
    }
}

}  // namespace terms_custom
