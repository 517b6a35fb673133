/* Rows of "LABEL INDEX:VALUE ...". Indices count from 0 if the file has a 0, and else from 1. */
#include <math.h>
#include <string.h>

#include "lib/base/memory.h"
#include "problems/data/formats.h"
#include "problems/text/grow.h"
#include "problems/text/words.h"

typedef struct entry {
  uint32_t row, index;
  double value;
} entry;

typedef struct sparse_rows {
  entry *entries;
  size_t count, capacity;
  size_t end;       /* the largest index + 1 */
  bool has_zero;    /* as an index */
  size_t *last_row; /* PF_MAX_FEATURES + 1: where each index was last seen, from 1 */
} sparse_rows;

bool pf_looks_like_libsvm(char *line) {
  const char *label = pf_next_word(&line), *pair = pf_next_word(&line);
  if (!pair || strpbrk(label, ",;")) return false;
  const size_t digits = strspn(pair, "0123456789");
  return pf_starts_with(pair, "qid:") || (digits > 0 && pair[digits] == ':');
}

static proxflow_status read_pair(const pf_text *text, char *pair, size_t row, sparse_rows *rows,
                                 proxflow_error *error) {
  char *colon = strchr(pair, ':');
  if (!colon) return PF_TEXT_INVALID(text, error, "\"%s\" is not INDEX:VALUE", pf_quote(pair).text);
  *colon = '\0';
  size_t index = 0;
  double value = 0;
  if (!pf_parse_count(pair, &index))
    return PF_TEXT_INVALID(text, error, "the index \"%s\" is not a whole number",
                           pf_quote(pair).text);
  PF_TRY(pf_dataset_check_size(text, row, index, error));
  if (!pf_parse_number(colon + 1, &value))
    return PF_TEXT_INVALID(text, error, "the value \"%s\" at index %zu is not a finite number",
                           pf_quote(colon + 1).text, index);
  if (rows->last_row[index] == row)
    return PF_TEXT_INVALID(text, error, "index %zu is given twice", index);
  rows->last_row[index] = row;

  entry *entries = pf_grow(rows->entries, &rows->capacity, rows->count + 1, sizeof *entries);
  if (!entries) return PF_NO_MEMORY(error);
  rows->entries = entries;
  entries[rows->count++] = (entry){(uint32_t)(row - 1), (uint32_t)index, value};
  if (index >= rows->end) rows->end = index + 1;
  if (index == 0) rows->has_zero = true;
  return PROXFLOW_OK;
}

static proxflow_status read_rows(pf_text *text, sparse_rows *rows, pf_dataset *set,
                                 proxflow_error *error) {
  for (;;) {
    char *line = NULL;
    PF_TRY(pf_text_next_content(text, "#%", &line, error));
    if (!line) return PROXFLOW_OK;
    line[strcspn(line, "#")] = '\0';
    const char *label = pf_next_word(&line);
    if (strchr(label, ':')) return PF_TEXT_INVALID(text, error, "the row has no label");
    double target = 0;
    if (!pf_parse_number(label, &target)) target = NAN;
    PF_TRY(pf_dataset_add_target(set, text, pf_text_line(text), label, target, error));
    PF_TRY(pf_dataset_check_size(text, set->rows, rows->end > 1 ? rows->end - 1 : 1, error));
    for (char *pair = pf_next_word(&line); pair; pair = pf_next_word(&line))
      if (!pf_starts_with(pair, "qid:")) PF_TRY(read_pair(text, pair, set->rows, rows, error));
  }
}

/* `place` gets, for each of the file's features, its position among the chosen from 1, or 0. */
static proxflow_status select_features(const pf_text *text, const pf_data_options *options,
                                       size_t available, size_t *place, pf_dataset *set,
                                       proxflow_error *error) {
  for (size_t k = 0; k < set->features; k++) {
    const size_t position = options->features ? options->features[k].position : k + 1;
    if (position == 0 || position > available || place[position - 1])
      return PF_INVALID(
          error, "%s is a LIBSVM file, so \"features\" takes different numbers from 1 to %zu",
          pf_text_name(text), available);
    place[position - 1] = k + 1;
    PF_TRY(pf_dataset_name(set, k, NULL, "feature", position, error));
  }
  return PROXFLOW_OK;
}

static proxflow_status make_dense(const pf_text *text, const pf_data_options *options,
                                  const sparse_rows *rows, pf_dataset *set, proxflow_error *error) {
  if (rows->count == 0) return PF_INVALID(error, "%s has no INDEX:VALUE pairs", pf_text_name(text));
  const size_t base = rows->has_zero ? 0 : 1;
  size_t available = rows->end - base;
  if (available < options->least_features) available = options->least_features;
  set->features = options->features ? options->feature_count : available;
  PF_TRY(pf_dataset_check_size(text, set->rows, set->features, error));
  if (base == 0)
    pf_notify(&options->notifier, "%s: indices start at 0, so index 0 is feature_1",
              pf_text_name(text));

  size_t *place = PF_NEW(size_t, available);
  set->a = PF_NEW(double, set->rows * set->features);
  proxflow_status status = place && set->a ? PROXFLOW_OK : PF_NO_MEMORY(error);
  if (status == PROXFLOW_OK) status = select_features(text, options, available, place, set, error);
  for (size_t e = 0; e < rows->count && status == PROXFLOW_OK; e++) {
    const entry *next = &rows->entries[e];
    const size_t position = place[next->index - base];
    if (position) set->a[next->row * set->features + position - 1] = next->value;
  }
  free(place);
  return status;
}

proxflow_status pf_read_libsvm(pf_text *text, const pf_data_options *options, pf_dataset *set,
                               proxflow_error *error) {
  if (options->target.name || options->target.position)
    return PF_INVALID(error,
                      "%s is a LIBSVM file, whose rows start with their target: leave out "
                      "\"target\"",
                      pf_text_name(text));
  sparse_rows rows = {.last_row = PF_NEW(size_t, PF_MAX_FEATURES + 1)};
  if (!rows.last_row) return PF_NO_MEMORY(error);
  proxflow_status status = read_rows(text, &rows, set, error);
  if (status == PROXFLOW_OK) status = make_dense(text, options, &rows, set, error);
  free(rows.last_row);
  free(rows.entries);
  return status;
}
