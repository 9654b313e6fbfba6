/*
 * Documents in CBOR. A handler always has a document as JSON text, so it is translated item for
 * item. On the way in a byte string becomes base64, and tags other than those of numbers are lost.
 */
#ifndef CODEC_CBOR_DOCUMENT_H
#define CODEC_CBOR_DOCUMENT_H

#include "codec/cbor/cbor.h"

/* Reads any item as JSON text in the arena. */
const uint8_t *cbor_read_document(struct cbor_reader *reader, const uint8_t *at, smithyd_str *text);

/* Writes JSON text, which is checked, as one item. */
char *cbor_write_document(struct encoder *encoder, char *at, smithyd_str text);

#endif
