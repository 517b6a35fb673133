/* One edge a row: two nodes, by number or by name, and perhaps a weight. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "problems/graphs/columns.h"
#include "problems/graphs/format.h"

typedef struct reader {
  size_t source, target, weight; /* columns */
  size_t declared_edges;
  bool bipartite; /* each column numbers its nodes on its own */
  /* Mentions of nodes, and the word among them most likely to be a slip. */
  size_t numbers, words, suspect_line;
  pf_excerpt suspect;
} reader;

bool pf_names_edge_ends(const pf_table *table) {
  return pf_table_any_column(table, pf_source_columns) != PF_NO_COLUMN &&
         pf_table_any_column(table, pf_target_columns) != PF_NO_COLUMN;
}

/* KONECT starts with "% sym unweighted" and "% edges nodes nodes". SNAP has "# Directed graph" and
   "# Nodes: n Edges: m", and may list more lines than that but not fewer. */
static void read_comments(pf_graph_file *file, reader *self) {
  bool konect = false;
  for (size_t k = 0; k < file->head_count && strchr("%#", *file->head[k]); k++) {
    char *rest = file->head[k] + 1;
    const char *word[5];
    for (size_t w = 0; w < 5; w++)
      word[w] = *rest && pf_blanks(rest) < strlen(rest) ? pf_next_word(&rest) : "";
    size_t a = 0, b = 0, c = 0;
    if (k == 0 && *file->head[0] == '%') {
      self->bipartite = pf_same_word(word[0], "bip");
      if (pf_same_word(word[0], "asym")) file->direction = PF_DIRECTED;
      if (pf_same_word(word[0], "sym") || self->bipartite) file->direction = PF_UNDIRECTED;
      konect = file->direction != PF_DIRECTION_UNSTATED;
    } else if (k == 1 && konect && pf_parse_count(word[0], &a) && pf_parse_count(word[1], &b) &&
               pf_parse_count(word[2], &c)) {
      self->declared_edges = a;
      file->list.nodes = self->bipartite ? b + c : b;
    }
    if (pf_same_word(word[0], "directed") && pf_starts_with(word[1], "graph"))
      file->direction = PF_DIRECTED;
    if (pf_same_word(word[0], "nodes:") && pf_parse_count(word[1], &a) &&
        pf_same_word(word[2], "edges:") && pf_parse_count(word[3], &b)) {
      file->list.nodes = a;
      self->declared_edges = b;
    }
  }
}

static void tell_of_unused_numbers(const pf_graph_file *file, const reader *self) {
  const pf_table *table = file->table;
  size_t count = 0;
  char *const *first = pf_table_preview(table, 0, &count);
  for (size_t c = 0; c < count && c < table->columns; c++) {
    if (c == self->source || c == self->target || !pf_table_is_number(first[c])) continue;
    pf_notify(&file->options.notifier,
              "%s: every weight is 1, because no column is named \"weight\"; \"%s\" is not used",
              pf_text_name(file->text), pf_quote(table->names[c]).text);
    return;
  }
}

static proxflow_status choose_columns(const pf_graph_file *file, reader *self,
                                      proxflow_error *error) {
  const pf_table *table = file->table;
  self->source = pf_table_any_column(table, pf_source_columns);
  self->target = pf_table_any_column(table, pf_target_columns);
  self->weight = pf_table_any_column(table, pf_weight_columns);
  if (pf_names_edge_ends(table)) {
    if (self->weight == PF_NO_COLUMN) tell_of_unused_numbers(file, self);
    return PROXFLOW_OK;
  }
  if (table->names && (table->columns < 2 || self->weight < 2 ||
                       (self->source != PF_NO_COLUMN && self->source > 0) ||
                       (self->target != PF_NO_COLUMN && self->target > 1)))
    return PF_TEXT_INVALID_AT(file->text, table->line, error,
                              "the header needs the columns \"source\" and \"target\"");
  self->source = 0;
  self->target = 1;
  if (self->weight == PF_NO_COLUMN && table->columns > 2) self->weight = 2;
  if (table->names)
    pf_notify(&file->options.notifier,
              "%s: line %zu is taken as a header: edges join \"%s\" and \"%s\", weighted by %s",
              pf_text_name(file->text), table->line, pf_quote(table->names[0]).text,
              pf_quote(table->names[1]).text,
              pf_quote(self->weight == PF_NO_COLUMN ? "1" : table->names[self->weight]).text);
  return PROXFLOW_OK;
}

static void tally(reader *self, const char *name, size_t line) {
  double id = 0;
  if (pf_parse_number(name, &id) && id == floor(id)) {
    self->numbers++;
  } else if (self->words++ == 0 ||
             (pf_table_is_missing(name) && !pf_table_is_missing(self->suspect.text))) {
    self->suspect = pf_quote(name);
    self->suspect_line = line;
  }
}

