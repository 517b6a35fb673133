/* Filling in a proxflow_error. */
#ifndef PF_LIB_BASE_ERROR_H
#define PF_LIB_BASE_ERROR_H

#include <proxflow/status.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PF_PRINTF(text, first) __attribute__((format(printf, text, first)))

void pf_set_error(proxflow_error *error, proxflow_status status, const char *format, ...)
    PF_PRINTF(3, 4);

/* Puts "place: " before the message of a failure that came from deeper down. */
void pf_prefix_error(proxflow_error *error, const char *format, ...) PF_PRINTF(2, 3);

void pf_notify(const proxflow_notifier *notifier, const char *format, ...) PF_PRINTF(2, 3);

/* Macros, so that the static analyser sees which status comes back. */
#define PF_FAIL(error, status, ...) \
  (pf_set_error(error, status, __VA_ARGS__), (proxflow_status)(status))
#define PF_INVALID(error, ...) PF_FAIL(error, PROXFLOW_INVALID_INPUT, __VA_ARGS__)
#define PF_NO_MEMORY(error) PF_FAIL(error, PROXFLOW_NO_MEMORY, "out of memory")

#define PF_REQUIRE(pointer, error)                                                  \
  do {                                                                              \
    if (!(pointer)) return PF_INVALID(error, "%s: %s is NULL", __func__, #pointer); \
  } while (0)

#define PF_TRY(call)                              \
  do {                                            \
    const proxflow_status pf_tried = (call);      \
    if (pf_tried != PROXFLOW_OK) return pf_tried; \
  } while (0)

#ifdef __cplusplus
}
#endif
#endif
