/* All tables as one CSV, with every column that any of them has and unrounded numbers. */
#include <math.h>
#include <string.h>

#include "bench/report/writer.h"

enum { MOST_KEYS = 256 };

static const char *const marks[] = {PF_ESTIMATED, PF_AT_LEAST, PF_AT_MOST};

static void write_text(FILE *out, const char *text) {
  static const pf_escape escapes[] = {{"\"", "\"\""}, {NULL, NULL}};
  if (!*text) return;
  const char *first = text;
  while (*first && (unsigned char)*first <= ' ') first++;
  /* Spreadsheets would run these as formulas, even in quotes. */
  fputs(*first && strchr("=+-@", *first) ? "\"'" : "\"", out);
  pf_write_escaped(out, text, escapes);
  fputc('"', out);
}

static size_t collect_keys(const json_t *tables, const char **keys) {
  size_t count = 0;
  keys[count++] = "problem";
  for (size_t t = 0; t < json_array_size(tables); t++) {
    const json_t *columns = json_object_get(json_array_get(tables, t), "columns");
    for (size_t j = 0; j < json_array_size(columns) && count < MOST_KEYS; j++) {
      keys[count] = pf_text_of(json_array_get(columns, j), "key");
      size_t k = 0;
      while (strcmp(keys[k], keys[count]) != 0) k++;
      count += k == count;
    }
  }
  return count;
}

static void write_row(FILE *out, const json_t *table, const json_t *row, const char **keys,
                      size_t count) {
  write_text(out, pf_text_of(table, "kind"));
  for (size_t k = 0; k < count; k++) {
    fputc(',', out);
    if (!isnan(pf_number_of(row, keys[k])))
      fprintf(out, "%.15g", pf_number_of(row, keys[k]));
    else
      write_text(out, pf_text_of(k == 0 && !json_object_get(row, keys[k]) ? table : row, keys[k]));
  }
  for (size_t m = 0; m < sizeof marks / sizeof *marks; m++) {
    char marked[1024] = "";
    for (size_t k = 0; k < count; k++)
      if (pf_is_marked(row, marks[m], keys[k]))
        snprintf(marked + strlen(marked), sizeof marked - strlen(marked), "%s%s",
                 *marked ? " " : "", keys[k]);
    fputc(',', out);
    write_text(out, marked);
  }
  fputc('\n', out);
}

void pf_write_csv(FILE *out, const proxflow_report *report) {
  const char *keys[MOST_KEYS];
  const size_t count = collect_keys(pf_tables(report), keys);
  write_text(out, "table");
  for (size_t k = 0; k < count + sizeof marks / sizeof *marks; k++) {
    fputc(',', out);
    write_text(out, k < count ? keys[k] : marks[k - count]);
  }
  fputc('\n', out);
  for (size_t t = 0; t < json_array_size(pf_tables(report)); t++) {
    const json_t *table = json_array_get(pf_tables(report), t);
    const json_t *rows = json_object_get(table, "rows");
    for (size_t i = 0; i < json_array_size(rows); i++)
      write_row(out, table, json_array_get(rows, i), keys, count);
  }
}
