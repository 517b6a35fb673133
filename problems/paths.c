#include "problems/paths.h"

#include <string.h>

#include "lib/base/memory.h"

const char *pf_path_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

char *pf_path_beside(const char *file, const char *path) {
  const size_t folder = path[0] == '/' ? 0 : (size_t)(pf_path_name(file) - file);
  const size_t size = strlen(path) + 1;
  char *joined = PF_NEW(char, folder + size);
  if (!joined) return NULL;
  memcpy(joined, file, folder);
  memcpy(joined + folder, path, size);
  return joined;
}
