#include "problems/graphs/names.h"

#include <string.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"
#include "lib/base/random.h"
#include "problems/text/grow.h"

/* A short name is its own key, which spares a look at its text. A long one's is a hash. */
typedef struct pf_name_slot {
  uint64_t key;
  size_t number; /* plus one, so that 0 is an empty slot */
} slot;

static const uint64_t hashed = UINT64_C(1) << 63U;

static uint64_t key_of(const char *name) {
  uint64_t packed = 0, hash = 0;
  size_t length = 0;
  for (; name[length]; length++) {
    packed = packed << 8U | (unsigned char)name[length];
    hash = (hash ^ (unsigned char)name[length]) * UINT64_C(0x100000001B3);
  }
  return length <= sizeof packed && packed < hashed ? packed : hash | hashed;
}

static size_t home(uint64_t key) {
  pf_random mixer = {key};
  return (size_t)pf_random_bits(&mixer);
}

static proxflow_status widen(pf_names *names, proxflow_error *error) {
  const size_t count = names->slot_count ? 2 * names->slot_count : 64;
  slot *slots = PF_NEW(slot, count);
  if (!slots) return PF_NO_MEMORY(error);
  for (size_t old = 0; old < names->slot_count; old++) {
    if (!names->slots[old].number) continue;
    size_t at = home(names->slots[old].key) & (count - 1);
    while (slots[at].number) at = (at + 1) & (count - 1);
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
static slot *find_slot(const pf_names *names, const char *name, uint64_t key) {
  for (size_t at = home(key);; at++) {
    slot *found = &names->slots[at & (names->slot_count - 1)];
    if (!found->number) return found;
    if (found->key != key) continue;
    if (key < hashed || strcmp(pf_names_get(names, found->number - 1), name) == 0) return found;
  }
}

proxflow_status pf_names_add(pf_names *names, const char *name, size_t *number,
                             proxflow_error *error) {
  if (3 * names->count >= 2 * names->slot_count) PF_TRY(widen(names, error));
  const uint64_t key = key_of(name);
  slot *found = find_slot(names, name, key);
  if (!found->number) {
    PF_TRY(append(names, name, error));
    *found = (slot){key, names->count};
  }
  *number = found->number - 1;
  return PROXFLOW_OK;
}

bool pf_names_contain(const pf_names *names, const char *name) {
  return names->count > 0 && find_slot(names, name, key_of(name))->number != 0;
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
