#ifndef PF_LIB_BASE_UTF8_H
#define PF_LIB_BASE_UTF8_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The bytes of the character at `text`, or 0 if it is not UTF-8 that XML and JSON both allow. */
static inline size_t pf_utf8_length(const char *text) {
  static const unsigned least[] = {0, 0, 0x80, 0x800, 0x10000};
  const unsigned char *bytes = (const unsigned char *)text;
  if (*bytes < 0x80) return 1;
  if (*bytes < 0xC0 || *bytes > 0xF4) return 0;
  const size_t length = *bytes < 0xE0 ? 2 : *bytes < 0xF0 ? 3 : 4;
  unsigned code = *bytes & (0x7FU >> length);
  for (size_t k = 1; k < length; k++) {
    if ((bytes[k] & 0xC0U) != 0x80) return 0;
    code = code << 6U | (bytes[k] & 0x3FU);
  }
  if (code < least[length] || code > 0x10FFFF) return 0;
  return (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF ? 0 : length;
}

#ifdef __cplusplus
}
#endif
#endif
