/* Numbers as text, whatever the locale. */
#ifndef PF_PROBLEMS_TEXT_FORMAT_H
#define PF_PROBLEMS_TEXT_FORMAT_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { PF_NUMBER_SIZE = 32 };

/* Writes digits that read back as exactly `value`, and usually the fewest that do: 0.1, 1e-13,
   nan, -inf. Returns the length, without the terminator. */
size_t pf_format_number(double value, char text[PF_NUMBER_SIZE]);

#ifdef __cplusplus
}
#endif
#endif
