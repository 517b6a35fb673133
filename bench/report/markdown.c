#include "bench/report/writer.h"

static const pf_escape escapes[] = {
    {"\\", "\\\\"},     {"`", "\\`"},  {"*", "\\*"},   {"_", "\\_"}, {"[", "\\["},
    {"]", "\\]"},       {"|", "\\|"},  {"#", "\\#"},   {"~", "\\~"}, {"$", "\\$"},
    {"<", "&lt;"},      {">", "&gt;"}, {"&", "&amp;"}, {"@", "\\@"}, {"://", "\\://"},
    {"www.", "www\\."}, {NULL, NULL}};

static void write_line(FILE *out, const char *before, const char *text, const char *after) {
  fputs(before, out);
  pf_write_escaped(out, text, escapes);
  fputs(after, out);
}

static void write_table(FILE *out, const pf_view *view) {
  write_line(out, "\n## ", pf_text_of(view->table, "title"), "\n\n");
  for (size_t i = 0; i < view->height; i++) {
    char buffer[PF_CELL_SIZE];
    for (size_t j = 0; j < view->width; j++)
      write_line(out, "| ", pf_view_cell(view, i, j, buffer), " ");
    fputs("|\n", out);
    if (i > 0) continue;
    for (size_t j = 0; j < view->width; j++) fputs(pf_view_is_text(view, j) ? "|---" : "|--:", out);
    fputs("|\n", out);
  }
  for (size_t k = 0; pf_note_at(view->table, k); k++)
    write_line(out, "\n", pf_note_at(view->table, k), "\n");
}

void pf_write_markdown(FILE *out, const proxflow_report *report) {
  fputs("# proxflow benchmark\n\n", out);
  if (pf_report_warning(report)) write_line(out, "**", pf_report_warning(report), "**\n\n");
  json_t *provenance = json_object_get(report->root, "provenance");
  for (void *at = json_object_iter(provenance); at; at = json_object_iter_next(provenance, at)) {
    write_line(out, "- ", json_object_iter_key(at), ": ");
    write_line(out, "", pf_text_of(provenance, json_object_iter_key(at)), "\n");
  }
  for (size_t t = 0; t < json_array_size(pf_tables(report)); t++) {
    pf_view view;
    if (pf_view_of(json_array_get(pf_tables(report), t), &view)) write_table(out, &view);
  }
}
