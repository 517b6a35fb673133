#include <math.h>
#include <string.h>

#include "lib/base/memory.h"
#include "problems/text/table.h"
#include "problems/text/words.h"
#include "problems/trajectory/trajectory.h"

enum { MOST_NOTES = 64 };
static const size_t time_column = SIZE_MAX;

struct proxflow_trajectory_reader {
  pf_text *text;
  pf_table *table;
  char *notes[MOST_NOTES]; /* each a key, a NUL, and the value */
  size_t note_count;
  char *commented_header; /* as numpy.savetxt writes it */
  size_t agents, dimension;
  size_t *destination; /* for each column, its index in the state or time_column */
  double t;
};

static proxflow_status keep_comment(proxflow_trajectory_reader *reader, const char *comment,
                                    proxflow_error *error) {
  const char *colon = strchr(comment, ':');
  if (!colon && strstr(comment, "x_0_0")) {
    free(reader->commented_header);
    reader->commented_header = strdup(comment);
    return reader->commented_header ? PROXFLOW_OK : PF_NO_MEMORY(error);
  }
  if (!colon || reader->note_count == MOST_NOTES) return PROXFLOW_OK;
  char *note = strdup(comment);
  if (!note) return PF_NO_MEMORY(error);
  char *split = note + (colon - comment);
  const char *value = pf_trim(split + 1);
  *split = '\0';
  memmove(split + 1, value, strlen(value) + 1);
  reader->notes[reader->note_count++] = note;
  return PROXFLOW_OK;
}

/* A spreadsheet pads a comment with empty cells, and may quote it. */
static char *comment_of(char *line) {
  line += line[0] == '"';
  if (line[0] != '#') return NULL;
  size_t length = strlen(line);
  while (strchr(",;\t\"", line[length - 1])) line[--length] = '\0';
  return pf_trim(line + 1);
}

static proxflow_status read_comments(proxflow_trajectory_reader *reader, proxflow_error *error) {
  pf_text_mark(reader->text);
  for (;;) {
    char *line = NULL;
    PF_TRY(pf_text_next_content(reader->text, "", &line, error));
    if (!line) return PF_INVALID(error, "%s has no header and no rows", pf_text_name(reader->text));
    const char *comment = comment_of(line);
    if (comment) {
      PF_TRY(keep_comment(reader, comment, error));
    } else if (line[strspn(line, ",;\t ")]) {
      if (strstr(line, "_0_0")) {
        free(reader->commented_header);
        reader->commented_header = NULL;
      }
      pf_text_rewind(reader->text);
      return PROXFLOW_OK;
    }
  }
}

typedef struct component {
  size_t part, agent, coordinate;
} component;

static bool parse_index(const char **rest, size_t *index) {
  const char *c = *rest;
  const size_t digits = *c == '_' ? strspn(c + 1, "0123456789") : 0;
  if (digits == 0 || digits > 9) return false;
  *index = strtoul(c + 1, NULL, 10);
  *rest = c + 1 + digits;
  return true;
}

static bool parse_component(const char *name, component *parsed) {
  static const char parts[] = "xzvXZV";
  const char *part = *name ? strchr(parts, *name++) : NULL;
  if (!part) return false;
  parsed->part = (size_t)(part - parts) % 3;
  return parse_index(&name, &parsed->agent) && parse_index(&name, &parsed->coordinate) && !*name;
}

static bool is_time(const char *name) {
  return pf_same_word(name, "t") || pf_same_word(name, "time");
}

static proxflow_status measure(proxflow_trajectory_reader *reader, char *const *names, size_t count,
                               proxflow_error *error) {
  const char *file = pf_text_name(reader->text);
  for (size_t j = 0; j < count; j++) {
    if (is_time(names[j])) continue;
    component c;
    if (!parse_component(names[j], &c))
      return PF_INVALID(error,
                        "%s: column %zu is named \"%s\", but a trajectory's header is "
                        "t,x_0_0,x_0_1,...,z_0_0,...,v_0_0,...",
                        file, j + 1, pf_quote(names[j]).text);
    if (c.agent >= reader->agents) reader->agents = c.agent + 1;
    if (c.coordinate >= reader->dimension) reader->dimension = c.coordinate + 1;
  }
  const uint64_t needed = 1 + 3 * (uint64_t)reader->agents * reader->dimension;
  if (needed == 1 || needed != count)
    return PF_INVALID(error,
                      "%s: the header has %zu columns, but t, x, z and v of %zu agents of "
                      "dimension %zu make %llu",
                      file, count, reader->agents, reader->dimension, (unsigned long long)needed);
  return PROXFLOW_OK;
}

static proxflow_status map_columns(proxflow_trajectory_reader *reader, char *const *names,
                                   size_t count, proxflow_error *error) {
  PF_TRY(measure(reader, names, count, error));
  reader->destination = PF_NEW(size_t, count);
  bool *seen = PF_NEW(bool, count);
  proxflow_status status = seen && reader->destination ? PROXFLOW_OK : PF_NO_MEMORY(error);
  for (size_t j = 0; j < count && status == PROXFLOW_OK; j++) {
    component c;
    const bool in_state = parse_component(names[j], &c);
    const size_t index =
        in_state ? (c.part * reader->agents + c.agent) * reader->dimension + c.coordinate
                 : count - 1;
    if (seen[index])
      status =
          PF_INVALID(error, "%s: the header names %s twice", pf_text_name(reader->text), names[j]);
    seen[index] = true;
    reader->destination[j] = in_state ? index : time_column;
  }
  free(seen);
  return status;
}

