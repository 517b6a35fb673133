/* Problem files. Whatever loads must save, and load again. */
#include <proxflow/load.h>
#include <proxflow/save.h>

#include "tests/fuzz/check.h"

/* Keeps to inputs that name no other file, which rules out escapes and encodings that could hide
   the key, and to small sizes: a long number or an exponent must follow a decimal point. */
static bool is_small_and_whole(const uint8_t *data, size_t size) {
  size_t digits = 0;
  bool decimals = false;
  for (size_t i = 0; i < size; i++) {
    const uint8_t c = data[i];
    if (c == 0 || c == 0x1F || c == '\\' || (size - i >= 4 && !memcmp(data + i, "file", 4)))
      return false;
    if (digits > 0 && c && strchr("eEdD", c) && (i + 1 == size || data[i + 1] != '-')) return false;
    const bool digit = c >= '0' && c <= '9';
    digits = digit ? digits + 1 : 0;
    decimals = c == '.' || (decimals && digit);
    if (digits > 2 && !decimals) return false;
  }
  return true;
}

static void check_round_trip(const proxflow_problem *problem) {
  char *json = NULL;
  proxflow_problem *again = NULL;
  proxflow_load_options options = proxflow_default_load_options();
  options.parameters.unchecked = true;
  check(proxflow_problem_to_json(problem, &json, NULL) == PROXFLOW_OK);
  check(proxflow_problem_from_json(json, strlen(json), NULL, &options, &again, NULL) ==
        PROXFLOW_OK);
  check(proxflow_problem_state_size(again) == proxflow_problem_state_size(problem));
  proxflow_problem_free(again);
  proxflow_json_free(json);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (!is_small_and_whole(data, size)) return -1;
  proxflow_problem *problem = NULL;
  proxflow_error error = {0};
  check_outcome(proxflow_problem_from_json((const char *)data, size, NULL, NULL, &problem, &error),
                &error);
  if (problem) check_round_trip(problem);
  proxflow_problem_free(problem);
  return 0;
}
