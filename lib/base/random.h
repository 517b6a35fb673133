/* Seeded random numbers (SplitMix64) that are the same on every machine. */
#ifndef PF_LIB_BASE_RANDOM_H
#define PF_LIB_BASE_RANDOM_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Any state is a good seed: pf_random random = {seed}; */
typedef struct pf_random {
  uint64_t state;
} pf_random;

static inline uint64_t pf_random_bits(pf_random *random) {
  uint64_t bits = random->state += UINT64_C(0x9E3779B97F4A7C15);
  bits = (bits ^ (bits >> 30U)) * UINT64_C(0xBF58476D1CE4E5B9);
  bits = (bits ^ (bits >> 27U)) * UINT64_C(0x94D049BB133111EB);
  return bits ^ (bits >> 31U);
}

/* In [0, 1). */
static inline double pf_random_uniform(pf_random *random) {
  return (double)(pf_random_bits(random) >> 11U) / 9007199254740992.0;
}

/* In [0, bound), or 0 if that is empty. The bias is below bound/2^64. */
static inline uint64_t pf_random_below(pf_random *random, uint64_t bound) {
  return bound ? pf_random_bits(random) % bound : 0;
}

#ifdef __cplusplus
}
#endif
#endif
