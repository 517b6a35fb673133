/* What people call the columns of a graph's table. Each list ends with NULL, best name first. */
#ifndef PF_PROBLEMS_GRAPHS_COLUMNS_H
#define PF_PROBLEMS_GRAPHS_COLUMNS_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

extern const char *const pf_source_columns[], *const pf_target_columns[],
                                                  *const pf_weight_columns[];
extern const char *const pf_id_columns[], *const pf_x_columns[], *const pf_y_columns[],
                                                                     *const pf_z_columns[];
extern const char *const pf_latitude_columns[], *const pf_longitude_columns[];

/* All of them. */
extern const char *const pf_known_columns[];

#ifdef __cplusplus
}
#endif
#endif
