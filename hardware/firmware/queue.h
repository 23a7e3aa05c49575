// Setpoints that wait for their tick. Times are in ms, and are compared by difference, so they may wrap.
#pragma once
#include "protocol.h"
#include <stdbool.h>

void queue_clear(void);
// The last that is queued, or NULL.
const Setpoint *queue_last(void);
// Whether setpoints from `time` on would join those that are queued, with no tick left out.
bool queue_joins(uint32_t time);
// Stores setpoints in place of all from their time on. Ones that lie too far ahead of `now` are ignored.
void queue_put(const Setpoints *message, uint8_t count, uint32_t now);
// The setpoint of a tick to come, or NULL.
const Setpoint *queue_peek(uint32_t time);
// The setpoint of this tick, or NULL.
const Setpoint *queue_take(uint32_t now);
