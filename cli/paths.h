/* Checks on output paths, made before any long work. */
#ifndef PF_CLI_PATHS_H
#define PF_CLI_PATHS_H

#include "cli/arguments.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Refuses a `path`, given with `option`, that cannot be written or that would replace the problem
   file, the graph file or the file `other`. Either path may be NULL. */
proxflow_status cli_check_output(const cli_arguments *arguments, const char *option,
                                 const char *path, const char *other, proxflow_error *error);

/* For the outcome of opening an output: a path that does not work is bad usage. */
proxflow_status cli_blame_option(proxflow_status status, const char *option, proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
