/* Spelling help for error messages. */
#ifndef PF_LIB_BASE_SUGGEST_H
#define PF_LIB_BASE_SUGGEST_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The candidate fewest edits away from `word`, ignoring case; NULL if there are no candidates. */
const char *pf_nearest_word(const char *word, const char *const *candidates, size_t count);

#ifdef __cplusplus
}
#endif
#endif
