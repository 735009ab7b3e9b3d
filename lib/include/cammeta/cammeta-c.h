// SPDX-License-Identifier: LGPL-2.1-or-later

/* libcammeta for C, and for every language that can call C. It reads the metadata that IP cameras
 * put in their video, without decoding it.
 *
 *   CammetaReader *reader = cammeta_reader_new(CAMMETA_FORMAT_JPEG, 0);
 *   if (cammeta_reader_read(reader, frame, size)) puts(cammeta_text(reader, "utc-time"));
 *   cammeta_reader_free(reader);
 *
 * Fields are reached by name, so a new field or maker changes nothing here. */
#ifndef CAMMETA_C_H
#define CAMMETA_C_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

/* One thread at a time may use a reader. It keeps nothing from one frame to the next. */
typedef struct CammetaReader CammetaReader;

/* What one call to cammeta_reader_read() is given. */
typedef enum {
  CAMMETA_FORMAT_H264 = 0,  /* an access unit or a NAL unit */
  CAMMETA_FORMAT_H265 = 1,  /* the same */
  CAMMETA_FORMAT_MPEG4 = 2, /* a VOP with the headers before it */
  CAMMETA_FORMAT_JPEG = 3,  /* an image */
  CAMMETA_FORMAT_H263 = 4,  /* a picture */
  CAMMETA_FORMAT_RTP = 5,   /* a packet, of which only the header extension is read */
  CAMMETA_FORMAT_VIVOTEK_DATA_PACKET = 6
} CammetaFormat;

typedef enum {
  CAMMETA_KIND_ABSENT = 0,
  CAMMETA_KIND_BOOLEAN = 1,
  CAMMETA_KIND_INTEGER = 2,
  CAMMETA_KIND_REAL = 3,
  CAMMETA_KIND_TEXT = 4,
  CAMMETA_KIND_BYTES = 5,
  CAMMETA_KIND_ARRAY = 6,
  CAMMETA_KIND_STRUCTURE = 7
} CammetaKind;

/* For H.264 and H.265, `nal_length_size` is 0 if start codes divide the NAL units, and otherwise
 * the size of their length prefixes, which in MP4 and Matroska is nearly always 4. Returns NULL if
 * `format` is not a CammetaFormat, or `nal_length_size` is above 4. */
CammetaReader* cammeta_reader_new(int format, unsigned nal_length_size);
void cammeta_reader_free(CammetaReader* reader);

/* Reads a frame's record, whoever made the camera, and returns whether there is one. The frame's
 * bytes are not needed afterwards. */
bool cammeta_reader_read(CammetaReader* reader, const void* frame, size_t size);

/* What was damaged in the last frame, and where. NULL when nothing was. */
const char* cammeta_reader_damage(CammetaReader* reader);

/* The functions below take a path into the last frame's record: field names and indices with a
 * slash between them, such as "windows/0/alert". The empty path is the record itself, and an index
 * into a structure counts the fields that it has.
 *
 * A value that is absent or of another kind gives false, 0 or "". So does a NULL reader or path.
 * Every pointer that is returned belongs to the reader, and lasts until it next reads. */
CammetaKind cammeta_kind(CammetaReader* reader, const char* path);
bool cammeta_boolean(CammetaReader* reader, const char* path);
int64_t cammeta_integer(CammetaReader* reader, const char* path);
double cammeta_real(CammetaReader* reader, const char* path);
/* Always valid UTF-8, and never NULL. */
const char* cammeta_text(CammetaReader* reader, const char* path);
/* cammeta_size() says how many there are. NULL if there is none. */
const uint8_t* cammeta_bytes(CammetaReader* reader, const char* path);
/* The number of an array's items, of a structure's fields, or of bytes. */
size_t cammeta_size(CammetaReader* reader, const char* path);
/* The name of the field that the path leads to. */
const char* cammeta_name(CammetaReader* reader, const char* path);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
