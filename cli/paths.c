#include "cli/paths.h"

#include <libgen.h>
#include <limits.h>
#include <proxflow/output.h>
#include <string.h>
#include <sys/stat.h>

#include "lib/base/error.h"
#include "lib/base/memory.h"

static bool same_node(const char *a, const char *b, struct stat *node) {
  struct stat other;
  return stat(a, node) == 0 && stat(b, &other) == 0 && node->st_dev == other.st_dev &&
         node->st_ino == other.st_ino;
}

/* Whether the paths name one regular file, which need not exist yet. */
static bool same_file(const char *a, const char *b) {
  struct stat node;
  if (same_node(a, b, &node)) return S_ISREG(node.st_mode);
  char copy_a[PATH_MAX], copy_b[PATH_MAX];
  snprintf(copy_a, sizeof copy_a, "%s", a);
  snprintf(copy_b, sizeof copy_b, "%s", b);
  return strcmp(basename(copy_a), basename(copy_b)) == 0 &&
         same_node(dirname(copy_a), dirname(copy_b), &node);
}

proxflow_status cli_blame_option(proxflow_status status, const char *option,
                                 proxflow_error *error) {
  if (status != PROXFLOW_IO_ERROR && status != PROXFLOW_INVALID_INPUT) return status;
  pf_prefix_error(error, "%s", option);
  return PROXFLOW_INVALID_INPUT;
}

proxflow_status cli_check_output(const cli_arguments *arguments, const char *option,
                                 const char *path, const char *other, proxflow_error *error) {
  if (!path) return PROXFLOW_OK;
  struct stat node;
  const bool exists = stat(path, &node) == 0;
  const char *const inputs[] = {arguments->operands[0], arguments->graph};
  for (size_t i = 0; i < PF_COUNT(inputs); i++)
    if (exists && inputs[i] && same_file(path, inputs[i]))
      return PF_INVALID(error, "%s %s would overwrite the input file", option, path);
  if (other && same_file(path, other))
    return PF_INVALID(error, "%s %s is also the name of another output", option, path);

  /* A trial would end the stream for whoever reads the pipe. */
  if (exists && S_ISFIFO(node.st_mode)) return PROXFLOW_OK;
  proxflow_output *trial = NULL;
  const proxflow_status status = proxflow_output_open(path, &trial, error);
  proxflow_output_free(trial);
  return cli_blame_option(status, option, error);
}
