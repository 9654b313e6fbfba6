/* The two CRCs that zlib lacks. Like its crc32, each goes on from a result so far, at first 0. */
#ifndef BASE_DIGEST_CRC_H
#define BASE_DIGEST_CRC_H

#include "base/str.h"

uint32_t crc32c_add(uint32_t crc, smithyd_str bytes);
uint64_t crc64nvme_add(uint64_t crc, smithyd_str bytes);

/* What crc32c_add does on a CPU that has no instruction for it. */
uint32_t crc32c_add_portably(uint32_t crc, smithyd_str bytes);

#endif
