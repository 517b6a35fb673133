/* Seeded problems at every tolerance, each of which must reach its minimiser. */
#include <math.h>

#include "bench/speed/speed.h"

enum { RUN_SECONDS = 60, TOLERANCES = 8 };

/* Far above what agreement to 1e-6 leaves, and far below a wrong answer. */
static const double FARTHEST = 1e-3;

static const pf_column columns[] = {{"seed", "seed", "count"},
                                    {"problem", "problem", "text"},
                                    {"tolerance", "tolerance", "real"},
                                    {"status", "status", "text"},
                                    {"t", "t", "real"},
                                    {"distance", "distance", "error"},
                                    {"steps", "steps", "count"},
                                    {"rejected_steps", "rejected", "count"},
                                    {"seconds", "seconds", "real"},
                                    {NULL, NULL, NULL}};

static proxflow_status run_case(pf_speed *speed, pf_node table, long seed, int *failures) {
  pf_bench *bench = &speed->bench;
  const double tolerance = pow(10, (double)(-3 - seed % TOLERANCES));
  const proxflow_settings settings = pf_speed_settings(speed, tolerance, 1e-6, RUN_SECONDS);
  proxflow_problem *problem;
  char text[256];
  PF_TRY(pf_sweep_case(seed, &problem, text, sizeof text, bench->error));
  pf_measured m;
  double distance;
  proxflow_status status = pf_bench_announce(bench, "seed %ld: %s", seed, text);
  if (status == PROXFLOW_OK) status = pf_run_and_judge(bench, problem, &settings, &m, &distance);
  proxflow_problem_free(problem);
  PF_TRY(status);
  if (pf_finished(&m) && !(distance <= FARTHEST))
    pf_set_error(&m.outcome, PROXFLOW_CHECK_FAILED, "%s",
                 isnan(distance) ? "the minimiser could not be computed"
                                 : "it stopped far from the minimiser");
  const pf_node row = pf_add_row(table);
  pf_put_number(row, "seed", (double)seed);
  pf_put_text(row, "problem", "%s", text);
  pf_put_number(row, "tolerance", tolerance);
  pf_put_number(row, "distance", distance);
  pf_put_measured(row, &m);
  if (pf_finished(&m)) return PROXFLOW_OK;
  pf_add_note(table, "Seed %ld failed: %s.", seed, m.outcome.message);
  ++*failures;
  return PROXFLOW_OK;
}

proxflow_status pf_speed_sweep(pf_speed *speed) {
  const proxflow_bench_options *options = &speed->bench.options;
  proxflow_report *report = speed->bench.report;
  const pf_node table = pf_add_table(report, "sweep", NULL, "Seeded sweep", columns);
  pf_put_text(pf_provenance(report), "seed", "%ld", options->seed);
  pf_add_note(table,
              "Each run must agree to 1e-6, and end within %g of the minimiser. A seed alone fixes "
              "its row, so --seed N --cases 1 repeats one.",
              FARTHEST);
  int failures = 0;
  for (long k = 0; k < options->cases; k++)
    PF_TRY(run_case(speed, table, options->seed + k, &failures));
  char name[64];
  snprintf(name, sizeof name, "%ld seeded problems", options->cases);
  pf_add_target(speed, name, "stalls and failures", (pf_target){failures, NULL, true, 0});
  return PROXFLOW_OK;
}
