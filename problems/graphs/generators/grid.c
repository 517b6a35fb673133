#include <math.h>

#include "problems/graphs/generator.h"

static double column_count(const double *arguments) {
  return arguments[1] > 0 ? arguments[1] : arguments[0];
}

/* Each eigenvalue is the sum of one from each of two paths. */
static pf_outline outline(const double *arguments) {
  const double rows = arguments[0], columns = column_count(arguments);
  return (pf_outline){
      rows * columns, 2 * rows * columns - rows - columns,
      pf_path_eigenvalue(1, fmax(rows, columns)),
      pf_path_eigenvalue(rows - 1, rows) + pf_path_eigenvalue(columns - 1, columns)};
}

static proxflow_status make(const double *arguments, pf_arcs *list, proxflow_error *error) {
  const size_t columns = (size_t)column_count(arguments);
  for (size_t i = 0; i < list->nodes; i++) {
    if ((i + 1) % columns != 0) PF_TRY(pf_arcs_add(list, i, i + 1, 1, error));
    if (i + columns < list->nodes) PF_TRY(pf_arcs_add(list, i, i + columns, 1, error));
  }
  return PROXFLOW_OK;
}

const pf_generator pf_generator_grid = {
    {"grid", "grid:ROWS[xCOLUMNS]", "a rectangular lattice, numbered row by row"},
    1,
    {PF_COUNT_ARGUMENT("ROWS", 1, 0), PF_COUNT_ARGUMENT("COLUMNS", 1, 0)},
    outline,
    make};
