#include "queue.h"
#include <stddef.h>

#define LENGTH 64

static Setpoint slots[LENGTH];
static bool filled;
// The queue holds the ticks from `start` up to, but not including, `end`.
static uint32_t start, end;

static Setpoint *slot(uint32_t time) { return &slots[(uint8_t)time / TICK_MS % LENGTH]; }

static bool before(uint32_t first, uint32_t second) { return (int32_t)(first - second) < 0; }

void queue_clear(void) { filled = false; }

const Setpoint *queue_last(void) { return filled ? slot(end - TICK_MS) : NULL; }

bool queue_joins(uint32_t time) { return !filled || !before(end, time); }

void queue_put(const Setpoints *message, uint8_t count, uint32_t now) {
  uint32_t time = message->time, new_end = time + count * TICK_MS;
  bool in_reach = before(now + TICK_MS, new_end) && before(new_end, now + (LENGTH + 2) * TICK_MS);
  if (!in_reach || time % TICK_MS != 0) return;
  if (!filled || before(time, start)) start = time;
  for (uint8_t i = 0; i < count; i++, time += TICK_MS) {
    if (before(now, time)) *slot(time) = message->setpoints[i];
  }
  end = new_end;
  filled = true;
}

const Setpoint *queue_peek(uint32_t time) {
  return filled && !before(time, start) && before(time, end) ? slot(time) : NULL;
}

const Setpoint *queue_take(uint32_t now) {
  if (filled && !before(now, end)) filled = false;
  return queue_peek(now);
}
