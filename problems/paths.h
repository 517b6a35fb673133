/* File names. */
#ifndef PF_PROBLEMS_PATHS_H
#define PF_PROBLEMS_PATHS_H

#ifdef __cplusplus
extern "C" {
#endif

/* `path` as seen from the folder that holds `file`, for the caller to free; NULL without memory. */
char *pf_path_beside(const char *file, const char *path);

/* What follows the last slash. */
const char *pf_path_name(const char *path);

#ifdef __cplusplus
}
#endif
#endif
