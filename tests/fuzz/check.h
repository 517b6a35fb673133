/* What must hold for any input. A breach aborts, which libFuzzer reports. */
#ifndef PF_TESTS_FUZZ_CHECK_H
#define PF_TESTS_FUZZ_CHECK_H

#include <stdlib.h>
#include <string.h>

#include "problems/text/encoding.h"
#include "problems/text/text.h"

#ifdef __cplusplus
extern "C" {
#endif

static inline void check(bool holds) {
  if (!holds) abort();
}

static inline void check_utf8(const char *text) {
  check(pf_valid_utf8(text, strlen(text)) == strlen(text));
}

/* A failure is a refusal of the input, in words. */
static inline void check_outcome(proxflow_status status, const proxflow_error *error) {
  if (status == PROXFLOW_OK) return;
  check(status == PROXFLOW_INVALID_INPUT && error->status == status && error->message[0]);
  check_utf8(error->message);
}

#ifdef __cplusplus
}
#endif
#endif
