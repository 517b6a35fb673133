/* Node names, numbered in order of first appearance. Zero it to start. */
#ifndef PF_PROBLEMS_GRAPHS_NAMES_H
#define PF_PROBLEMS_GRAPHS_NAMES_H

#include <proxflow/status.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_names {
  size_t count;
  char *text;
  size_t *start;
  struct pf_name_slot *slots; /* a hash table */
  size_t text_size, text_capacity, start_capacity, slot_count;
} pf_names;

/* The name's number, which is `count` before the call if the name is new. */
proxflow_status pf_names_add(pf_names *names, const char *name, size_t *number,
                             proxflow_error *error);
bool pf_names_contain(const pf_names *names, const char *name);
const char *pf_names_get(const pf_names *names, size_t number);
void pf_names_release(pf_names *names);

#ifdef __cplusplus
}
#endif
#endif
