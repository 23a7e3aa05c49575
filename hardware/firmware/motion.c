#include "motion.h"
#include "config.h"
#include "drive.h"
#include "queue.h"
#include <math.h>
#include <stddef.h>

// rad: a setpoint may step by this, besides what its speed explains
#define LARGEST_STEP 0.03f
// A plan that touches a limit may pass it by its rounding.
#define SLACK 1.01f
// Ticks without an angle that are borne.
#define LONGEST_BLINDNESS 5
// rad/s: a shaft that leaves its reference faster than this is running away, or falling.
#define ESCAPE_SPEED (NO_LOAD_SPEED / 8.0f)
// Ticks for which it is then watched with its motor off.
#define COASTING_TICKS 40

static uint8_t mode = MODE_IDLE, fault = FAULT_NONE;
static Setpoint reference;
static float angle, velocity; // as measured
static uint8_t blind_ticks, sensor_fault = FAULT_NO_SENSOR;
static uint32_t last_heard;
// rad/s: the most by which this move's speed has changed in a tick
static float briskest;
// N m: the arm's torque as this move began, which is its weight alone
static float resting_torque;
// Since the last engage.
static bool has_yielded;
// Rises while the torque is above the continuous one, and falls while it is below.
static uint16_t overload_ms;
// Where the motor was switched on, and whether it may turn the wrong way: it was at rest, and has not followed a move.
static float first_angle;
static bool is_suspect;
static uint8_t coasting_ticks;
static float coasted_from, coasting_speed;

static void hold_at(float where) {
  queue_clear();
  reference.angle = where;
  reference.velocity = 0;
  mode = MODE_HOLDING;
}

// Holds where the motor is, and forgets the torque that it was giving.
static void hold_afresh(void) {
  hold_at(angle);
  reference.torque = 0;
  overload_ms = 0;
  drive_relax();
}

static void brake(uint8_t cause) {
  queue_clear();
  fault = cause;
  mode = MODE_BRAKING;
}

static void switch_off(uint8_t cause) {
  queue_clear();
  reference.velocity = 0;
  fault = cause;
  mode = MODE_IDLE;
}

// A motor that cannot hold the arm where it has yielded to either is not in control of it.
static void yield(uint8_t cause) {
  if (has_yielded) return switch_off(FAULT_LOST_HOLD);
  has_yielded = true;
  fault = cause;
  hold_afresh();
}

// Whether nothing that is queued would move the motor.
static bool at_rest(void) {
  const Setpoint *last = queue_last();
  return reference.velocity == 0 && (!last || (last->velocity == 0 && last->angle == reference.angle));
}

static void switch_on(void) {
  fault = sensor_fault ? sensor_fault : drive_refusal(angle);
  if (fault) return;
  first_angle = angle;
  is_suspect = fabsf(velocity) < ESCAPE_SPEED;
  hold_afresh();
}

void motion_engage(uint32_t now) {
  last_heard = now;
  if (coasting_ticks) return;
  fault = FAULT_NONE;
  has_yielded = false;
  if (mode == MODE_IDLE) switch_on();
  else if (reference.velocity != 0) brake(FAULT_NONE);
  else hold_at(angle);
}

void motion_receive(const Setpoints *message, uint8_t count, uint32_t now) {
  last_heard = now;
  if (mode == MODE_IDLE || mode == MODE_BRAKING || fault != FAULT_NONE) return;
  if (!queue_joins(message->time) && at_rest()) queue_clear();
  if (queue_joins(message->time)) queue_put(message, count, now);
}

static bool is_smooth(const Setpoint *next) {
  return fabsf(next->angle - reference.angle) <= LARGEST_STEP + MAX_SPEED * TICK_SECONDS;
}

// Each test is written so that a NaN fails it.
static bool allowed(const Setpoint *next) {
  // An arm that is outside its range may come back.
  bool in_range = (next->angle >= drive_info.min_angle || next->angle >= reference.angle) &&
                  (next->angle <= drive_info.max_angle || next->angle <= reference.angle);
  bool gentle = fabsf(next->velocity) <= MAX_SPEED * SLACK && fabsf(next->torque) <= MAX_TORQUE * SLACK;
  // The host stops a blocked motor by stepping the setpoint back to it.
  return in_range && gentle && (is_smooth(next) || fabsf(next->angle - angle) < fabsf(reference.angle - angle));
}

static void accept(const Setpoint *next) {
  if (mode == MODE_HOLDING) drive_hand_over(next->torque - reference.torque);
  if (reference.velocity == 0) {
    briskest = 0;
    resting_torque = next->torque;
  }
  if (!is_smooth(next)) drive_relax();
  briskest = fmaxf(briskest, fabsf(next->velocity - reference.velocity));
  reference = *next;
  mode = MODE_FOLLOWING;
}

