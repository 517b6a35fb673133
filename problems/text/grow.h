/* Arrays that grow with what has been read, never with what a header promises. */
#ifndef PF_PROBLEMS_TEXT_GROW_H
#define PF_PROBLEMS_TEXT_GROW_H

#include <stdint.h>
#include <stdlib.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The array with room for `needed` items, at least one; or NULL, and then the old one stands. */
static inline void *pf_grow(void *items, size_t *capacity, size_t needed, size_t item_size) {
  if (items && needed <= *capacity) return items;
  if (needed > SIZE_MAX / 4 / item_size) return NULL;
  const size_t room = needed + needed / 2 + 16;
  void *grown = realloc(items, room * item_size);
  if (grown) *capacity = room;
  return grown;
}

#ifdef __cplusplus
}
#endif
#endif
