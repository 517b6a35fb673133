/* Expat fetches nothing unless it is given a handler for external entities, and it is given none.
 */
#include <expat.h>
#include <stdlib.h>
#include <string.h>

#include "problems/graphs/format.h"
#include "problems/text/grow.h"

enum { MAX_DEPTH = 256, MAX_BYTES = 2000000000, CHUNK = 1 << 24, MAX_NUMBER = 128 };

typedef enum element { OTHER, ROOT, WEIGHT_KEY, DEFAULT_WEIGHT, GRAPH, NODE, EDGE, WEIGHT } element;

typedef struct reader {
  pf_graph_file *file;
  XML_Parser parser;
  proxflow_status status;
  proxflow_error *error;
  size_t lines_skipped;
  element open[MAX_DEPTH + 1];
  size_t depth, graphs;
  pf_names weight_keys; /* a writer may declare one for each type of number */
  double default_weight;
  size_t *undeclared_at, capacity; /* for each node, 0 or the line of an edge that named it */
  proxflow_edge edge;
  size_t edge_line;
  bool in_edge;
  char number[MAX_NUMBER];
  size_t number_size;
  bool arcs_by_default, one_way; /* of the graph, and of the open edge */
} reader;

static size_t line_of(const reader *self) {
#if XML_MAJOR_VERSION * 100 + XML_MINOR_VERSION >= 209
  return (size_t)XML_GetCurrentLineNumber64(self->parser) + self->lines_skipped;
#else
  return (size_t)XML_GetCurrentLineNumber(self->parser) + self->lines_skipped;
#endif
}

#define REFUSE(self, ...) \
  PF_TEXT_INVALID_AT((self)->file->text, line_of(self), (self)->error, __VA_ARGS__)

static bool is(const char *name, const char *local) {
  const char *colon = strchr(name, ':');
  return pf_same_word(colon ? colon + 1 : name, local);
}

static const char *attribute(const char **attributes, const char *name, const char *fallback) {
  for (; *attributes; attributes += 2)
    if (pf_same_word(attributes[0], name)) return attributes[1];
  return fallback;
}

static proxflow_status find_node(reader *self, const char **attributes, const char *role,
                                 size_t *node, bool *is_new) {
  const char *name = attribute(attributes, role, NULL);
  if (!name) return REFUSE(self, "the attribute \"%s\" is missing", role);
  const size_t known = self->file->names.count;
  size_t *grown = pf_grow(self->undeclared_at, &self->capacity, known + 1, sizeof *grown);
  if (!grown) return PF_NO_MEMORY(self->error);
  self->undeclared_at = grown;
  PF_TRY(pf_names_add(&self->file->names, name, node, self->error));
  *is_new = *node == known;
  if (*is_new) grown[known] = line_of(self);
  return PROXFLOW_OK;
}

static proxflow_status start_node(reader *self, const char **attributes) {
  size_t node = 0;
  bool is_new = false;
  PF_TRY(find_node(self, attributes, "id", &node, &is_new));
  if (!is_new && self->undeclared_at[node] == 0)
    return REFUSE(self, "the node \"%s\" is declared twice",
                  pf_quote(pf_names_get(&self->file->names, node)).text);
  self->undeclared_at[node] = 0;
  return PROXFLOW_OK;
}

static proxflow_status start_edge(reader *self, const char **attributes) {
  bool is_new = false;
  if (self->in_edge) return REFUSE(self, "an edge lies within another");
  self->in_edge = true;
  self->edge.weight = self->default_weight;
  self->edge_line = line_of(self);
  self->one_way =
      pf_same_word(attribute(attributes, "directed", self->arcs_by_default ? "true" : ""), "true");
  if (self->one_way) self->file->direction = PF_DIRECTED;
  PF_TRY(find_node(self, attributes, "source", &self->edge.from, &is_new));
  return find_node(self, attributes, "target", &self->edge.to, &is_new);
}

