/* CSV and LIBSVM data sets. The input's length picks the options. */
#include <math.h>

#include "problems/data/dataset.h"
#include "tests/fuzz/check.h"

static void check_dataset(pf_dataset *set) {
  check(set->rows > 0 && set->features > 0);
  for (size_t k = 0; k < set->features; k++) check_utf8(set->names[k]);
  for (size_t r = 0; r < set->rows; r++)
    check(set->loss == PF_LOGISTIC ? fabs(set->b[r]) == 1 : isfinite(set->b[r]));
  if (set->rows * set->features > 10000) return;
  pf_dataset_standardize(set, NULL);
  for (size_t i = 0; i < set->rows * set->features; i++) check(isfinite(set->a[i]));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const pf_column targets[] = {{NULL, 0}, {"y", 0}, {NULL, 1}};
  pf_column feature = {NULL, 2};
  const bool select = size % 5 == 0;
  const pf_data_options options = {.loss = (pf_loss)(size % 2),
                                   .target = targets[size % 3],
                                   .features = select ? &feature : NULL,
                                   .feature_count = select};
  pf_text *text = NULL;
  pf_dataset set = {0};
  proxflow_error error = {0};
  proxflow_status status = pf_text_open_memory("input", data, size, NULL, &text, &error);
  if (status == PROXFLOW_OK) status = pf_dataset_read(text, &options, &set, &error);
  check_outcome(status, &error);
  if (status == PROXFLOW_OK) check_dataset(&set);
  pf_dataset_clear(&set);
  pf_text_close(text);
  return 0;
}
