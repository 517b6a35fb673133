/* The bytes of a file or of memory, unpacked if they are gzipped. */
#ifndef PF_PROBLEMS_TEXT_BYTES_H
#define PF_PROBLEMS_TEXT_BYTES_H

#include <proxflow/status.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pf_bytes pf_bytes;

/* Reads the file at `path`, or `memory` if that is NULL. */
proxflow_status pf_bytes_open(const char *path, const void *memory, size_t size, pf_bytes **bytes,
                              proxflow_error *error);
void pf_bytes_close(pf_bytes *bytes);

/* `count` falls short of `capacity` only at the end. */
proxflow_status pf_bytes_read(pf_bytes *bytes, unsigned char *out, unsigned capacity, size_t *count,
                              proxflow_error *error);

#ifdef __cplusplus
}
#endif
#endif