static bool declares_weight(const char **attributes) {
  const char *scope = attribute(attributes, "for", "all");
  return (pf_same_word(scope, "edge") || pf_same_word(scope, "all")) &&
         pf_same_word(attribute(attributes, "attr.name", attribute(attributes, "id", "")),
                      "weight");
}

static element classify(const reader *self, const char *name, const char **attributes) {
  const element parent = self->open[self->depth];
  if (self->depth == 0) return is(name, "graphml") ? ROOT : OTHER;
  if (parent == ROOT && is(name, "key") && declares_weight(attributes)) return WEIGHT_KEY;
  if (parent == WEIGHT_KEY && is(name, "default")) return DEFAULT_WEIGHT;
  if ((parent == ROOT || parent == NODE) && is(name, "graph")) return GRAPH;
  if (parent == GRAPH) return is(name, "node") ? NODE : is(name, "edge") ? EDGE : OTHER;
  if (parent != EDGE || !is(name, "data")) return OTHER;
  const char *key = attribute(attributes, "key", "");
  return pf_same_word(key, "weight") || pf_names_contain(&self->weight_keys, key) ? WEIGHT : OTHER;
}

static proxflow_status start(reader *self, const char *name, const char **attributes) {
  const element parent = self->open[self->depth], kind = classify(self, name, attributes);
  if (self->depth == 0 && kind != ROOT)
    return REFUSE(self, "the root element is <%s>, not <graphml>", pf_quote(name).text);
  if (self->depth == MAX_DEPTH)
    return REFUSE(self, "elements are nested past the limit of %d", MAX_DEPTH);
  if (parent == GRAPH && is(name, "hyperedge"))
    return REFUSE(self, "a hyperedge has no place in a graph");
  self->open[++self->depth] = kind;
  self->number_size = 0;
  size_t key = 0;
  if (kind == WEIGHT_KEY)
    return pf_names_add(&self->weight_keys, attribute(attributes, "id", ""), &key, self->error);
  if (kind == NODE) return start_node(self, attributes);
  if (kind == EDGE) return start_edge(self, attributes);
  if (kind != GRAPH) return PROXFLOW_OK;
  if (parent == ROOT && self->graphs++ > 0)
    return REFUSE(self, "the file holds a second graph; keep one");
  self->arcs_by_default = pf_same_word(
      attribute(attributes, "edgedefault", self->arcs_by_default ? "directed" : ""), "directed");
  if (self->arcs_by_default) self->file->direction = PF_DIRECTED;
  return PROXFLOW_OK;
}

static proxflow_status end(reader *self) {
  const element kind = self->open[self->depth--];
  if (kind == EDGE) {
    self->in_edge = false;
    if (!self->one_way && self->file->use == PF_AS_ARCS)
      PF_TRY(pf_graph_file_add(self->file, self->edge.to, self->edge.from, self->edge.weight,
                               self->edge_line, self->error));
    return pf_graph_file_add(self->file, self->edge.from, self->edge.to, self->edge.weight,
                             self->edge_line, self->error);
  }
  if (kind != WEIGHT && kind != DEFAULT_WEIGHT) return PROXFLOW_OK;
  self->number[self->number_size] = '\0';
  const char *word = pf_trim(self->number);
  if (kind == DEFAULT_WEIGHT && !*word) return PROXFLOW_OK;
  if (pf_parse_number(word, kind == WEIGHT ? &self->edge.weight : &self->default_weight))
    return PROXFLOW_OK;
  return REFUSE(self, "the weight \"%s\" is not a finite number", pf_quote(word).text);
}

static void record(reader *self, proxflow_status status) {
  self->status = status;
  if (status != PROXFLOW_OK) XML_StopParser(self->parser, XML_FALSE);
}

static void XMLCALL on_start(void *user, const char *name, const char **attributes) {
  reader *self = user;
  if (self->status == PROXFLOW_OK) record(self, start(self, name, attributes));
}

static void XMLCALL on_end(void *user, const char *name) {
  reader *self = user;
  (void)name;
  if (self->status == PROXFLOW_OK) record(self, end(self));
}