static void follow(uint32_t now) {
  if (now - last_heard > WATCHDOG_MS) {
    if (at_rest()) hold_at(reference.angle);
    else brake(FAULT_WATCHDOG);
    return;
  }
  const Setpoint *next = queue_take(now + drive_delay_ms);
  if (next && allowed(next)) accept(next);
  else if (next) brake(FAULT_LIMIT);
  else if (reference.velocity != 0) brake(FAULT_UNDERRUN);
  else mode = MODE_HOLDING;
}

// The reference a tick later, in a stop. Braking more gently than the move would have would pass its target.
static Setpoint slower(void) {
  float speed = fmaxf(fabsf(reference.velocity) - fmaxf(BRAKING * TICK_SECONDS, briskest), 0);
  float slowed = copysignf(speed, reference.velocity);
  return (Setpoint){reference.angle + slowed * TICK_SECONDS, slowed, resting_torque};
}

static void slow_down(void) {
  Setpoint next = slower();
  bool leaving = next.velocity > 0 ? next.angle > drive_info.max_angle : next.angle < drive_info.min_angle;
  if (next.velocity == 0 || leaving) hold_at(reference.angle);
  else reference = next;
}

// Where the reference will be a tick from now, as far as that is known.
static Setpoint look_ahead(uint32_t now) {
  if (mode == MODE_BRAKING) return slower();
  const Setpoint *next = mode == MODE_FOLLOWING ? queue_peek(now + drive_delay_ms + TICK_MS) : NULL;
  return next && allowed(next) ? *next : reference;
}

static void measure(void) {
  float last_angle = angle;
  sensor_fault = drive_sense(&angle);
  if (!sensor_fault) {
    if (blind_ticks == 0) velocity += SMOOTHING * ((angle - last_angle) * (1 / TICK_SECONDS) - velocity);
    blind_ticks = 0;
  } else if (blind_ticks < LONGEST_BLINDNESS) {
    blind_ticks++;
  } else {
    switch_off(sensor_fault);
  }
}

// Whether the shaft speeds away from its reference, which a motor that is only late or overshoots does not.
static bool is_escaping(float error) {
  bool outwards = error * velocity > 0 && error * (angle - first_angle) > 0 && error * reference.velocity <= 0;
  return outwards && fabsf(velocity) > ESCAPE_SPEED;
}

static void check_error(void) {
  float error = angle - reference.angle, distance = fabsf(error);
  if (distance <= MAX_HOLDING_ERROR) {
    if (is_suspect && mode == MODE_FOLLOWING && fabsf(angle - first_angle) > 2 * MAX_HOLDING_ERROR)
      is_suspect = false;
  } else if (is_suspect && is_escaping(error)) {
    // Either the motor drives the wrong way, or it has no power and the arm is falling.
    brake(FAULT_NONE);
    coasted_from = angle;
    coasting_speed = fabsf(velocity);
    coasting_ticks = COASTING_TICKS;
  } else if (reference.velocity == 0) {
    yield(FAULT_HOLDING);
  } else if (distance > MAX_FOLLOWING_ERROR) {
    yield(FAULT_FOLLOWING);
  }
}

// A shaft that its motor was driving slows down without it, and a falling arm does not. A soft arm falls in jerks, so
// the mean speed must drop in both halves of the time.
static void coast(void) {
  if (--coasting_ticks % (COASTING_TICKS / 2)) return;
  float mean_speed = fabsf(angle - coasted_from) * (2 / (COASTING_TICKS * TICK_SECONDS));
  if (mean_speed > 0.85f * coasting_speed) {
    coasting_ticks = 0;
    switch_off(FAULT_LOST_HOLD);
  } else if (coasting_ticks == 0) {
    switch_off(FAULT_RUNAWAY);
  }
  coasted_from = angle;
  coasting_speed = mean_speed;
}

static void drive(uint32_t now) {
  Setpoint ahead = look_ahead(now);
  float torque = drive_follow(&reference, &ahead, angle, velocity);
  if (fabsf(torque) > CONTINUOUS_TORQUE) overload_ms += TICK_MS;
  else if (overload_ms) overload_ms -= TICK_MS;
  if (overload_ms > OVERLOAD_MS) yield(FAULT_OVERLOAD);
}

static bool is_on(void) { return mode != MODE_IDLE && !coasting_ticks; }

Sample motion_tick(uint32_t now) {
  measure();
  if (coasting_ticks) coast();
  else if (mode == MODE_HOLDING || mode == MODE_FOLLOWING) follow(now);
  if (is_on() && mode == MODE_BRAKING) slow_down();
  if (is_on()) check_error();
  if (is_on()) drive(now);
  else drive_idle(blind_ticks < LONGEST_BLINDNESS);
  return (Sample){.time = now, .angle = sensor_fault ? NAN : angle, .mode = mode, .fault = fault};
}