static proxflow_status map_commented_header(proxflow_trajectory_reader *reader,
                                            proxflow_error *error) {
  const size_t columns = reader->table->columns;
  char **names = PF_NEW(char *, columns + 1);
  if (!names) return PF_NO_MEMORY(error);
  size_t count = 0;
  char *rest = NULL;
  for (char *start = reader->commented_header; count <= columns; start = NULL, count++) {
    names[count] = strtok_r(start, ",; \t", &rest);
    if (!names[count]) break;
  }
  proxflow_status status;
  if (count == columns)
    status = map_columns(reader, names, count, error);
  else
    status = PF_INVALID(error, "%s: the rows have %zu cells, and the header has not",
                        pf_text_name(reader->text), columns);
  free((void *)names);
  return status;
}

static proxflow_status read_header(proxflow_trajectory_reader *reader, proxflow_error *error) {
  PF_TRY(read_comments(reader, error));
  const pf_table_options options = {.header = reader->commented_header ? PF_HEADER_ABSENT
                                                                       : PF_HEADER_PRESENT};
  PF_TRY(pf_table_open(reader->text, &options, &reader->table, error));
  if (reader->commented_header) return map_commented_header(reader, error);
  return map_columns(reader, reader->table->names, reader->table->columns, error);
}

proxflow_status pf_trajectory_reader_adopt(pf_text *text, proxflow_trajectory_reader **reader,
                                           proxflow_error *error) {
  proxflow_trajectory_reader *made = PF_NEW(proxflow_trajectory_reader, 1);
  if (!made) {
    pf_text_close(text);
    return PF_NO_MEMORY(error);
  }
  made->text = text;
  made->t = -INFINITY;
  const proxflow_status status = read_header(made, error);
  if (status == PROXFLOW_OK)
    *reader = made;
  else
    proxflow_trajectory_reader_free(made);
  return status;
}

proxflow_status proxflow_trajectory_reader_open(const char *path,
                                                proxflow_trajectory_reader **reader,
                                                proxflow_error *error) {
  PF_REQUIRE(reader, error);
  *reader = NULL;
  PF_REQUIRE(path, error);
  pf_text *text = NULL;
  PF_TRY(pf_text_open(path, NULL, &text, error));
  return pf_trajectory_reader_adopt(text, reader, error);
}

void proxflow_trajectory_reader_free(proxflow_trajectory_reader *reader) {
  if (!reader) return;
  pf_table_close(reader->table);
  pf_text_close(reader->text);
  for (size_t i = 0; i < reader->note_count; i++) free(reader->notes[i]);
  free(reader->commented_header);
  free(reader->destination);
  free(reader);
}

static bool parse_not_finite(const char *cell, double *value) {
  const char *word = cell + (*cell == '-' || *cell == '+');
  if (pf_same_word(word, "nan"))
    *value = NAN;
  else if (pf_same_word(word, "inf") || pf_same_word(word, "infinity"))
    *value = *cell == '-' ? -INFINITY : INFINITY;
  else
    return false;
  return true;
}

proxflow_status proxflow_trajectory_read(proxflow_trajectory_reader *reader, double *t,
                                         double *state, size_t size, bool *found,
                                         proxflow_error *error) {
  PF_REQUIRE(reader, error);
  PF_REQUIRE(t, error);
  PF_REQUIRE(state, error);
  PF_REQUIRE(found, error);
  pf_table *table = reader->table;
  if (size != table->columns - 1)
    return PF_INVALID(error, "%s: a state has %zu numbers, not %zu", pf_text_name(reader->text),
                      table->columns - 1, size);
  PF_TRY(pf_table_next(table, found, error));
  if (!*found) return PROXFLOW_OK;
  for (size_t j = 0; j <= size; j++) {
    const size_t index = reader->destination[j];
    if (index == time_column)
      PF_TRY(pf_table_number(table, j, t, error));
    else if (!parse_not_finite(table->cells[j], &state[index]))
      PF_TRY(pf_table_number(table, j, &state[index], error));
  }
  if (*t < reader->t)
    return PF_TEXT_INVALID_AT(reader->text, table->line, error,
                              "t = %.10g comes after t = %.10g, but times must not decrease", *t,
                              reader->t);
  reader->t = *t;
  return PROXFLOW_OK;
}

size_t proxflow_trajectory_reader_agents(const proxflow_trajectory_reader *reader) {
  return reader ? reader->agents : 0;
}

size_t proxflow_trajectory_reader_dimension(const proxflow_trajectory_reader *reader) {
  return reader ? reader->dimension : 0;
}

const char *proxflow_trajectory_reader_note(const proxflow_trajectory_reader *reader,
                                            const char *key) {
  for (size_t i = 0; reader && key && i < reader->note_count; i++)
    if (pf_same_word(reader->notes[i], key)) return reader->notes[i] + strlen(key) + 1;
  return NULL;
}

size_t pf_trajectory_line(const proxflow_trajectory_reader *reader) {
  return reader->table->line;
}

bool pf_trajectory_line_ended(const proxflow_trajectory_reader *reader) {
  return pf_text_line_ended(reader->text);
}