/* Keeps a weight's text, with each run of white space as one space. */
static void XMLCALL on_text(void *user, const char *text, int length) {
  reader *self = user;
  if (self->open[self->depth] != WEIGHT && self->open[self->depth] != DEFAULT_WEIGHT) return;
  for (int k = 0; k < length && self->status == PROXFLOW_OK; k++) {
    if (self->number_size + 1 == MAX_NUMBER)
      record(self, REFUSE(self, "the weight is too long to be a number"));
    else if ((unsigned char)text[k] > ' ')
      self->number[self->number_size++] = text[k];
    else if (self->number_size > 0 && self->number[self->number_size - 1] != ' ')
      self->number[self->number_size++] = ' ';
  }
}

/* Entities and default attributes can multiply a small file, and no graph needs them. */
static void XMLCALL on_doctype(void *user, const char *name, const char *system_id,
                               const char *public_id, int has_declarations) {
  reader *self = user;
  (void)name, (void)system_id, (void)public_id;
  if (has_declarations)
    record(self, REFUSE(self, "the DOCTYPE has entity or other declarations, which are not read"));
}

static proxflow_status parse(reader *self, const char *content, size_t size) {
  XML_SetUserData(self->parser, self);
  XML_SetElementHandler(self->parser, on_start, on_end);
  XML_SetCharacterDataHandler(self->parser, on_text);
  XML_SetStartDoctypeDeclHandler(self->parser, on_doctype);
  /* XML allows nothing before its declaration, but people leave blank lines there. */
  for (; size > 0 && (unsigned char)*content <= ' '; size--)
    self->lines_skipped += *content++ == '\n';
  for (bool last = false; !last;) {
    last = size <= CHUNK;
    const size_t piece = last ? size : CHUNK;
    if (XML_Parse(self->parser, content, (int)piece, last) != XML_STATUS_OK) {
      const enum XML_Error code = XML_GetErrorCode(self->parser);
      PF_TRY(self->status);
      if (code == XML_ERROR_NO_MEMORY) return PF_NO_MEMORY(self->error);
      const bool cut = code == XML_ERROR_NO_ELEMENTS || code == XML_ERROR_UNCLOSED_TOKEN;
      return REFUSE(self, "the XML is malformed: %s",
                    cut ? "it ends early; is it truncated?" : XML_ErrorString(code));
    }
    content += piece;
    size -= piece;
  }
  const pf_names *names = &self->file->names;
  for (size_t node = 0; self->undeclared_at && node < names->count; node++)
    if (self->undeclared_at[node] > 0)
      return PF_TEXT_INVALID_AT(self->file->text, self->undeclared_at[node], self->error,
                                "the edge names the node \"%s\", which is never declared",
                                pf_quote(pf_names_get(names, node)).text);
  return PROXFLOW_OK;
}

static proxflow_status read_file(pf_graph_file *file, proxflow_error *error) {
  char *content = NULL;
  size_t size = 0;
  PF_TRY(pf_text_read_all(file->text, MAX_BYTES, &content, &size, error));
  file->direction = PF_UNDIRECTED;
  /* The text layer has decoded the file, whatever its declaration says. */
  reader self = {
      .file = file, .parser = XML_ParserCreate("UTF-8"), .error = error, .default_weight = 1};
  proxflow_status status;
  if (self.parser) {
    status = parse(&self, content, size);
    XML_ParserFree(self.parser);
  } else {
    status = PF_NO_MEMORY(error);
  }
  pf_names_release(&self.weight_keys);
  free(self.undeclared_at);
  free(content);
  return status;
}

/* An edge list may start with a bracket too, if its nodes are written as <address>. */
static bool recognizes(const pf_graph_file *file) {
  const char *first = file->head[0];
  return pf_has_ending(file, &pf_format_graphml) || pf_starts_with(first, "<?xml") ||
         pf_starts_with(first, "<!") || pf_starts_with(first, "<graphml") ||
         pf_starts_with(first, "<html");
}

const pf_format pf_format_graphml = {
    {"graphml", ".graphml .xml", "GraphML, with weights from the edge attribute \"weight\""},
    false,
    recognizes,
    read_file};
