// An AS5600 magnetic angle sensor, on A4 (SDA) and A5 (SCL).
#pragma once
#include <stdint.h>

#define AS5600_COUNTS 4096

void as5600_start(void);
// Reads the raw angle, once a tick. Returns FAULT_NONE, FAULT_NO_SENSOR or FAULT_NO_MAGNET, and never waits long.
uint8_t as5600_read(uint16_t *count);

// Counts from `from` to `to`, the short way round.
static inline int16_t as5600_between(uint16_t from, uint16_t to) {
  return (int16_t)((to - from + AS5600_COUNTS / 2) % AS5600_COUNTS) - AS5600_COUNTS / 2;
}
