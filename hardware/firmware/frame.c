#include "frame.h"
#include "protocol.h"
#include "uart.h"
#include <string.h>
#include <util/crc16.h>

// The COBS byte, the type and the sequence number come before the body.
#define HEAD 3
#define CRC_SIZE 2

// CRC-16/CCITT-FALSE
static uint16_t crc_of(const uint8_t *bytes, uint8_t count) {
  uint16_t crc = 0xFFFF;
  while (count--) crc = _crc_xmodem_update(crc, *bytes++);
  return crc;
}

void frame_send(uint8_t type, const void *body, uint8_t size) {
  static uint8_t sequence;
  uint8_t bytes[HEAD + sizeof(Info) + CRC_SIZE + 1] = {0, type, sequence++};
  memcpy(bytes + HEAD, body, size);
  uint16_t crc = crc_of(bytes + 1, HEAD - 1 + size);
  memcpy(bytes + HEAD + size, &crc, CRC_SIZE);

  // Each zero but the last becomes the distance to the next.
  uint8_t end = HEAD + size + CRC_SIZE, next_zero = end;
  for (uint8_t at = end; at--;) {
    if (bytes[at] != 0) continue;
    bytes[at] = next_zero - at;
    next_zero = at;
  }
  uart_write(bytes, end + 1);
}

static bool decode(uint8_t *bytes, uint8_t length, Frame *frame) {
  uint16_t at = 0;
  while (at < length) {
    uint8_t distance = bytes[at];
    bytes[at] = 0;
    at += distance;
  }
  if (at != length || length < HEAD + CRC_SIZE) return false;
  uint8_t end = length - CRC_SIZE;
  if (crc_of(bytes + 1, end - 1) != (bytes[end] | (uint16_t)bytes[end + 1] << 8)) return false;
  *frame = (Frame){.type = bytes[1], .size = end - HEAD, .body = bytes + HEAD};
  return true;
}

bool frame_receive(uint8_t byte, Frame *frame) {
  static uint8_t bytes[HEAD + sizeof(Setpoints) + CRC_SIZE];
  // One more than fits marks a frame that is too long.
  static uint8_t length;
  if (byte != 0) {
    if (length < sizeof bytes) bytes[length] = byte;
    if (length <= sizeof bytes) length++;
    return false;
  }
  bool good = length <= sizeof bytes && decode(bytes, length, frame);
  length = 0;
  return good;
}
