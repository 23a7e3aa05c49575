#include "as5600.h"
#include "protocol.h"
#include <avr/io.h>
#include <stdbool.h>
#include <stdlib.h>
#include <util/delay.h>
#include <util/twi.h>

#define ADDRESS 0x36
// The register STATUS, which RAW ANGLE follows, and its bit "magnet detected".
#define STATUS 0x0B
#define MD 0x20
#define BUS_HERTZ 400000
#define SDA _BV(PC4)
#define SCL _BV(PC5)
// Counts in a tick, which is 20 rad/s. The bus has no checksum, and a greater change is a damaged reading.
#define LARGEST_CHANGE 26
// Readings in a row that agree with each other, after which a jump is believed. The motor is off by then.
#define CONFIRMATIONS 10

void as5600_start(void) {
  TWBR = (F_CPU / BUS_HERTZ - 16) / 2;
  // Weak pull-ups, so that a sensor that is unplugged leaves the lines high.
  PORTC |= SDA | SCL;
}

// Takes one step on the bus. A byte lasts 23 us, and this waits for about 100.
static bool step(uint8_t control, uint8_t expected) {
  TWCR = _BV(TWINT) | _BV(TWEN) | control;
  for (uint8_t tries = 255; tries; tries--) {
    if (TWCR & _BV(TWINT)) return TW_STATUS == expected;
  }
  return false;
}

static bool send(uint8_t byte, uint8_t expected) {
  TWDR = byte;
  return step(0, expected);
}

static bool receive(uint8_t *byte, bool last) {
  bool good = last ? step(0, TW_MR_DATA_NACK) : step(_BV(TWEA), TW_MR_DATA_ACK);
  *byte = TWDR;
  return good;
}

// A sensor that was cut off within a byte holds SDA low until it has been clocked to the end of it.
static void free_bus(void) {
  TWCR = 0;
  for (uint8_t pulse = 0; pulse < 9 && !(PINC & SDA); pulse++) {
    PORTC &= ~SCL;
    DDRC |= SCL;
    _delay_us(5);
    DDRC &= ~SCL;
    PORTC |= SCL;
    _delay_us(5);
  }
}

static bool read_registers(uint8_t bytes[3]) {
  bool good = step(_BV(TWSTA), TW_START) && send(ADDRESS << 1 | TW_WRITE, TW_MT_SLA_ACK) &&
              send(STATUS, TW_MT_DATA_ACK) && step(_BV(TWSTA), TW_REP_START) &&
              send(ADDRESS << 1 | TW_READ, TW_MR_SLA_ACK) && receive(&bytes[0], false) && receive(&bytes[1], false) &&
              receive(&bytes[2], true);
  if (good) TWCR = _BV(TWINT) | _BV(TWEN) | _BV(TWSTO);
  else free_bus();
  return good;
}

// Whether the shaft could have got to `count` in the `ticks` since the last reading that was believed.
static bool is_plausible(uint16_t count, uint8_t ticks) {
  static uint16_t believed, last;
  static uint8_t agreeing;
  static bool started;
  if (abs(as5600_between(last, count)) > LARGEST_CHANGE) agreeing = 0;
  else if (agreeing < CONFIRMATIONS) agreeing++;
  last = count;
  bool near = started && abs(as5600_between(believed, count)) <= LARGEST_CHANGE + (ticks - 1) * LARGEST_CHANGE / 4;
  if (!near && agreeing < CONFIRMATIONS) return false;
  started = true;
  believed = count;
  return true;
}

uint8_t as5600_read(uint16_t *count) {
  static uint8_t ticks;
  uint8_t bytes[3];
  if (ticks < CONFIRMATIONS) ticks++;
  if (!read_registers(bytes)) return FAULT_NO_SENSOR;
  if (!(bytes[0] & MD)) return FAULT_NO_MAGNET;
  uint16_t raw = (bytes[1] << 8 | bytes[2]) % AS5600_COUNTS;
  if (!is_plausible(raw, ticks)) return FAULT_NO_SENSOR;
  ticks = 0;
  *count = raw;
  return FAULT_NONE;
}
