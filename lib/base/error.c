#include "lib/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *proxflow_status_name(proxflow_status status) {
  static const char *const names[] = {
      "ok",          "invalid_input", "no_memory",     "io_error",    "callback_failed",
      "not_finite",  "stalled",       "solver_failed", "max_steps",   "max_seconds",
      "interrupted", "infeasible",    "not_converged", "check_failed"};
  return (size_t)status < sizeof names / sizeof *names ? names[status] : "unknown";
}

const char *proxflow_version(void) {
  return PROXFLOW_VERSION;
}

/* Truncation must not leave half a UTF-8 character, which JSON and Python would refuse. */
static void drop_cut_character(char *text, size_t capacity) {
  size_t end = strlen(text);
  if (end + 1 < capacity) return;
  while (end > 0 && ((unsigned char)text[end - 1] & 0xC0U) == 0x80U) end--;
  if (end > 0 && (unsigned char)text[end - 1] >= 0xC0U) end--;
  text[end] = '\0';
}

void pf_set_error(proxflow_error *error, proxflow_status status, const char *format, ...) {
  if (!error) return;
  error->status = status;
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
  drop_cut_character(error->message, sizeof error->message);
}

void pf_prefix_error(proxflow_error *error, const char *format, ...) {
  if (!error) return;
  const proxflow_error cause = *error;
  char place[sizeof cause.message / 2];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(place, sizeof place, format, arguments);
  va_end(arguments);
  drop_cut_character(place, sizeof place);
  pf_set_error(error, cause.status, "%s: %s", place, cause.message);
}

void pf_notify(const proxflow_notifier *notifier, const char *format, ...) {
  if (!notifier || !notifier->notify) return;
  char text[1024];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  drop_cut_character(text, sizeof text);
  notifier->notify(notifier->user, text);
}
