#include <string.h>

#include "problems/graphs/format.h"

static const char comments[] = "%#`";

typedef struct banner {
  bool stated, array, pattern, symmetric, skew;
} banner;

/* What follows "%%MatrixMarket", or NULL. Some collections write a single percent sign. */
static char *after_mark(char *line) {
  static const char mark[] = "MatrixMarket";
  line += strspn(line, "% \t");
  return pf_starts_with(line, mark) ? line + strlen(mark) : NULL;
}

static bool has_banner(const pf_graph_file *file) {
  for (size_t k = 0; k < file->head_count; k++) {
    const char *rest = file->head[k][0] == '%' ? after_mark(file->head[k]) : NULL;
    if (rest && (k == 0 || pf_starts_with(rest + pf_blanks(rest), "matrix"))) return true;
  }
  return false;
}

static bool recognizes(const pf_graph_file *file) {
  return has_banner(file) || pf_has_ending(file, &pf_format_matrix_market);
}

static proxflow_status read_banner(pf_graph_file *file, banner *kind, proxflow_error *error) {
  static const char *const plain[] = {"matrix",  "coordinate",       "real",    "double",
                                      "integer", "unsigned-integer", "general", NULL};
  char *rest = NULL;
  for (char *line = NULL; !rest; rest = line[0] == '%' ? after_mark(line) : NULL) {
    PF_TRY(pf_text_next_content(file->text, "", &line, error));
    if (!line) return PF_TEXT_INVALID(file->text, error, "the %%%%MatrixMarket banner is missing");
  }
  kind->stated = true;
  for (const char *word = pf_next_word(&rest); word; word = pf_next_word(&rest)) {
    if (pf_same_word(word, "array"))
      kind->array = true;
    else if (pf_same_word(word, "pattern"))
      kind->pattern = true;
    else if (pf_same_word(word, "symmetric") || pf_same_word(word, "hermitian"))
      kind->symmetric = true;
    else if (pf_same_name(word, "skew-symmetric"))
      kind->skew = true;
    else if (pf_same_word(word, "complex"))
      return PF_TEXT_INVALID(file->text, error,
                             "the matrix is complex, and a graph's weights must be real");
    else if (!pf_among_names(word, plain))
      return PF_TEXT_INVALID(file->text, error, "the banner has the unknown word \"%s\"",
                             pf_quote(word).text);
  }
  if (kind->array && kind->pattern)
    return PF_TEXT_INVALID(file->text, error, "an array cannot be a pattern");
  return PROXFLOW_OK;
}

static proxflow_status read_size(pf_graph_file *file, const banner *kind, size_t *entries,
                                 proxflow_error *error) {
  char *line = NULL;
  PF_TRY(pf_text_next_content(file->text, comments, &line, error));
  if (!line) return PF_TEXT_INVALID(file->text, error, "the file ends before its size line");
  size_t size[3] = {0};
  bool valid = true;
  for (size_t k = 0; k < (kind->array ? 2U : 3U) && valid; k++) {
    const char *word = pf_next_word(&line);
    valid = word && pf_parse_count(word, &size[k]);
  }
  if (!valid || (*line && !strchr(comments, *line)))
    return PF_TEXT_INVALID(file->text, error, "expected %sthe size line \"rows columns%s\"",
                           kind->stated ? "" : "a %%MatrixMarket banner or ",
                           kind->array ? "" : " entries");
  if (size[0] != size[1])
    return PF_TEXT_INVALID(
        file->text, error, "the matrix is %zu by %zu, and a graph's must be square%s", size[0],
        size[1], kind->stated ? "" : "; the %%MatrixMarket banner is missing too");
  PF_TRY(pf_graph_file_declare(file, size[0], error));
  const size_t n = size[0];
  *entries = !kind->array      ? size[2]
             : kind->skew      ? n * (n - 1) / 2
             : kind->symmetric ? n * (n + 1) / 2
                               : n * n;
  return PROXFLOW_OK;
}

static proxflow_status add_entry(pf_graph_file *file, const banner *kind, size_t row, size_t column,
                                 double value, proxflow_error *error) {
  if (kind->skew && row != column && value != 0)
    return PF_TEXT_INVALID(file->text, error, "a skew-symmetric matrix has weights of mixed signs");
  return pf_graph_file_add(file, row, column, value, pf_text_line(file->text), error);
}

static proxflow_status read_coordinate(pf_graph_file *file, banner *kind, char **line,
                                       proxflow_error *error) {
  size_t row = 0, column = 0;
  double value = 1;
  PF_TRY(pf_graph_file_node(file, pf_next_word(line), &row, error));
  PF_TRY(pf_graph_file_node(file, pf_next_word(line), &column, error));
  /* With no banner, the first entry shows whether there are values. */
  if (!kind->stated) *kind = (banner){.stated = true, .pattern = !**line};
  if (!kind->pattern) PF_TRY(pf_graph_file_value(file, pf_next_word(line), &value, error));
  if (**line && !strchr(comments, **line))
    return PF_TEXT_INVALID(file->text, error, "\"%s\" follows a complete entry%s",
                           pf_quote(*line).text, kind->pattern ? "; a pattern has no values" : "");
  return add_entry(file, kind, row, column, value, error);
}

/* An array runs down each column in turn; a symmetric one starts each at the diagonal. */
static proxflow_status read_array(pf_graph_file *file, const banner *kind, char **line, size_t *row,
                                  size_t *column, proxflow_error *error) {
  double value = 0;
  PF_TRY(pf_graph_file_value(file, pf_next_word(line), &value, error));
  PF_TRY(add_entry(file, kind, *row, *column, value, error));
  if (++*row < file->list.nodes) return PROXFLOW_OK;
  ++*column;
  *row = kind->symmetric || kind->skew ? *column + kind->skew : 0;
  return PROXFLOW_OK;
}

static proxflow_status read_file(pf_graph_file *file, proxflow_error *error) {
  banner kind = {0};
  size_t declared = 0, found = 0;
  if (has_banner(file)) PF_TRY(read_banner(file, &kind, error));
  PF_TRY(read_size(file, &kind, &declared, error));
  if (kind.stated) file->direction = kind.symmetric ? PF_UNDIRECTED : PF_DIRECTED;
  char *line = NULL;
  for (size_t row = kind.skew, column = 0;; found++) {
    if (!line || !*line || strchr(comments, *line))
      PF_TRY(pf_text_next_content(file->text, comments, &line, error));
    if (!line) break;
    if (found == declared)
      return PF_TEXT_INVALID(file->text, error, "there are more entries than the %zu declared",
                             declared);
    PF_TRY(kind.array ? read_array(file, &kind, &line, &row, &column, error)
                      : read_coordinate(file, &kind, &line, error));
  }
  if (found == declared) return PROXFLOW_OK;
  return PF_TEXT_INVALID(file->text, error,
                         "the file ends after %zu of its %zu declared entries; is it truncated?",
                         found, declared);
}

const pf_format pf_format_matrix_market = {
    {"matrix-market", ".mtx .mm", "a Matrix Market adjacency, Laplacian or admittance matrix"},
    false,
    recognizes,
    read_file};
