// A hobby servo has its own position loop, which is soft and slow. Its command leads the reference by what the servo
// will lose to its lag and to the load, and a slow integral of the sensor's error trims the rest.
#include "drive.h"
#include "as5600.h"
#include "calibration.h"
#include "config.h"
#include "numbers.h"
#include "pulse.h"

// N m/rad
#define STIFFNESS ((float)STALL_TORQUE / PROPORTIONAL_BAND)
// Half a frame on average, and the pulse itself.
#define DELAY_MS 12
#define DELAY (DELAY_MS / 1000.0f)
// s
#define TRIM_TIME 0.15f
// rad: the trim leaves an error this small alone, or it would hunt to and fro across the servo's dead band.
#define TRIM_TOLERANCE 0.004f
// rad: the command is kept this near to a servo that has fallen behind, which would otherwise catch up at full speed.
#define LARGEST_ERROR (PROPORTIONAL_BAND / 3)

const uint8_t drive_delay_ms = DELAY_MS;
Info drive_info = {PROTOCOL_VERSION, MIN_ANGLE, MAX_ANGLE, MAX_SPEED, MAX_TORQUE, BUILD_SERVO};

static float trim; // rad
static uint16_t count;

static float lowest(const Calibration *table) { return fminf(table->angles[0], table->angles[KNOTS - 1]); }

static float highest(const Calibration *table) { return fmaxf(table->angles[0], table->angles[KNOTS - 1]); }

static void update_limits(void) {
  const Calibration *table = calibration();
  drive_info.min_angle = table ? fmaxf(MIN_ANGLE, lowest(table)) : MIN_ANGLE;
  drive_info.max_angle = table ? fminf(MAX_ANGLE, highest(table)) : MAX_ANGLE;
}

void drive_start(void) {
  pulse_start();
  as5600_start();
  calibration_start();
  update_limits();
}

uint8_t drive_sense(float *angle) {
  uint8_t fault = as5600_read(&count);
  if (!fault) *angle = calibration_angle(count);
  return fault;
}

uint8_t drive_refusal(float angle) {
  const Calibration *table = calibration();
  if (!table) return FAULT_UNCALIBRATED;
  // A loaded servo rests a little beyond the end of its range.
  float beyond = fmaxf(lowest(table) - angle, angle - highest(table));
  return beyond > LARGEST_ERROR ? FAULT_OUT_OF_RANGE : FAULT_NONE;
}

// us. At rest it lies in the middle of the dead band, and in a move at the edge that pulls.
static float pulse_for(float angle, float velocity) {
  const Calibration *table = calibration();
  float rising = clamp(velocity * (1 / CREEP_SPEED), -1, 1);
  if (table->angles[1] < table->angles[0]) rising = -rising;
  return clamp(calibration_pulse(angle) + table->hysteresis * (rising - 1) / 2, MIN_PULSE, MAX_PULSE);
}

float drive_follow(const Setpoint *reference, const Setpoint *ahead, float angle, float velocity) {
  float lag = calibration()->lag;
  float error = clamp(reference->angle - DELAY * reference->velocity - angle, -LARGEST_ERROR, LARGEST_ERROR);
  trim += (error - clamp(error, -TRIM_TOLERANCE, TRIM_TOLERANCE)) * (TICK_SECONDS / TRIM_TIME);
  trim = clamp(trim, -PROPORTIONAL_BAND, PROPORTIONAL_BAND);

  float acceleration = (ahead->velocity - reference->velocity) * (1 / TICK_SECONDS);
  float load = clamp(ahead->torque + ROTOR_INERTIA * acceleration, -MAX_TORQUE, MAX_TORQUE);
  float lead = error + trim + lag * reference->velocity + load * (1 / STIFFNESS);
  if (pulse_is_due()) pulse_send(pulse_for(angle + lead, ahead->velocity));
  return STIFFNESS * (lead - lag * velocity);
}

void drive_idle(bool sensed) {
  if (!calibration_tick(count, sensed)) pulse_stop();
  update_limits();
}

void drive_hand_over(float change) { trim -= change * (1 / STIFFNESS); }

void drive_relax(void) { trim = 0; }
