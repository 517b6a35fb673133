/* One node a row, with its place. Nodes within the radius of each other are joined. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "problems/graphs/columns.h"
#include "problems/graphs/format.h"
#include "problems/graphs/nearby.h"
#include "problems/text/grow.h"

static const double earth_radius = 6371.0088; /* the mean, in km */

typedef struct reader {
  size_t id, axis[PF_AXES]; /* columns */
  bool geographic;
  pf_point *points;
  size_t count, capacity;
} reader;

static bool find_named_axes(const pf_table *table, reader *self) {
  self->axis[0] = pf_table_any_column(table, pf_x_columns);
  self->axis[1] = pf_table_any_column(table, pf_y_columns);
  self->axis[2] = pf_table_any_column(table, pf_z_columns);
  self->geographic = self->axis[0] == PF_NO_COLUMN || self->axis[1] == PF_NO_COLUMN;
  if (self->geographic) {
    self->axis[0] = pf_table_any_column(table, pf_latitude_columns);
    self->axis[1] = pf_table_any_column(table, pf_longitude_columns);
    self->axis[2] = PF_NO_COLUMN;
  }
  self->geographic &= self->axis[0] != PF_NO_COLUMN && self->axis[1] != PF_NO_COLUMN;
  return self->axis[0] != PF_NO_COLUMN && self->axis[1] != PF_NO_COLUMN;
}

/* Whether the first column holds words, or whole numbers that rise. */
static bool starts_with_ids(const pf_table *table) {
  size_t count = 0, previous = 0, id = 0;
  for (size_t r = 0;; r++, previous = id) {
    char *const *cells = pf_table_preview(table, r, &count);
    if (count == 0 || (r == 0 && !pf_table_is_number(cells[0]))) return true;
    if (strchr(cells[0], '.') || !pf_parse_count(cells[0], &id) || (r > 0 && id <= previous))
      return false;
  }
}

static proxflow_status choose_columns(const pf_graph_file *file, reader *self,
                                      proxflow_error *error) {
  const pf_table *table = file->table;
  self->id = pf_table_any_column(table, pf_id_columns);
  if (find_named_axes(table, self)) {
    const bool first_is_free = self->axis[0] > 0 && self->axis[1] > 0 && self->axis[2] > 0;
    if (self->id == PF_NO_COLUMN && first_is_free && starts_with_ids(table) &&
        pf_ends_with(table->names[0], "id"))
      self->id = 0;
    return PROXFLOW_OK;
  }
  const size_t first =
      self->id == 0 || table->columns == 4 || (table->columns == 3 && starts_with_ids(table));
  if (table->columns < first + 2 || table->columns > first + PF_AXES ||
      (self->id != PF_NO_COLUMN && self->id > 0))
    return PF_TEXT_INVALID_AT(
        file->text, table->line, error,
        "expected the columns \"x\" and \"y\", with \"id\" and \"z\" if wanted");
  self->id = first ? 0 : PF_NO_COLUMN;
  for (size_t c = 0; c < PF_AXES; c++)
    self->axis[c] = first + c < table->columns ? first + c : PF_NO_COLUMN;
  if (table->columns > 2)
    pf_notify(&file->options.notifier,
              "%s: the columns are taken to be %sx, y%s; a header can say otherwise",
              pf_text_name(file->text), first ? "id, " : "",
              self->axis[2] == PF_NO_COLUMN ? "" : ", z");
  return PROXFLOW_OK;
}

static proxflow_status place_on_earth(const pf_graph_file *file, double *at,
                                      proxflow_error *error) {
  if (fabs(at[0]) > 90 || fabs(at[1]) > 360)
    return PF_TEXT_INVALID_AT(file->text, file->table->line, error,
                              "the latitude or longitude is out of range for degrees");
  const double latitude = at[0] * M_PI / 180, longitude = at[1] * M_PI / 180;
  at[0] = cos(latitude) * cos(longitude);
  at[1] = cos(latitude) * sin(longitude);
  at[2] = sin(latitude);
  return PROXFLOW_OK;
}

static proxflow_status read_point(pf_graph_file *file, reader *self, proxflow_error *error) {
  pf_table *table = file->table;
  if (table->count != table->columns)
    return PF_TEXT_INVALID_AT(file->text, table->line, error,
                              "the row has %zu cells, but the table has %zu", table->count,
                              table->columns);
  pf_point point = {.node = self->count};
  for (size_t c = 0; c < PF_AXES; c++)
    if (self->axis[c] != PF_NO_COLUMN)
      PF_TRY(pf_table_number(table, self->axis[c], &point.at[c], error));
  if (self->geographic) PF_TRY(place_on_earth(file, point.at, error));
  const char *name = self->id == PF_NO_COLUMN ? table->row_name : table->cells[self->id];
  if (name) PF_TRY(pf_names_add(&file->names, name, &point.node, error));
  if (name && (!*name || point.node != self->count))
    return PF_TEXT_INVALID_AT(file->text, table->line, error, "the node's id \"%s\" is %s",
                              pf_quote(name).text, *name ? "used twice" : "missing");
  pf_point *points = pf_grow(self->points, &self->capacity, self->count + 1, sizeof *points);
  if (!points) return PF_NO_MEMORY(error);
  self->points = points;
  points[self->count++] = point;
  return pf_graph_file_declare(file, self->count, error);
}

static proxflow_status read_points(pf_graph_file *file, reader *self, proxflow_error *error) {
  double radius = file->options.radius;
  if (radius == 0)
    return PF_TEXT_INVALID_AT(file->text, 0, error,
                              "the file holds node coordinates, so it needs a radius (--radius) "
                              "within which nodes are joined");
  PF_TRY(choose_columns(file, self, error));
  for (bool found = true;;) {
    PF_TRY(pf_table_next(file->table, &found, error));
    if (!found) break;
    PF_TRY(read_point(file, self, error));
  }
  if (self->geographic) {
    pf_notify(&file->options.notifier,
              "%s: the places are latitudes and longitudes, so the radius is in km",
              pf_text_name(file->text));
    radius = 2 * sin(fmin(radius / earth_radius, M_PI) / 2); /* the chord of the unit sphere */
  }
  const proxflow_status status =
      pf_join_nearby(self->points, self->count, radius, &file->list, error);
  if (status != PROXFLOW_OK) pf_prefix_error(error, "%s", pf_text_name(file->text));
  return status;
}

static proxflow_status read_file(pf_graph_file *file, proxflow_error *error) {
  reader self = {0};
  file->direction = PF_UNDIRECTED;
  const proxflow_status status = read_points(file, &self, error);
  free(self.points);
  return status;
}

static bool recognizes(const pf_graph_file *file) {
  reader self = {0};
  if (pf_names_edge_ends(file->table) || pf_has_ending(file, &pf_format_edges)) return false;
  if (file->options.radius > 0 || pf_has_ending(file, &pf_format_coordinates)) return true;
  /* A matrix may have nodes named x and y. */
  const bool has_ids = pf_table_any_column(file->table, pf_id_columns) != PF_NO_COLUMN;
  return find_named_axes(file->table, &self) && (has_ids || !pf_format_matrix.recognizes(file));
}

const pf_format pf_format_coordinates = {
    {"coordinates", ".xy .xyz",
     "node coordinates; nodes within the radius of each other are joined"},
    true,
    recognizes,
    read_file};
