// The position loop: PID on the error, with the arm's torque, the rotor's inertia, friction and back EMF fed forward.
#include "drive.h"
#include "config.h"
#include "encoder.h"
#include "hbridge.h"
#include "numbers.h"

// rad: an error counts up to this, where its pull equals the loop's and the motor's damping at CATCH_UP_SPEED.
#define LARGEST_ERROR (CATCH_UP_SPEED * (KD + (float)STALL_TORQUE / NO_LOAD_SPEED) / KP)

const uint8_t drive_delay_ms = 0;
Info drive_info = {PROTOCOL_VERSION, MIN_ANGLE, MAX_ANGLE, MAX_SPEED, MAX_TORQUE, BUILD_GEARMOTOR};

static float integral;                         // N m
static float last_velocity, expected_velocity; // rad/s, of the reference

void drive_start(void) {
  hbridge_start();
  encoder_start();
}

uint8_t drive_sense(float *angle) {
  *angle = encoder_angle();
  return FAULT_NONE;
}

uint8_t drive_refusal(float angle) {
  (void)angle;
  return FAULT_NONE;
}

float drive_follow(const Setpoint *reference, const Setpoint *ahead, float angle, float velocity) {
  // The reference is delayed and smoothed as the measurement is, so that perfect tracking shows no error.
  expected_velocity += SMOOTHING * ((reference->velocity + last_velocity) / 2 - expected_velocity);
  last_velocity = reference->velocity;

  float acceleration = (ahead->velocity - reference->velocity) * (1 / TICK_SECONDS);
  float mean_velocity = (ahead->velocity + reference->velocity) / 2;
  float friction = FRICTION * clamp(mean_velocity * (1 / CREEP_SPEED), -1, 1);

  float error = clamp(reference->angle - angle, -LARGEST_ERROR, LARGEST_ERROR);
  float feedback = KP * error + KD * (expected_velocity - velocity) + integral;
  float torque = ahead->torque + ROTOR_INERTIA * acceleration + friction + feedback;
  float wanted = torque * (1.0f / STALL_TORQUE) + mean_velocity * (1.0f / NO_LOAD_SPEED);

  // The motor's torque is STALL_TORQUE (duty - velocity / NO_LOAD_SPEED).
  float idling = velocity * (1.0f / NO_LOAD_SPEED), reach = (float)MAX_TORQUE / STALL_TORQUE;
  float duty = clamp(clamp(wanted, idling - reach, idling + reach), -1, 1);
  if (duty == wanted || (wanted - duty) * error < 0) integral += KI * TICK_SECONDS * error;
  hbridge_drive(duty);
  return STALL_TORQUE * (duty - idling);
}

void drive_idle(bool sensed) {
  (void)sensed;
  last_velocity = expected_velocity = 0;
  hbridge_short();
}

void drive_hand_over(float change) { integral -= change; }

void drive_relax(void) { integral = 0; }
