// Frames: COBS(type, sequence, body, CRC), then a zero.
#pragma once
#include <stdbool.h>
#include <stdint.h>

typedef struct {
  uint8_t type;
  uint8_t size;
  const uint8_t *body;
} Frame;

// The body is at most an Info.
void frame_send(uint8_t type, const void *body, uint8_t size);
// Takes one byte. When that completes a good frame, fills `frame`, whose body lasts until the next call.
bool frame_receive(uint8_t byte, Frame *frame);
