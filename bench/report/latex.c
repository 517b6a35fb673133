/* Tables to \input into a paper. They need booktabs, graphicx and longtable. */
#include "bench/report/writer.h"

/* Past these, a table is shrunk to the line's width or broken across pages. */
enum { NARROW_COLUMNS = 6, ROWS_ON_A_PAGE = 45 };

/* '[' and '*' would be read as arguments of the \\ before them, and "--" or ",," as one glyph. */
static const pf_escape escapes[] = {{"\\", "\\textbackslash{}"},
                                    {"{", "\\{"},
                                    {"}", "\\}"},
                                    {"$", "\\$"},
                                    {"&", "\\&"},
                                    {"#", "\\#"},
                                    {"%", "\\%"},
                                    {"_", "\\_"},
                                    {"^", "\\textasciicircum{}"},
                                    {"~", "\\textasciitilde{}"},
                                    {"<", "\\textless{}"},
                                    {">", "\\textgreater{}"},
                                    {"|", "\\textbar{}"},
                                    {"`", "\\textasciigrave{}"},
                                    {"'", "\\textquotesingle{}"},
                                    {"\"", "\\texttt{\\char34}"},
                                    {"[", "{[}"},
                                    {"]", "{]}"},
                                    {"*", "{*}"},
                                    {"--", "-{}-{}"},
                                    {",,", ",{},{}"},
                                    {"α", "$\\alpha$"},
                                    {"γ", "$\\gamma$"},
                                    {"ε", "$\\varepsilon$"},
                                    {"λmax", "$\\lambda_{\\max}$"},
                                    {"λ2", "$\\lambda_2$"},
                                    {"λ", "$\\lambda$"},
                                    {"≥", "$\\geq$"},
                                    {"≤", "$\\leq$"},
                                    {NULL, NULL}};

static void write_rows(FILE *out, const pf_view *view, const char *environment,
                       const char *after_heading) {
  fprintf(out, "\\begin{%s}{", environment);
  for (size_t j = 0; j < view->width; j++) fputc(pf_view_is_text(view, j) ? 'l' : 'r', out);
  fputs("}\n\\toprule\n", out);
  for (size_t i = 0; i < view->height; i++) {
    for (size_t j = 0; j < view->width; j++) {
      char buffer[PF_CELL_SIZE];
      if (j > 0) fputs(" & ", out);
      pf_write_escaped(out, pf_view_cell(view, i, j, buffer), escapes);
    }
    fprintf(out, " \\\\\n%s", i == 0 ? after_heading : "");
  }
  fprintf(out, "\\bottomrule\n\\end{%s}", environment);
}

static void write_notes(FILE *out, const pf_view *view) {
  fputs("\n\\par\\smallskip\\begin{minipage}{\\linewidth}\\footnotesize\n", out);
  for (size_t k = 0; pf_note_at(view->table, k); k++) {
    pf_write_escaped(out, pf_note_at(view->table, k), escapes);
    fputc('\n', out);
  }
  fputs("\\end{minipage}\n", out);
}

static void write_table(FILE *out, const pf_view *view) {
  const bool floats = view->height <= ROWS_ON_A_PAGE, wide = view->width > NARROW_COLUMNS;
  fputs(floats ? "\n\\begin{table}[htbp]\n\\centering\\small\n\\caption{" : "\n\\paragraph*{", out);
  pf_write_escaped(out, pf_text_of(view->table, "title"), escapes);
  fputs("}\n", out);
  if (floats) {
    fputs(wide ? "\\resizebox{\\linewidth}{!}{%\n" : "{%\n", out);
    write_rows(out, view, "tabular", "\\midrule\n");
  } else {
    fputs("\\mbox{}\\par{\\tiny\\setlength{\\tabcolsep}{2pt}\n", out);
    write_rows(out, view, "longtable", "\\midrule\n\\endhead\n");
  }
  fputc('}', out);
  write_notes(out, view);
  if (floats) fputs("\\end{table}\n", out);
}

void pf_write_latex(FILE *out, const proxflow_report *report) {
  fputs("% Needs \\usepackage{booktabs,graphicx,longtable}.\n", out);
  if (pf_report_warning(report)) fprintf(out, "%% %s\n", pf_report_warning(report));
  for (size_t t = 0; t < json_array_size(pf_tables(report)); t++) {
    pf_view view;
    if (pf_view_of(json_array_get(pf_tables(report), t), &view)) write_table(out, &view);
  }
}
