/* Numbers of any size between CBOR (integers, bignums, decimal fractions) and decimal text. */
#ifndef CODEC_CBOR_NUMBER_H
#define CODEC_CBOR_NUMBER_H

#include "codec/cbor/cbor.h"

/* Whether a head starts an integer, a float, a bignum or a decimal fraction. */
bool cbor_is_number(const struct cbor_head *head);

/* Reads the rest of such a number as text in the arena. NaN and the infinities are a fault. */
const uint8_t *cbor_read_number(struct cbor_reader *reader, const uint8_t *at,
				const struct cbor_head *head, smithyd_str *text);

/* Write well-formed number text: as a bignum, or as a decimal fraction. */
char *cbor_write_big_integer(struct encoder *encoder, char *at, smithyd_str text);
char *cbor_write_big_decimal(struct encoder *encoder, char *at, smithyd_str text);

#endif
