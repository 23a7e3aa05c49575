#include "motion.h"
#include "config.h"
#include "hbridge.h"
#include "loop.h"
#include "queue.h"
#include <math.h>
#include <stddef.h>

// rad: a setpoint may step by this, besides what its speed explains
#define LARGEST_STEP 0.03f
// A plan that touches a limit may pass it by its rounding.
#define SLACK 1.01f

static uint8_t mode = MODE_IDLE, fault = FAULT_NONE;
static Setpoint reference;
static float angle;
static uint32_t last_heard;

static void hold_at(float where) {
  queue_clear();
  reference.angle = where;
  reference.velocity = 0;
  mode = MODE_HOLDING;
}

static void brake(uint8_t cause) {
  queue_clear();
  fault = cause;
  mode = MODE_BRAKING;
}

// Whether nothing that is queued would move the motor.
static bool at_rest(void) {
  const Setpoint *last = queue_last();
  return reference.velocity == 0 && (!last || (last->velocity == 0 && last->angle == reference.angle));
}

void motion_engage(uint32_t now) {
  last_heard = now;
  fault = FAULT_NONE;
  if (reference.velocity != 0) brake(FAULT_NONE);
  else hold_at(angle);
}

void motion_receive(const Setpoints *message, uint8_t count, uint32_t now) {
  last_heard = now;
  if (mode == MODE_IDLE || mode == MODE_BRAKING || fault != FAULT_NONE) return;
  if (!queue_joins(message->time) && at_rest()) queue_clear();
  if (queue_joins(message->time)) queue_put(message, count, now);
}

// Each test is written so that a NaN fails it.
static bool allowed(const Setpoint *next) {
  // An arm that is outside its range may come back.
  bool in_range = next->angle >= fminf(MIN_ANGLE, reference.angle) && next->angle <= fmaxf(MAX_ANGLE, reference.angle);
  bool smooth = fabsf(next->angle - reference.angle) <= LARGEST_STEP + MAX_SPEED * TICK_SECONDS;
  // The host stops a blocked motor by stepping the setpoint back to it.
  bool yielding = fabsf(next->angle - angle) < fabsf(reference.angle - angle);
  bool gentle = fabsf(next->velocity) <= MAX_SPEED * SLACK && fabsf(next->torque) <= MAX_TORQUE * SLACK;
  return in_range && (smooth || yielding) && gentle;
}

static void follow(uint32_t now) {
  if (now - last_heard > WATCHDOG_MS) {
    if (at_rest()) hold_at(reference.angle);
    else brake(FAULT_WATCHDOG);
    return;
  }
  const Setpoint *next = queue_take(now);
  if (!next) {
    if (reference.velocity != 0) brake(FAULT_UNDERRUN);
    else mode = MODE_HOLDING;
  } else if (!allowed(next)) {
    brake(FAULT_LIMIT);
  } else {
    if (mode == MODE_HOLDING) loop_hand_over(next->torque - reference.torque);
    reference = *next;
    mode = MODE_FOLLOWING;
  }
}

static void slow_down(void) {
  float speed = fmaxf(fabsf(reference.velocity) - BRAKING * TICK_SECONDS, 0);
  reference.velocity = copysignf(speed, reference.velocity);
  float next = reference.angle + reference.velocity * TICK_SECONDS;
  bool leaving = reference.velocity > 0 ? next > MAX_ANGLE : next < MIN_ANGLE;
  if (speed == 0 || leaving) hold_at(reference.angle);
  else reference.angle = next;
}

static void check_following(float velocity) {
  float error = angle - reference.angle;
  if (fabsf(error) <= MAX_FOLLOWING_ERROR) return;
  if (mode != MODE_HOLDING) {
    fault = FAULT_FOLLOWING;
    hold_at(angle);
  } else if (error * velocity > 0 && fabsf(velocity) > NO_LOAD_SPEED / 4) {
    // Speeding away against all the torque there is: the wiring is reversed, and the loop is what drives it.
    fault = FAULT_RUNAWAY;
    mode = MODE_IDLE;
    hbridge_drive(0);
  }
}

// Where the reference will be a tick from now, as far as that is known.
static const Setpoint *look_ahead(uint32_t now) {
  const Setpoint *next = mode == MODE_FOLLOWING ? queue_peek(now + TICK_MS) : NULL;
  return next && allowed(next) ? next : &reference;
}

Sample motion_tick(uint32_t now, float measured) {
  angle = measured;
  float velocity = loop_measure(angle);
  if (mode == MODE_HOLDING || mode == MODE_FOLLOWING) follow(now);
  if (mode == MODE_BRAKING) slow_down();
  if (mode != MODE_IDLE) check_following(velocity);
  if (mode != MODE_IDLE) hbridge_drive(loop_duty(&reference, look_ahead(now), angle, velocity));
  return (Sample){.time = now, .angle = angle, .mode = mode, .fault = fault};
}
