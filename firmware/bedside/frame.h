/* An encoder of the Bedside frame, for any board. docs/frame.md is its specification. */

#pragma once

#include <stddef.h>
#include <stdint.h>

#define BEDSIDE_MISSING INT32_MIN
#define BEDSIDE_FRAME_BYTES(n) (10 + 4 * (n))

static uint8_t *put(uint8_t *at, uint32_t value, int bytes) {
    for (; bytes > 0; bytes--, value >>= 8) *at++ = (uint8_t)value;
    return at;
}

/* Writes one frame of n samples to out, and returns its length. */
static size_t bedside_frame(uint8_t *out, uint32_t counter, const int32_t *samples, uint8_t n) {
    uint8_t *end = put(out, 0x01D5BE, 3);
    end = put(end, n, 1);
    end = put(end, counter, 4);
    for (uint8_t i = 0; i < n; i++) end = put(end, (uint32_t)samples[i], 4);

    uint16_t crc = 0xFFFF;
    for (const uint8_t *at = out; at < end; at++) {
        crc ^= (uint16_t)((uint16_t)*at << 8);
        for (int bit = 0; bit < 8; bit++) crc = (uint16_t)(crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0);
    }
    return (size_t)(put(end, crc, 2) - out);
}
