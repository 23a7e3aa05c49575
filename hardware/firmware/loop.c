#include "loop.h"
#include "config.h"
#include <math.h>

// One count in a tick is a large speed, so differences are smoothed by this share a tick.
#define SMOOTHING 0.5f
// rad/s: the friction that is fed forward fades out below this speed.
#define CREEP_SPEED 0.05f

static float integral; // N m

static float clamp(float value, float least, float most) { return fminf(fmaxf(value, least), most); }

void loop_hand_over(float change) { integral -= change; }

float loop_measure(float angle) {
  static float last_angle, velocity;
  velocity += SMOOTHING * ((angle - last_angle) * (1 / TICK_SECONDS) - velocity);
  last_angle = angle;
  return velocity;
}

float loop_duty(const Setpoint *reference, const Setpoint *ahead, float angle, float velocity) {
  static float last_velocity, expected_velocity;
  // The reference is delayed and smoothed as the measurement is, so that perfect tracking shows no error.
  expected_velocity += SMOOTHING * ((reference->velocity + last_velocity) / 2 - expected_velocity);
  last_velocity = reference->velocity;

  float acceleration = (ahead->velocity - reference->velocity) * (1 / TICK_SECONDS);
  float mean_velocity = (ahead->velocity + reference->velocity) / 2;
  float friction = FRICTION * clamp(mean_velocity * (1 / CREEP_SPEED), -1, 1);

  float error = reference->angle - angle;
  float feedback = KP * error + KD * (expected_velocity - velocity) + integral;
  float torque = ahead->torque + ROTOR_INERTIA * acceleration + friction + feedback;
  float wanted = torque * (1.0f / STALL_TORQUE) + mean_velocity * (1.0f / NO_LOAD_SPEED);

  // The motor's torque is STALL_TORQUE (duty - velocity / NO_LOAD_SPEED).
  float idling = velocity * (1.0f / NO_LOAD_SPEED), reach = (float)MAX_TORQUE / STALL_TORQUE;
  float duty = clamp(clamp(wanted, idling - reach, idling + reach), -1, 1);
  if (duty == wanted || (wanted - duty) * error < 0) integral += KI * TICK_SECONDS * error;
  return duty;
}
