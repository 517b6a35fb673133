#include "problems/text/bytes.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

#include "lib/base/memory.h"
#include "problems/text/text.h"

enum { CHUNK = 1 << 16, FREE_EXPANSION = 1 << 26 };

struct pf_bytes {
  FILE *file;
  const unsigned char *memory;
  size_t remaining;
  bool gzipped, inside_member;
  size_t packed, unpacked;
  z_stream stream; /* its input fields serve plain files too */
  unsigned char chunk[CHUNK];
};

static proxflow_status system_failure(const char *action, proxflow_error *error) {
  if (errno == ENOMEM) return PF_NO_MEMORY(error);
  char reason[128] = "";
  (void)strerror_r(errno, reason, sizeof reason);
  return PF_INVALID(error, "cannot %s the file: %s", action, reason);
}

static proxflow_status refill(pf_bytes *self, proxflow_error *error) {
  if (self->stream.avail_in > 0) return PROXFLOW_OK;
  size_t count = self->remaining < CHUNK ? self->remaining : CHUNK;
  if (self->file) {
    count = feof(self->file) ? 0 : fread(self->chunk, 1, CHUNK, self->file);
    if (ferror(self->file)) return system_failure("read", error);
    self->stream.next_in = self->chunk;
  } else if (count > 0) {
    self->stream.next_in = self->memory;
    self->memory += count;
    self->remaining -= count;
  }
  self->stream.avail_in = (uInt)count;
  self->packed += count;
  return PROXFLOW_OK;
}

static proxflow_status start(pf_bytes *self, const char *path, proxflow_error *error) {
  if (path) {
    self->file = fopen(path, "rbe");
    if (!self->file) return system_failure("open", error);
  }
  PF_TRY(refill(self, error));
  if (self->stream.avail_in < 2 || memcmp(self->stream.next_in, "\x1F\x8B", 2) != 0)
    return PROXFLOW_OK;
  if (inflateInit2(&self->stream, 16 + MAX_WBITS) != Z_OK) return PF_NO_MEMORY(error);
  self->gzipped = true;
  return PROXFLOW_OK;
}

proxflow_status pf_bytes_open(const char *path, const void *memory, size_t size, pf_bytes **bytes,
                              proxflow_error *error) {
  *bytes = NULL;
  pf_bytes *self = PF_NEW(pf_bytes, 1);
  if (!self) return PF_NO_MEMORY(error);
  self->memory = memory;
  self->remaining = size;
  const proxflow_status status = start(self, path, error);
  if (status == PROXFLOW_OK)
    *bytes = self;
  else
    pf_bytes_close(self);
  return status;
}

void pf_bytes_close(pf_bytes *bytes) {
  if (!bytes) return;
  if (bytes->file) (void)fclose(bytes->file);
  if (bytes->gzipped) inflateEnd(&bytes->stream);
  free(bytes);
}

static void copy(z_stream *stream) {
  const uInt count = stream->avail_in < stream->avail_out ? stream->avail_in : stream->avail_out;
  memcpy(stream->next_out, stream->next_in, count);
  stream->next_in += count;
  stream->avail_in -= count;
  stream->next_out += count;
  stream->avail_out -= count;
}

/* A gzip file is a series of members, perhaps padded with zeros. */
static proxflow_status unpack(pf_bytes *self, proxflow_error *error) {
  z_stream *stream = &self->stream;
  if (!self->inside_member && *stream->next_in == 0) {
    stream->next_in++;
    stream->avail_in--;
    return PROXFLOW_OK;
  }
  const int code = inflate(stream, Z_NO_FLUSH);
  self->inside_member = code != Z_STREAM_END;
  if (code == Z_STREAM_END) inflateReset(stream);
  if (code == Z_OK || code == Z_STREAM_END) return PROXFLOW_OK;
  if (code == Z_MEM_ERROR) return PF_NO_MEMORY(error);
  if (code == Z_BUF_ERROR) return PF_INVALID(error, "the gzip data is truncated");
  return PF_INVALID(error, "the gzip data is damaged: %s",
                    stream->msg ? stream->msg : "bad header");
}

proxflow_status pf_bytes_read(pf_bytes *bytes, unsigned char *out, unsigned capacity, size_t *count,
                              proxflow_error *error) {
  z_stream *stream = &bytes->stream;
  stream->next_out = out;
  stream->avail_out = capacity;
  while (stream->avail_out > 0) {
    PF_TRY(refill(bytes, error));
    if (stream->avail_in == 0 && !bytes->inside_member) break;
    if (bytes->gzipped)
      PF_TRY(unpack(bytes, error));
    else
      copy(stream);
  }
  *count = capacity - stream->avail_out;
  bytes->unpacked += *count;
  if (bytes->unpacked > FREE_EXPANSION && bytes->unpacked / PF_MAX_EXPANSION > bytes->packed)
    return PF_INVALID(
        error, "the gzip data expands over the limit of %d times; unpack the file if it is sound",
        PF_MAX_EXPANSION);
  return PROXFLOW_OK;
}