/* A damaged cell would otherwise become a node. Naming the format vouches for the file. */
static proxflow_status check_tally(const pf_graph_file *file, const reader *self,
                                   proxflow_error *error) {
  if (file->options.format || self->words == 0) return PROXFLOW_OK;
  if (self->numbers > self->words && (self->words == 1 || pf_table_is_missing(self->suspect.text)))
    return PF_TEXT_INVALID_AT(file->text, self->suspect_line, error,
                              "\"%s\" is not a whole number, as the other nodes are; if it is a "
                              "name, give the format \"edges\"",
                              self->suspect.text);
  if (pf_table_is_number(self->suspect.text) && !pf_names_edge_ends(file->table))
    return PF_TEXT_INVALID_AT(file->text, self->suspect_line, error,
                              "\"%s\" is not a node's number; coordinates need a radius, and such "
                              "names need the format \"edges\"",
                              self->suspect.text);
  return PROXFLOW_OK;
}

static proxflow_status read_node(pf_graph_file *file, reader *self, size_t column, size_t *node,
                                 proxflow_error *error) {
  const pf_table *table = file->table;
  const char *name = column < table->count ? table->cells[column] : "";
  if (!*name)
    return PF_TEXT_INVALID_AT(file->text, table->line, error,
                              "an edge needs two nodes, and the one in column %zu is missing",
                              column + 1);
  tally(self, name, table->line);
  if (!self->bipartite) return pf_names_add(&file->names, name, node, error);
  const size_t size = sizeof "right " + strlen(name);
  char *sided = malloc(size);
  if (!sided) return PF_NO_MEMORY(error);
  (void)snprintf(sided, size, "%s %s", column ? "right" : "left", name);
  const proxflow_status status = pf_names_add(&file->names, sided, node, error);
  free(sided);
  return status;
}

/* NetworkX writes {} or {'weight': 2.5, 'colour': 'red'}. */
static proxflow_status read_attributes(const pf_graph_file *file, char *cell, double *weight,
                                       proxflow_error *error) {
  static const char key[] = "'weight':";
  char *value = strstr(cell, key);
  if (!value) return PROXFLOW_OK;
  value += strlen(key);
  value[strcspn(value, ",})")] = '\0';
  if (strchr(value, '(')) value = strchr(value, '(') + 1; /* np.float64(2.5) */
  value = pf_trim(value);
  if (pf_parse_number(value, weight)) return PROXFLOW_OK;
  return PF_TEXT_INVALID_AT(file->text, file->table->line, error,
                            "the weight \"%s\" is not a finite number", pf_quote(value).text);
}

static proxflow_status read_edge(pf_graph_file *file, reader *self, proxflow_error *error) {
  pf_table *table = file->table;
  size_t from = 0, to = 0;
  double weight = 1;
  /* Columns after the weight, such as KONECT's times, may come and go. */
  if (table->count > table->columns && table->count > 2 &&
      (table->names || table->columns < 3 || !pf_table_is_number(table->cells[table->count - 1])))
    return PF_TEXT_INVALID_AT(file->text, table->line, error, "the row has %zu cells, but %s %zu",
                              table->count, table->names ? "the header has" : "most have",
                              table->columns);
  PF_TRY(read_node(file, self, self->source, &from, error));
  PF_TRY(read_node(file, self, self->target, &to, error));
  if (self->weight < table->count && table->cells[self->weight][0] == '{')
    PF_TRY(read_attributes(file, table->cells[self->weight], &weight, error));
  else if (self->weight != PF_NO_COLUMN)
    PF_TRY(pf_table_number(table, self->weight, &weight, error));
  return pf_graph_file_add(file, from, to, weight, table->line, error);
}

static proxflow_status read_file(pf_graph_file *file, proxflow_error *error) {
  reader self = {0};
  read_comments(file, &self);
  PF_TRY(choose_columns(file, &self, error));
  size_t rows = 0;
  for (bool found = true;; rows++) {
    PF_TRY(pf_table_next(file->table, &found, error));
    if (!found) break;
    PF_TRY(read_edge(file, &self, error));
  }
  if (rows >= self.declared_edges) return check_tally(file, &self, error);
  return PF_TEXT_INVALID(
      file->text, error,
      "the file ends after %zu of the %zu edges that its comments declare; is it truncated?", rows,
      self.declared_edges);
}

static bool recognizes(const pf_graph_file *file) {
  (void)file;
  return true;
}

const pf_format pf_format_edges = {
    {"edges", ".edges .edgelist .el",
     "an edge list (CSV, SNAP, KONECT, NetworkX): two nodes and perhaps a weight"},
    true,
    recognizes,
    read_file};
