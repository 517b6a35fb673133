/* Tables to \input into a paper. They need booktabs and graphicx. */
#include "bench/report/writer.h"

enum { ROWS_ON_A_PAGE = 40 };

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

static void write_row(FILE *out, const pf_view *view, size_t i) {
  for (size_t j = 0; j < view->width; j++) {
    char buffer[PF_CELL_SIZE];
    if (j > 0) fputs(" & ", out);
    pf_write_escaped(out, pf_view_cell(view, i, j, buffer), escapes);
  }
  fputs(" \\\\\n", out);
}

static void write_notes(FILE *out, const pf_view *view) {
  fputs("\\par\\smallskip\\begin{minipage}{\\linewidth}\\footnotesize\n", out);
  for (size_t k = 0; pf_note_at(view->table, k); k++) {
    pf_write_escaped(out, pf_note_at(view->table, k), escapes);
    fputc('\n', out);
  }
  fputs("\\end{minipage}\n", out);
}

/* The rows from `first` that fit a page, shrunk if they are wider than the line. */
static void write_page(FILE *out, const pf_view *view, size_t first) {
  fputs("\n\\begin{table}[htbp]\n\\centering\\small\n\\caption{", out);
  pf_write_escaped(out, pf_text_of(view->table, "title"), escapes);
  fputs(first > 1 ? " (continued)}\n" : "}\n", out);
  fputs(
      "\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n\\begin{tabular}{",
      out);
  for (size_t j = 0; j < view->width; j++) fputc(pf_view_is_text(view, j) ? 'l' : 'r', out);
  fputs("}\n\\toprule\n", out);
  write_row(out, view, 0);
  fputs("\\midrule\n", out);
  for (size_t i = first; i < first + ROWS_ON_A_PAGE && i < view->height; i++)
    write_row(out, view, i);
  fputs("\\bottomrule\n\\end{tabular}}\n", out);
  if (first + ROWS_ON_A_PAGE >= view->height) write_notes(out, view);
  fputs("\\end{table}\n", out);
}

void pf_write_latex(FILE *out, const proxflow_report *report) {
  fputs("% Needs \\usepackage{booktabs,graphicx}.\n", out);
  if (pf_report_warning(report)) fprintf(out, "%% %s\n", pf_report_warning(report));
  for (size_t t = 0; t < json_array_size(pf_tables(report)); t++) {
    pf_view view;
    if (!pf_view_of(json_array_get(pf_tables(report), t), &view)) continue;
    for (size_t first = 1; first < view.height; first += ROWS_ON_A_PAGE)
      write_page(out, &view, first);
  }
}
