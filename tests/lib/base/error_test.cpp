#include "lib/base/error.h"

#include "lib/base/suggest.h"
#include "tests/support/support.hpp"

namespace error_test {

TEST(Error, PrefixNamesThePlaceBeforeTheCause) {
  proxflow_error error{};
  EXPECT_EQ(PF_INVALID(&error, "%d is odd", 3), PROXFLOW_INVALID_INPUT);
  pf_prefix_error(&error, "line %d", 7);
  EXPECT_STREQ(error.message, "line 7: 3 is odd");
  EXPECT_STREQ(proxflow_status_name(error.status), "invalid_input");
  EXPECT_STREQ(proxflow_status_name(PROXFLOW_CHECK_FAILED), "check_failed");
}

TEST(Error, TruncationKeepsWholeCharacters) {
  std::string text;
  for (int i = 0; i < 600; i++) text += "α";
  proxflow_error error{};
  pf_set_error(&error, PROXFLOW_INVALID_INPUT, "%s", text.c_str());
  EXPECT_EQ(error.message, text.substr(0, 1022));
  pf_set_error(&error, PROXFLOW_INVALID_INPUT, "key %.3s is unknown", text.c_str());
  EXPECT_STREQ(error.message, "key α is unknown");
}

TEST(Suggest, FindsTheNearestWord) {
  const char *const words[] = {"center", "radius", "weight"};
  EXPECT_STREQ(pf_nearest_word("centre", words, 3), "center");
  EXPECT_STREQ(pf_nearest_word("WIEGHT", words, 3), "weight");
}

}  // namespace error_test
