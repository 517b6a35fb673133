/* Learning problems with dense Hessian blocks, beside the stock baselines. */
#include <math.h>

#include "bench/speed/speed.h"
#include "lib/base/memory.h"

enum { RUN_SECONDS = 120 };

typedef struct lesson {
  const char *file;
  double until, speedup, distance, megabytes; /* NaN where there is no target */
} lesson;

static const lesson lessons[] = {{"diabetes-fused-lasso.json", 1e-6, 3, 1e-5, NAN},
                                 {"heart-logistic.json", 1e-6, 3, 1e-5, NAN},
                                 {"gasoline-fused-lasso.json", 1e-4, NAN, NAN, 1000}};

static proxflow_status race_baselines(pf_race *race, const lesson *l, const pf_isolated *isolated) {
  pf_measured ours = isolated->measured, klu, gmres;
  if (pf_finished(&ours) && ours.seconds < 1) /* quick enough to be repeated as the others are */
    PF_TRY(pf_race_run(race, "auto, one thread", "auto", 1, &ours));
  else
    pf_put_number(pf_race_row(race, "auto, one thread", &ours), "megabytes", isolated->megabytes);
  PF_TRY(pf_race_baselines(race, &klu, &gmres));
  pf_add_target(race->speed, l->file, "speed over stock-klu", pf_speedup(&ours, &klu, l->speedup));
  pf_add_target(race->speed, l->file, "speed over stock-gmres", pf_speedup(&ours, &gmres, NAN));
  return PROXFLOW_OK;
}

proxflow_status pf_speed_learning(pf_speed *speed) {
  const pf_node table = pf_race_table(speed, "Learning problems, to agreement");
  pf_add_note(table,
              "Tolerance 1e-8, until 1e-6, or 1e-4 for gasoline. By default a baseline gets five "
              "times our time, between 10 and 120 s.");
  for (const lesson *l = lessons; l < lessons + PF_COUNT(lessons); l++) {
    char path[PF_PATH_SIZE];
    if (!pf_find_data(speed, l->file, path)) continue;
    pf_race race = {.speed = speed,
                    .table = table,
                    .name = l->file,
                    .settings = pf_speed_settings(speed, 1e-8, l->until, RUN_SECONDS)};
    pf_isolated isolated;
    PF_TRY(pf_run_isolated(speed, path, NULL, race.settings, true, &isolated));
    const bool finished = pf_finished(&isolated.measured);
    pf_add_target(speed, l->file, "distance from the minimiser",
                  (pf_target){finished ? isolated.distance : NAN, NULL, true, l->distance});
    if (!isnan(l->megabytes))
      pf_add_target(speed, l->file, "peak memory, MB",
                    (pf_target){finished ? isolated.megabytes : NAN, NULL, true, l->megabytes});
    PF_TRY(pf_speed_load(path, NULL, &race.problem, speed->bench.error));
    const proxflow_status status = race_baselines(&race, l, &isolated);
    proxflow_problem_free(race.problem);
    PF_TRY(status);
  }
  return PROXFLOW_OK;
}
