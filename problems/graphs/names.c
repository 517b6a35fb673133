#include "problems/graphs/names.h"

#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/base/random.h"
#include "problems/text/grow.h"

static uint32_t hash(const char *name) {
  pf_random mixer = {0};
  for (; *name; name++)
    mixer.state = (mixer.state ^ (unsigned char)*name) * UINT64_C(0x100000001B3);
  return (uint32_t)pf_random_bits(&mixer);
}

static proxflow_status widen(pf_names *names, proxflow_error *error) {
  const size_t count = names->slot_count ? 2 * names->slot_count : 64;
  uint64_t *slots = PF_NEW(uint64_t, count);
  if (!slots) return PF_NO_MEMORY(error);
  for (size_t old = 0; old < names->slot_count; old++) {
    if (!names->slots[old]) continue;
    size_t at = (names->slots[old] >> 32U) & (count - 1);
    while (slots[at]) at = (at + 1) & (count - 1);
    slots[at] = names->slots[old];
  }
  free(names->slots);
  names->slots = slots;
  names->slot_count = count;
  return PROXFLOW_OK;
}

static proxflow_status append(pf_names *names, const char *name, proxflow_error *error) {
  const size_t size = strlen(name) + 1;
  char *text = pf_grow(names->text, &names->text_capacity, names->text_size + size, 1);
  if (text) names->text = text;
  size_t *start = pf_grow(names->start, &names->start_capacity, names->count + 1, sizeof *start);
  if (start) names->start = start;
  if (!text || !start) return PF_NO_MEMORY(error);
  memcpy(text + names->text_size, name, size);
  start[names->count++] = names->text_size;
  names->text_size += size;
  return PROXFLOW_OK;
}

/* The slot that holds the name, or the empty one where it belongs. */
static uint64_t *find_slot(const pf_names *names, const char *name, uint64_t key) {
  for (size_t at = key;; at++) {
    uint64_t *slot = &names->slots[at & (names->slot_count - 1)];
    if (!*slot) return slot;
    if (*slot >> 32U == key && strcmp(pf_names_get(names, (uint32_t)*slot - 1), name) == 0)
      return slot;
  }
}

proxflow_status pf_names_add(pf_names *names, const char *name, size_t *number,
                             proxflow_error *error) {
  if (2 * names->count >= names->slot_count) PF_TRY(widen(names, error));
  const uint64_t key = hash(name);
  uint64_t *slot = find_slot(names, name, key);
  if (!*slot) {
    PF_TRY(append(names, name, error));
    *slot = key << 32U | names->count;
  }
  *number = (uint32_t)*slot - 1;
  return PROXFLOW_OK;
}

bool pf_names_contain(const pf_names *names, const char *name) {
  return names->count > 0 && *find_slot(names, name, hash(name)) != 0;
}

const char *pf_names_get(const pf_names *names, size_t number) {
  return names->text + names->start[number];
}

void pf_names_release(pf_names *names) {
  free(names->text);
  free(names->start);
  free(names->slots);
  *names = (pf_names){0};
}
