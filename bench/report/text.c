/* Aligned tables for a terminal. */
#include <string.h>

#include "bench/report/writer.h"

enum { NOTE_WIDTH = 100 };

static int characters(const char *text, size_t bytes) {
  int count = 0;
  for (size_t k = 0; k < bytes; k++) count += ((unsigned char)text[k] & 0xC0U) != 0x80U;
  return count;
}

static void write_row(FILE *out, const pf_view *view, size_t row, const int *widths) {
  int owed = 0; /* spaces wait for the next cell, so that no line ends in them */
  for (size_t j = 0; j < view->width; j++) {
    char buffer[PF_CELL_SIZE];
    const char *cell = pf_view_cell(view, row, j, buffer);
    const int padding = widths[j] - characters(cell, strlen(cell));
    const bool left = pf_view_is_text(view, j);
    owed += 2 + (left ? 0 : padding);
    if (*cell) {
      fprintf(out, "%*s", owed, "");
      pf_write_escaped(out, cell, NULL);
      owed = 0;
    }
    owed += left ? padding : 0;
  }
  fputc('\n', out);
}

static void write_note(FILE *out, const char *note) {
  for (int used = 0; *note; note += strspn(note, " ")) {
    char word[256];
    size_t bytes = strcspn(note, " ");
    if (bytes >= sizeof word)
      for (bytes = sizeof word - 1; ((unsigned char)note[bytes] & 0xC0U) == 0x80U;) bytes--;
    snprintf(word, sizeof word, "%.*s", (int)bytes, note);
    if (used > 0 && used + characters(note, bytes) >= NOTE_WIDTH) {
      fputc('\n', out);
      used = 0;
    }
    used += fprintf(out, used ? " " : "  ") + characters(note, bytes);
    pf_write_escaped(out, word, NULL);
    note += bytes;
  }
  fputc('\n', out);
}

static void write_table(FILE *out, const pf_view *view) {
  int widths[PF_MOST_COLUMNS] = {0};
  for (size_t i = 0; i < view->height; i++)
    for (size_t j = 0; j < view->width; j++) {
      char buffer[PF_CELL_SIZE];
      const char *cell = pf_view_cell(view, i, j, buffer);
      const int width = characters(cell, strlen(cell));
      if (width > widths[j]) widths[j] = width;
    }
  pf_write_escaped(out, pf_text_of(view->table, "title"), NULL);
  fputs("\n\n", out);
  for (size_t i = 0; i < view->height; i++) write_row(out, view, i, widths);
  if (pf_note_at(view->table, 0)) fputc('\n', out);
  for (size_t k = 0; pf_note_at(view->table, k); k++) write_note(out, pf_note_at(view->table, k));
}

void pf_write_text(FILE *out, const proxflow_report *report) {
  const char *separator = "";
  for (size_t t = 0; t < json_array_size(pf_tables(report)); t++) {
    pf_view view;
    if (!pf_view_of(json_array_get(pf_tables(report), t), &view)) continue;
    fputs(separator, out);
    write_table(out, &view);
    separator = "\n";
  }
  if (*separator && pf_report_warning(report)) fprintf(out, "\n%s\n", pf_report_warning(report));
}
