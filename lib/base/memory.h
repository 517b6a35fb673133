/* Allocation. Everything from here is released with free(). */
#ifndef PF_LIB_BASE_MEMORY_H
#define PF_LIB_BASE_MEMORY_H

#include <stdlib.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A zeroed array. An empty one is not NULL, so NULL always means failure. */
#define PF_NEW(type, count) ((type *)pf_allocate(count, sizeof(type)))
#define PF_COUNT(array) (sizeof(array) / sizeof((array)[0]))

static inline void *pf_allocate(size_t count, size_t size) {
  return calloc(count ? count : 1, size);
}

#ifdef __cplusplus
}
#endif
#endif
